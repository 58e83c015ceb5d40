#!/bin/bash
# usage: catch-and-replay.sh PROGRAM [ARGUMENT...]
# Records runs of a program until one fails, then replays that run three times.
set -u
: "${1:?usage: catch-and-replay.sh PROGRAM [ARGUMENT...]}"

log=$(mktemp) || exit
trap 'rm -f "$log"' EXIT

run=1
while failure=$(TM_RECORD=$log "$@"); do
  ((run++ < 1000)) || { echo "no failure in 1000 runs" >&2 && exit 1; }
done
echo "run $run failed: $failure"

for replay in 1 2 3; do
  again=$(TM_REPLAY=$log "$@")
  echo "replay $replay:     $again"
  [[ $again == "$failure" ]] || { echo "the replay differs" >&2 && exit 1; }
done
