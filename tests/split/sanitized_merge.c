/* Built with ThreadSanitizer. Nothing but TM_SPLIT and TM_MERGE orders the two threads, as far as
 * it can tell, and it must report no race. */
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <tm/tm.h>

enum { STEPS = 3 };

static double exact[8], plain[8];
static atomic_int stage;

static void await_stage(int wanted) {
  while (atomic_load_explicit(&stage, memory_order_relaxed) < wanted) sched_yield();
}

static void next_stage(void) { atomic_fetch_add_explicit(&stage, 1, memory_order_relaxed); }

static void* add(void* unused) {
  for (int step = 0; step < STEPS; step++, next_stage()) {
    await_stage(2 * step + 1);
    TM_RDX(exact[0], 1, TM_ADD);
    TM_RDX(plain[0], 1, TM_ADD);
  }
  await_stage(2 * STEPS + 1);
  return unused;
}

int main(void) {
  pthread_t thread;
  int wrong = pthread_create(&thread, NULL, add, NULL);
  for (int step = 0; step < STEPS; step++) {
    exact[0] = plain[0] = step;
    TM_SPLIT_EXACT(exact, 8);
    TM_SPLIT(plain, 8, TM_ADD);
    next_stage();
    await_stage(2 * step + 2);
    if (step == STEPS - 1) wrong |= TM_READ(exact[0]) != step + 1;
    TM_MERGE(exact);
    TM_MERGE(plain);
    wrong |= exact[0] != step + 1 || plain[0] != step + 1;
  }
  next_stage();
  return pthread_join(thread, NULL) != 0 || wrong;
}
