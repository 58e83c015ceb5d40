/* The cost of accesses alone: each transaction adds one to some words of its thread's own, by a
 * read and a write each. On one thread of tpo, every transaction is the guaranteed one. */
#include "harness/loop.h"

enum { MOST_ACCESSES = 1024, WORDS_PER_LINE = 8, WORDS = MOST_ACCESSES * WORDS_PER_LINE };

static long transactions = 4000000, accesses = 16;

static Sums words; /* WORDS for each worker */

KERNEL Tally read_and_write(Access via, size_t i) {
  Cell* own = &via.sums[via.worker * WORDS + i % WORDS_PER_LINE];
  const long count = accesses;
  for (long k = 0; k < count; k++) {
    uint64_t* word = &own[k * WORDS_PER_LINE].whole;
    STORE(via, *word, LOAD(via, *word) + 1);
  }
  return (Tally){.change = count};
}
STRUCTURE_BODIES(read_and_write);

static void prepare(void) { words = whole_sums(run.threads * WORDS); }

static void work(Worker* worker) {
  run_loop(worker, (Loop){read_and_write_bodies, transactions, 1, .sums = &words});
}

static uint64_t check(Tally total) {
  require_total(&words, total.change);
  return total.change;
}

WORKLOAD(.name = "readwrite", .group = "loops",
         .summary = "Transactions of so many reads and writes, without conflicts",
         .variants = STRUCTURE_VARIANTS,
         .parameters = PARAMETERS(SCALED(transactions, 1e12, "in all"),
                                  WHOLE(accesses, 1, MOST_ACCESSES,
                                        "reads, and writes, of each, a cache line apart")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
