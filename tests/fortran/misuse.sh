#!/bin/bash
# usage: misuse.sh PROGRAM
# Each mistake ends the program with its message.
status=0
while read -r name message; do
  if output=$("$1" "$name" 2>&1) ||
    ! grep -q "^libtm: .*$message" <<<"$output"; then
    printf '%s: no failure with "%s":\n%s\n' "$name" "$message" "$output"
    status=1
  fi
done <<'CASES'
row tm_split of a section that is not contiguous
reversed tm_split_exact of a section that is not contiguous
component tm_split of a section that is not contiguous
strided-view tm_view of a section that is not contiguous
unallocated not allocated
assumed-size assumed-size
logical unsupported type
complex-max only TM_ADD
real-xor TM_ADD
not-split not split
CASES
exit "$status"
