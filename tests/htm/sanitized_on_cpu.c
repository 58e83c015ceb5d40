/* Built with ThreadSanitizer, which must see the order between elided critical sections, and
 * between those and one that takes the mutex. Relaxed atomics pass the turn, since they show it
 * none. */
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>

#include <tm/tm.h>

enum { TURNS = 48 };

static tm_mutex_t mutex = TM_MUTEX_INITIALIZER;
static long guarded;
static atomic_long turn;

static void* take_turns(void* first) {
  TM_THREAD_ENTER();
  for (long own = (long)first; own < TURNS; own += 2) {
    while (atomic_load_explicit(&turn, memory_order_relaxed) != own) sched_yield();
    if (own != TURNS - 3 || tm_mutex_trylock(&mutex) != 0) tm_mutex_lock(&mutex);
    guarded++;
    tm_mutex_unlock(&mutex);
    atomic_store_explicit(&turn, own + 1, memory_order_relaxed);
  }
  return NULL;
}

int main(void) {
  pthread_t other;
  if (pthread_create(&other, NULL, take_turns, (void*)1) != 0) return 1;
  take_turns(NULL);
  pthread_join(other, NULL);
  printf("%d of %ld sections elided\n", (int)tm_stat("mutex_elisions"), guarded);
  return guarded != TURNS || tm_stat("mutex_elisions") == 0;
}
