#!/bin/bash
# usage: misuse.sh PROGRAM
# Each mistake ends the job with its message.
status=0
while read -r ranks name message; do
  if output=$("$(dirname "$0")/local-mpirun" -n "$ranks" "$1" "$name" 2>&1) ||
    ! grep -q "libtm: .*$message" <<<"$output"; then
    printf '%s: no failure with "%s":\n%s\n' "$name" "$message" "$output"
    status=1
  fi
done <<'CASES'
3 count rank 2 has 3 floating-point values of 8 bytes
2 empty rank 1 has an empty array
2 type rank 1 has 4 signed values
2 operator rank 1 has .* under TM_MAX
2 exactness rank 1 has .* under TM_SPLIT_EXACT
2 not-split which is not split
2 inside TM_MERGE_ALL inside the transaction
1 null on MPI_COMM_NULL
1 before-init before MPI_Init
1 after-finalize after MPI_Finalize
CASES
exit "$status"
