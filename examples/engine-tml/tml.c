/* Transactional Mutex Locks: Dalessandro, Dice, Scott, Shavit and Spear, Euro-Par 2010.
 * Guarantees opacity.
 *
 * One counter is odd while a transaction is writing. Readers run side by side, and restart as soon
 * as it moves. The first write takes it as a lock, and from then on nothing can conflict.
 *
 *   cc -O2 -shared -fPIC $(pkg-config --cflags tm) tml.c -o libtml.so
 *   LD_PRELOAD=$PWD/libtml.so ./program */
#include <stdatomic.h>

#include <tm/engine.h>

static _Alignas(128) _Atomic uint64_t sequence;

typedef struct tml_state {
  uint64_t seen; /* the counter as this attempt last saw or left it */
} tml_state;

static bool is_writer(const tml_state* self) { return self->seen % 2 == 1; }

static bool sees_no_writer(tm_attempt* attempt) {
  tml_state* self = attempt->state;
  self->seen = atomic_load(&sequence);
  return self->seen % 2 == 0;
}

static void tml_begin(tm_attempt* attempt) {
  if (!sees_no_writer(attempt)) attempt->wait_until(attempt, sees_no_writer);
}

/* The load is an acquire and a writer's stores are releases, so whoever sees one of them also sees
 * that the counter has moved. A writer passes the check, since only it can move the counter. */
static uint64_t tml_read(tm_attempt* attempt, const void* address, size_t size) {
  const tml_state* self = attempt->state;
  const uint64_t bits = tm_load_shared(address, size);
  if (atomic_load(&sequence) != self->seen) attempt->conflict(attempt);
  return bits;
}

static void become_writer(tm_attempt* attempt) {
  tml_state* self = attempt->state;
  uint64_t expected = self->seen;
  if (!atomic_compare_exchange_strong(&sequence, &expected, expected + 1)) {
    attempt->conflict(attempt);
  }
  self->seen++;
}

static void tml_write(tm_attempt* attempt, void* address, uint64_t bits, size_t size) {
  if (!is_writer(attempt->state)) become_writer(attempt);
  attempt->store(attempt, address, bits, size);
}

/* After a rollback too the counter goes forward: a reader may have seen a value that was undone. */
static void tml_release(tm_attempt* attempt) {
  const tml_state* self = attempt->state;
  if (is_writer(self)) atomic_store(&sequence, self->seen + 1);
}

/* With -DTML_LAZY=true a writer takes the lock only when it commits. */
#ifndef TML_LAZY
#define TML_LAZY false
#endif

const tm_engine tm_preloaded_engine = {
    .version = TM_ENGINE_VERSION,
    .name = "tml",
    .state_size = sizeof(tml_state),
    .defers_writes = TML_LAZY,
    .begin = tml_begin,
    .read = tml_read,
    .write = tml_write,
    .commit = tml_release,
    .rollback = tml_release,
};
