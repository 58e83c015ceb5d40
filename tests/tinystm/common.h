#ifndef LIBTM_TESTS_TINYSTM_COMMON_H
#define LIBTM_TESTS_TINYSTM_COMMON_H

#include <stm.h>

#include "support/suite.h"

/* START() or START(.no_retry = 1), as TinySTM's programs write it. */
#define START(...)                                                                    \
  do {                                                                                \
    sigjmp_buf* env_ = stm_start((stm_tx_attr_t){{.visible_reads = 0, __VA_ARGS__}}); \
    if (env_) sigsetjmp(*env_, 0);                                                    \
  } while (0)

static inline unsigned statistic(const char* name) {
  unsigned value = 0;
  EXPECT_THAT(stm_get_stats(name, &value), "no statistic %s", name);
  return value;
}

/* Runs the body on threads that follow TinySTM's start-up protocol and no other. */
static inline void enter_and_run(const test_thread* self) {
  stm_init_thread();
  (*(void (**)(const test_thread*))self->shared)(self);
  stm_exit_thread();
}

static inline void run_stm_threads(int count, void (*body)(const test_thread*)) {
  stm_init();
  run_plain_threads(count, enter_and_run, &body);
}

#endif
