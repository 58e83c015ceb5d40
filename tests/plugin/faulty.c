/* An engine that is never run, whose description FAULT spoils. */
#include <tm/engine.h>

static void step(tm_attempt* attempt) { attempt->conflict(attempt); }

static uint64_t load(tm_attempt* attempt, const void* address, size_t size) {
  (void)attempt;
  return tm_load_shared(address, size);
}

static void store(tm_attempt* attempt, void* address, uint64_t bits, size_t size) {
  attempt->store(attempt, address, bits, size);
}

const tm_engine tm_preloaded_engine = {
    .version = TM_ENGINE_VERSION,
    .name = "faulty",
    .begin = step,
    .read = load,
    .write = store,
    .commit = step,
    .rollback = step,
    FAULT,
};
