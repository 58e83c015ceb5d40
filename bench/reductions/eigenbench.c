/* After Eigenbench (Hong et al., 2010) with reductions added: each transaction makes a chosen
 * number of reads, blind writes and reductions, in random order, on one shared array. */
#include <string.h>

#include "harness/loop.h"

static long transactions = 1500000, hot = 100000, reads = 4, writes = 2, reductions = 4;
static long mild = 0, cold = 0;

enum { SLICE = 4096 }; /* cells that each worker has in the mild and in the cold array */

/* A hot cell holds its last writer above the number of reductions since, for the check. */
enum { COUNT_BITS = 32 };
static uint64_t writer_of(Cell cell) { return cell.whole >> COUNT_BITS; }
static uint64_t count_of(Cell cell) { return (uint32_t)cell.whole; }

static Sums hot_array, mild_array;
static uint64_t* cold_array;

KERNEL uint64_t access_hot(Access via, size_t i, Random* random) {
  uint64_t seen = 0;
  long reads_left = reads, writes_left = writes;
  for (long left = reads + writes + reductions; left > 0; left--) {
    Cell* cell = &via.sums[random_below(random, hot)];
    const long action = random_below(random, left);
    if (action < reads_left) {
      reads_left--;
      seen += LOAD(via, cell->whole);
    } else if (action < reads_left + writes_left) {
      writes_left--;
      STORE(via, cell->whole, (i + 1) << COUNT_BITS);
    } else {
      ADD(via, cell->whole, 1);
    }
  }
  return seen;
}

KERNEL Tally transact(Access via, size_t i) {
  Random random = random_for(i);
  Tally tally = {.seen = access_hot(via, i, &random)};
  for (long k = 0; k < mild; k++) {
    Cell* cell = &mild_array.cells[via.worker * SLICE + random_below(&random, SLICE)];
    STORE(via, cell->whole, LOAD(via, cell->whole) + 1);
  }
  for (long k = 0; k < cold; k++) {
    tally.seen += cold_array[via.worker * SLICE + random_below(&random, SLICE)];
  }
  return tally;
}
PARTIAL_REDUCTION_BODIES(transact);

static void prepare(void) {
  if ((transactions * reductions) >> COUNT_BITS) {
    refuse("transactions times reductions must stay under 2^32; lower one of them");
  }
  hot_array = whole_sums(hot);
  mild_array = whole_sums(run.threads * SLICE);
  cold_array = allocate(run.threads * SLICE, sizeof *cold_array);
  for (long k = 0; k < run.threads * SLICE; k++) cold_array[k] = k % SLICE;
}

static void work(Worker* worker) {
  run_loop(worker, (Loop){transact_bodies, transactions, .chunk = 1, .sums = &hot_array});
}

/* What the workers' transactions do to one cell when each worker runs alone. */
typedef struct Bounds {
  bool written;
  bool explained; /* some worker's last write, and at least its later reductions, are there */
  uint64_t most_reductions;
} Bounds;

static void bound_by_worker(long id, Cell* alone, Bounds* bounds) {
  memset(alone, 0, hot * sizeof *alone);
  const Range share = share_of(id, transactions);
  for (size_t i = share.begin; i < share.end; i++) {
    Random random = random_for(i);
    access_hot((Access){.mode = MODE_PLAIN, .sums = alone}, i, &random);
  }
  for (long k = 0; k < hot; k++) {
    const Cell found = hot_array.cells[k];
    bounds[k].most_reductions += count_of(alone[k]);
    if (!writer_of(alone[k])) continue;
    bounds[k].written = true;
    bounds[k].explained |=
        writer_of(found) == writer_of(alone[k]) && count_of(found) >= count_of(alone[k]);
  }
}

static void require_some_interleaving(void) {
  Cell* alone = allocate(hot, sizeof *alone);
  Bounds* bounds = allocate(hot, sizeof *bounds);
  for (long id = 0; id < run.threads; id++) bound_by_worker(id, alone, bounds);
  for (long k = 0; k < hot; k++) {
    const Cell found = hot_array.cells[k];
    const Bounds bound = bounds[k];
    require(bound.written ? bound.explained && count_of(found) <= bound.most_reductions
                          : found.whole == bound.most_reductions,
            "no interleaving of the threads gives the value in cell %ld", k);
  }
}

static uint64_t check(Tally total) {
  (void)total;
  require_total(&mild_array, transactions * mild);
  if (run.variant->guard != GUARD_ORDERED_TM) require_some_interleaving();
  return digest_of_sums(&hot_array);
}

WORKLOAD(.name = "eigenbench", .group = "reductions",
         .summary = "Transactions with a chosen number of reads, writes and reductions",
         .variants = VARIANTS(&variant_seq, &variant_tm, &variant_tm_rw, &variant_tm_ordered,
                              &variant_mutex),
         .parameters = PARAMETERS(SCALED(transactions, 1e9, "transactions"),
                                  WHOLE(hot, 1, 1e9, "cells in the shared array"),
                                  WHOLE(reads, 0, 1e7, "reads of it per transaction"),
                                  WHOLE(writes, 0, 1e7, "writes to it per transaction"),
                                  WHOLE(reductions, 0, 1e7, "reductions into it per transaction"),
                                  WHOLE(mild, 0, 1e7, "transactional increments of unshared cells"),
                                  WHOLE(cold, 0, 1e7, "plain reads of unshared cells")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_IN_ORDER);
