#include "other_file.h"

#include <tm/atomic.h>

long other_total;

TM_CALLABLE void add_in_other_file(long amount) { other_total += amount; }

TM_CALLABLE void wait_in_other_file(const long* flag) {
  if (*flag == 0) TM_RETRY();
}

void add_uninstrumented(long amount) { other_total += amount; }
