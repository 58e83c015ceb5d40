/* How engines differ. Tests force an interleaving only where the engine has the trait; elsewhere
 * they offer it briefly and check the result all the same. */
#ifndef LIBTM_TESTS_TRAITS_H
#define LIBTM_TESTS_TRAITS_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum engine_trait {
  /* While a transaction that has only read is paused, another can overwrite that and commit. */
  WRITERS_PASS_READERS = 1,
  /* Two open transactions can reduce one location with one operator, and neither aborts. */
  REDUCTIONS_COMMUTE = 2,
  /* The earlier of two transactions never aborts the later, unless the later has read. */
  CONFLICTS_ONLY_ON_READS = 4,
  /* TM_CONSISTENCY applies. */
  CONSISTENCY_LEVELS = 8,
  /* May run in hardware, whose rollback also undoes stores that bypass libtm. */
  ROLLS_BACK_DIRECT_STORES = 16,
  /* Readers take locks, so there is no clock, and a writer waits until they have noticed it. */
  LOCKS_TO_READ = 32,
} engine_trait;

bool engine_is(const char* name);

/* Whether its threads commit in turn by their ids. */
bool engine_has_round(void);

/* An engine that the table does not list has no trait. */
bool engine_has(engine_trait trait);
bool named_engine_has(const char* name, engine_trait trait);

/* The modes of `auto` that run the engine of the same name. NULL ends the list. */
extern const char* const speculative_modes[];

/* TM_AUTO_MODE if LIBTM_TEST_KEEP_MODE is set, or else NULL. That promises that two threads are
 * registered whenever a test needs a trait, so `auto` has the traits of the mode. */
const char* kept_mode(void);

/* False if TM_CONSISTENCY lets a doomed transaction see an inconsistent state. */
bool reads_are_consistent(void);

#ifdef __cplusplus
}
#endif

#endif
