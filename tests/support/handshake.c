#include "handshake.h"

#include <time.h>

enum { NAP_NANOSECONDS = 100 * 1000, BRIEF_NAPS = 20 };

void let_others_run(void) { nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL); }

void raise_flag(test_flag* flag) { __atomic_store_n(&flag->raised, 1, __ATOMIC_SEQ_CST); }

bool is_raised(const test_flag* flag) { return __atomic_load_n(&flag->raised, __ATOMIC_SEQ_CST); }

void await_flag(const test_flag* flag) {
  while (!is_raised(flag)) let_others_run();
}

void await_flag_briefly(const test_flag* flag) {
  for (int naps = 0; naps < BRIEF_NAPS && !is_raised(flag); naps++) let_others_run();
}

void await_flag_if(bool certain, const test_flag* flag) {
  if (certain) {
    await_flag(flag);
  } else {
    await_flag_briefly(flag);
  }
}
