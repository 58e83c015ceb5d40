#include "traits.h"

#include <stdlib.h>
#include <string.h>

#include <tm/tm.h>

#include "process.h"

enum {
  OVERLAP = WRITERS_PASS_READERS | REDUCTIONS_COMMUTE | CONFLICTS_ONLY_ON_READS,
  REDUX = OVERLAP | CONSISTENCY_LEVELS,
};

static const struct {
  const char* engine;
  unsigned traits;
} table[] = {
    {"redux-ts", REDUX},
    {"redux-cti", REDUX},
    {"swiss", WRITERS_PASS_READERS | REDUCTIONS_COMMUTE},
    {"eager", WRITERS_PASS_READERS},
    {"norec", OVERLAP},
    {"tl2", OVERLAP},
    {"2pl", REDUCTIONS_COMMUTE | LOCKS_TO_READ},
    {"mvcc", OVERLAP},
    {"epoch", REDUCTIONS_COMMUTE | LOCKS_TO_READ},
    {"dstm", OVERLAP},
    {"fstm", OVERLAP},
    {"tsx", ROLLS_BACK_DIRECT_STORES},
    {"power8", ROLLS_BACK_DIRECT_STORES},
    {"hybrid", ROLLS_BACK_DIRECT_STORES},
    {"auto", ROLLS_BACK_DIRECT_STORES},
};

/* Each of these can make a commit wait for the transactions that run beside it. */
static bool commits_may_wait(void) {
  return setting_is("TM_PRIVATIZATION", "1") || (getenv("TM_CTI") && !setting_is("TM_CTI", "off"));
}

bool engine_is(const char* name) { return strcmp(tm_engine_name(), name) == 0; }

bool engine_has_round(void) { return engine_is("tpo") || engine_is("destm"); }

const char* const speculative_modes[] = {"eager", "redux-ts", "norec", NULL};

const char* kept_mode(void) {
  return getenv("LIBTM_TEST_KEEP_MODE") ? getenv("TM_AUTO_MODE") : NULL;
}

bool engine_has(engine_trait trait) {
  return named_engine_has(kept_mode() ? kept_mode() : tm_engine_name(), trait);
}

bool named_engine_has(const char* name, engine_trait trait) {
  if ((trait & OVERLAP) && commits_may_wait()) return false;
  for (size_t row = 0; row < sizeof table / sizeof *table; row++) {
    if (strcmp(name, table[row].engine) == 0) return table[row].traits & trait;
  }
  return false;
}

bool reads_are_consistent(void) { return !setting_is("TM_CONSISTENCY", "serializable"); }
