#include "loop.h"

#include <inttypes.h>
#include <pthread.h>
#include <string.h>

static Sums make_sums(size_t rows, size_t width, bool real) {
  Sums sums = {.cells = allocate(rows * width, sizeof(Cell)), .count = rows * width, .real = real};
  if (run.variant->mode == MODE_ROW_LOCKS) {
    sums.row_locks = allocate(rows, sizeof *sums.row_locks);
    count_extra_bytes(rows * sizeof *sums.row_locks);
  }
  if (run.variant->guard == GUARD_OPENMP)
    count_extra_bytes(run.threads * sums.count * sizeof(Cell));
  if (run.variant->guard == GUARD_COPIES) {
    sums.copies = allocate(run.threads, sizeof *sums.copies);
    for (long id = 0; id < run.threads; id++) sums.copies[id] = allocate(sums.count, sizeof(Cell));
    count_extra_bytes(run.threads * sums.count * sizeof(Cell));
  }
  return sums;
}

Sums whole_sums(size_t rows) { return make_sums(rows, 1, false); }
Sums real_sums(size_t rows, size_t width) { return make_sums(rows, width, true); }

void require_total(const Sums* sums, uint64_t expected) {
  if (uses_parallel_for(run.variant)) return; /* nothing has counted; the digest checks it */
  uint64_t total = 0;
  for (size_t k = 0; k < sums->count; k++) total += sums->cells[k].whole;
  require(total == expected, "the sums hold %" PRIu64 " and %" PRIu64 " was added", total,
          expected);
}

void require_real_total(const Sums* sums, double expected) {
  double total = 0;
  for (size_t k = 0; k < sums->count; k++) total += sums->cells[k].real;
  require(total == expected, "the sums hold %.17g and %.17g was added", total, expected);
}

/* Leaves the copies zeroed for the next loop. */
static void merge_copies(const Sums* sums, Range mine) {
  for (long id = 0; id < run.threads; id++) {
    Cell* copy = sums->copies[id];
    if (sums->real) {
      for (size_t k = mine.begin; k < mine.end; k++) sums->cells[k].real += copy[k].real;
    } else {
      for (size_t k = mine.begin; k < mine.end; k++) sums->cells[k].whole += copy[k].whole;
    }
    memset(copy + mine.begin, 0, (mine.end - mine.begin) * sizeof(Cell));
  }
}

static size_t chunks_in(const Loop* loop) {
  return (loop->iterations + loop->chunk - 1) / loop->chunk;
}

static Tally run_chunk(const Loop* loop, const Access* via, size_t number) {
  const size_t begin = number * loop->chunk;
  const size_t end = begin + loop->chunk;
  return loop->bodies->by_mode[via->mode](via, begin,
                                          end < loop->iterations ? end : loop->iterations);
}

static bool reads_only(const Loop* loop, size_t number) {
  return loop->reads_only && loop->reads_only(number);
}

static void run_under_mutex(Worker* worker, const Loop* loop, const Access* via) {
  const Range mine = share_of(worker->id, chunks_in(loop));
  for (size_t number = mine.begin; number < mine.end; number++) {
    lock_everything();
    const Tally tally = run_chunk(loop, via, number);
    unlock_everything();
    add_tally(&worker->tally, tally);
  }
}

static void run_in_transactions(Worker* worker, const Loop* loop, const Access* via) {
  const Range mine = share_of(worker->id, chunks_in(loop));
  for (size_t number = mine.begin; number < mine.end; number++) {
    TM_BEGIN(reads_only(loop, number));
    const Tally tally = run_chunk(loop, via, number);
    TM_END();
    add_tally(&worker->tally, tally);
  }
}

/* Chunks are dealt out in turn, since a worker with a block of them would wait for the others. */
static void run_in_order(Worker* worker, const Loop* loop, const Access* via) {
  const size_t chunks = chunks_in(loop);
  for (size_t number = worker->id; number < chunks; number += run.threads) {
    TM_BEGIN_ORD(worker->positions_used + number + 1, reads_only(loop, number));
    const Tally tally = run_chunk(loop, via, number);
    TM_END();
    add_tally(&worker->tally, tally);
  }
  worker->positions_used += chunks;
}

