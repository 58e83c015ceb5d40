/* Engines outside the tree. A shared library defines one object,
 *
 *   const tm_engine tm_preloaded_engine = {.version = TM_ENGINE_VERSION, .name = "mine", ...};
 *
 * and LD_PRELOAD puts it under any program that uses libtm. It need not link libtm.
 *
 * An engine detects conflicts between attempts, and nothing else. Reductions, order, nesting,
 * cancel, irrevocability, allocation, back-off and statistics are the runtime's. */
#ifndef LIBTM_ENGINE_H
#define LIBTM_ENGINE_H

#include <stdbool.h>

#include "access.h"

#ifdef __cplusplus
extern "C" {
#endif

/* libtm refuses an engine that was built with another number. */
#define TM_ENGINE_VERSION 1

/* A thread's current attempt, and what the runtime does for the engine. */
typedef struct tm_attempt tm_attempt;
struct tm_attempt {
  /* state_size bytes on cache lines of their own. They are zero at first, are never freed, and
   * pass to a later thread when this one exits. */
  void* state;

  /* Writes memory, as a release, and restores it if the attempt rolls back. Calls `conflict` if
   * the undo log cannot grow. */
  void (*store)(tm_attempt* attempt, void* address, uint64_t bits, size_t size);

  /* Restores what `store` wrote, calls the engine's rollback and runs the transaction again, as
   * longjmp would. Only read, write and commit may call this and `store`. */
  void (*conflict)(tm_attempt* attempt) __attribute__((noreturn));

  /* Spins briefly, then sleeps, until is_over(attempt). Every commit and rollback wakes it. */
  void (*wait_until)(tm_attempt* attempt, bool (*is_over)(tm_attempt* attempt));
};

typedef struct tm_engine {
  uint32_t version; /* TM_ENGINE_VERSION. This field and the next lead in every version. */

  /* For tm_engine_name() and TM_ALGO. With none of the functions, it chooses a built-in engine. */
  const char* name;

  size_t state_size;

  /* The runtime keeps an attempt's writes, and calls `write` for them just before `commit`. */
  bool defers_writes;

  /* Once, before the first transaction. May be null. */
  void (*start)(void);

  void (*begin)(tm_attempt* attempt);

  /* Each takes a naturally aligned location of 1, 2, 4 or 8 bytes; tm_load_shared loads one. A read
   * sees the attempt's own writes, and is consistent with all of its earlier reads. */
  uint64_t (*read)(tm_attempt* attempt, const void* address, size_t size);
  void (*write)(tm_attempt* attempt, void* address, uint64_t bits, size_t size);

  /* Makes the writes visible at once, or calls `conflict`. */
  void (*commit)(tm_attempt* attempt);

  /* Releases what the attempt holds. The program can cause it too, by a restart or a cancel. */
  void (*rollback)(tm_attempt* attempt);
} tm_engine;

extern __attribute__((visibility("default"))) const tm_engine tm_preloaded_engine;

#ifdef __cplusplus
}
#endif

#endif
