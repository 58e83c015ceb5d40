#include "stages.h"

#include <pthread.h>

const Variant variant_tm_barrier = {"tm-barrier", MODE_TM, GUARD_TM};
const Variant variant_tm_pthread = {"tm-pthread", MODE_TM, GUARD_TM};
const Variant variant_tm_no_barrier = {"tm-no-barrier", MODE_TM, GUARD_UNSYNCHRONIZED_TM};

static pthread_barrier_t system_barrier;

void prepare_stages(void) {
  if (pthread_barrier_init(&system_barrier, NULL, run.threads) != 0) {
    refuse("cannot make a barrier for %ld threads; use fewer", run.threads);
  }
}

/* A deterministic engine must not wait for a thread that is waiting elsewhere. */
static void wait_at_system_barrier(void) {
  TM_PAUSE();
  pthread_barrier_wait(&system_barrier);
  TM_RESUME();
}

static void run_piece(const Stages* stages, size_t stage, size_t piece, uint64_t position) {
  if (run.variant->guard == GUARD_NONE) return stages->plain(stage, piece);
  if (run.variant->guard == GUARD_ORDERED_TM) {
    TM_BEGIN_ORD(position);
  } else {
    TM_BEGIN();
  }
  stages->transactional(stage, piece);
  TM_END();
}

void run_stages(const Worker* worker, const Stages* stages) {
  const size_t threads = run.threads;
  uint64_t positions_used = 0;
  for (size_t stage = 0; stage < stages->count; stage++) {
    const size_t first = stages->first_piece ? stages->first_piece(stage) : 0;
    const size_t first_own = first + (worker->id + threads - first % threads) % threads;
    for (size_t piece = first_own; piece < stages->pieces; piece += threads) {
      run_piece(stages, stage, piece, positions_used + piece - first + 1);
    }
    positions_used += stages->pieces - first;
    if (run.variant == &variant_tm) TM_BARRIER_SPEC(stages->depth);
    if (run.variant == &variant_tm_barrier) TM_BARRIER_SPEC(0);
    if (run.variant == &variant_tm_pthread) wait_at_system_barrier();
  }
  if (run.variant == &variant_tm) TM_BARRIER_SYNC();
}
