/* One-way flags that force an interleaving. libtm does not see them, so a rollback keeps them. */
#ifndef LIBTM_TESTS_HANDSHAKE_H
#define LIBTM_TESTS_HANDSHAKE_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct test_flag {
  int raised;
} test_flag;

void raise_flag(test_flag* flag);
bool is_raised(const test_flag* flag);
void await_flag(const test_flag* flag);

/* Gives up after a few milliseconds. For a step that the engine may rightly hold back, in a test
 * whose assertions hold whether or not the step happened. */
void await_flag_briefly(const test_flag* flag);

/* await_flag if the engine is `certain` to let the other thread get there, else briefly. */
void await_flag_if(bool certain, const test_flag* flag);

/* Sleeps for an instant. In mid-transaction, it makes threads overlap even on one core. */
void let_others_run(void);

#ifdef __cplusplus
}
#endif

#endif