static void run_unguarded(Worker* worker, const Loop* loop, const Access* via) {
  const Range mine = share_of(worker->id, loop->iterations);
  add_tally(&worker->tally, loop->bodies->by_mode[via->mode](via, mine.begin, mine.end));
}

#ifdef _OPENMP
static size_t room_on_stack(void) {
  static _Thread_local size_t bytes; /* asking is slow on the first thread */
  pthread_attr_t attributes;
  if (bytes == 0 && pthread_getattr_np(pthread_self(), &attributes) == 0) {
    pthread_attr_getstacksize(&attributes, &bytes);
    pthread_attr_destroy(&attributes);
  }
  return bytes - bytes / 4;
}
#endif

/* OpenMP puts each thread's copy on its stack. */
static void run_with_openmp(Worker* worker, const Loop* loop, Access via) {
#ifdef _OPENMP
  static double* reals;
  static uint64_t* wholes;
  const size_t count = loop->sums->count;
  if (count * sizeof(Cell) > room_on_stack())
    refuse("the array is too large for OpenMP's stacks; raise OMP_STACKSIZE and ulimit -s");
#pragma omp single
  reals = &loop->sums->cells->real, wholes = &loop->sums->cells->whole;
  if (loop->sums->real) {
#pragma omp for reduction(+ : reals[:count]) schedule(static, 1)
    for (long id = 0; id < run.threads; id++) {
      via.sums = (Cell*)reals;
      run_unguarded(worker, loop, &via);
    }
  } else {
#pragma omp for reduction(+ : wholes[:count]) schedule(static, 1)
    for (long id = 0; id < run.threads; id++) {
      via.sums = (Cell*)wholes;
      run_unguarded(worker, loop, &via);
    }
  }
#else
  (void)worker, (void)loop, (void)via;
#endif
}

static bool splits(const Loop* loop) {
  const Guard guard = run.variant->guard;
  return loop->sums && (guard == GUARD_SPLIT || guard == GUARD_SPLIT_EXACT || guard == GUARD_VIEW ||
                        guard == GUARD_SPLIT_TM || guard == GUARD_SPLIT_PARALLEL_FOR);
}

static void split(const Sums* sums) {
  if (!sums->real) {
    TM_SPLIT(&sums->cells->whole, sums->count, TM_ADD);
  } else if (run.variant->guard == GUARD_SPLIT_EXACT) {
    TM_SPLIT_EXACT(&sums->cells->real, sums->count);
  } else {
    TM_SPLIT(&sums->cells->real, sums->count, TM_ADD);
  }
}

void run_loop(Worker* worker, Loop loop) {
  Access via = {.mode = run.variant->mode, .worker = worker->id};
  if (loop.sums) {
    via.sums = loop.sums->copies ? loop.sums->copies[worker->id] : loop.sums->cells;
    via.row_locks = loop.sums->row_locks;
  }
  if (splits(&loop)) {
    if (worker->id == 0) split(loop.sums);
    wait_for_all();
  }
  switch (run.variant->guard) {
    case GUARD_OPENMP:
      run_with_openmp(worker, &loop, via);
      break;
    case GUARD_PARALLEL_FOR:
    case GUARD_SPLIT_PARALLEL_FOR:
      tm_parallel_for(0, (int64_t)loop.iterations, 0, loop.bodies->one_iteration, via.sums);
      break;
    case GUARD_VIEW:
      via.sums = TM_VIEW(via.sums);
      run_unguarded(worker, &loop, &via);
      break;
    case GUARD_SPLIT:
    case GUARD_SPLIT_EXACT:
    case GUARD_NONE:
    case GUARD_COPIES:
      run_unguarded(worker, &loop, &via);
      break;
    case GUARD_MUTEX:
      run_under_mutex(worker, &loop, &via);
      break;
    case GUARD_TM:
    case GUARD_SPLIT_TM:
    case GUARD_UNSYNCHRONIZED_TM:
      run_in_transactions(worker, &loop, &via);
      break;
    case GUARD_ORDERED_TM:
      run_in_order(worker, &loop, &via);
      break;
  }
  wait_for_all();
  if (splits(&loop)) {
    if (worker->id == 0) TM_MERGE(loop.sums->cells);
    wait_for_all();
  }
  if (loop.sums && loop.sums->copies) {
    merge_copies(loop.sums, share_of(worker->id, loop.sums->count));
    wait_for_all();
  }
}
