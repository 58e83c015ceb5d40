/* Runs code in a child process and captures how it ended: for death tests, and for settings, which
 * libtm reads only at load. */
#ifndef LIBTM_TESTS_CHILD_H
#define LIBTM_TESTS_CHILD_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { CHILD_TEXT_SIZE = 16384 };

typedef struct child_result {
  int exit_status; /* -1 if a signal ended it */
  int signal;      /* 0 if it exited */
  char out[CHILD_TEXT_SIZE];
  char err[CHILD_TEXT_SIZE];
} child_result;

/* Forks and calls body(argument). The child leaves no core file. */
child_result run_forked(void (*body)(void*), void* argument);

/* Runs this program afresh, under MESON_EXE_WRAPPER if that is set. `argument` may be null.
 * `settings` ends with null; "NAME=value" sets a variable and "NAME" unsets it. */
child_result run_self(const char* argument, const char* const* settings);

#define SETTINGS(...) ((const char* const[]){__VA_ARGS__, NULL})

/* Zeroed memory in which the parent sees what a forked child stores. */
void* map_shared(size_t size);

#ifdef __cplusplus
}
#endif

#endif
