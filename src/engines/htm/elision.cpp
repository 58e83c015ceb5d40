#include "engines/htm/elision.hpp"

#include "config/settings.hpp"
#include "engines/htm/retries.hpp"
#include "platform/cpu/cpu.hpp"
#include "platform/htm/ordering.hpp"
#include "platform/sync/wait.hpp"

namespace libtm::core::htm {
namespace {

// After the hardware has failed on a mutex, this many acquisitions do not try it.
constexpr uint64_t kAcquisitionsToSkip = 3;
constexpr uint64_t kPauseWhileHeldNs = 500;

bool is_held(const tm_mutex_t& mutex) { return load_shared(&mutex.held, sizeof mutex.held) != 0; }

// The fence aborts the elided sections before this one touches their data.
void mark_held(tm_mutex_t& mutex, const Hardware* hardware) {
  store_shared(&mutex.held, 1, sizeof mutex.held);
  if (hardware == nullptr) return;
  full_fence();
  show_section_start(&mutex.held);
}

bool try_elide(const tm_mutex_t& mutex, Hardware& hardware, Abort& why) {
  for (Retries retries(settings.htm_retries); retries.wants_hardware(); retries.note(why)) {
    why = is_held(mutex) ? Abort::lock_held : hardware.begin(&mutex.held);
    if (why == Abort::none) return true;
    if (why == Abort::conflict && is_held(mutex)) why = Abort::lock_held;
    if (why == Abort::out_of_turn) why = Abort::needs_software;
    if (why == Abort::lock_held) delay_ns(kPauseWhileHeldNs);
  }
  return false;
}

}  // namespace

void lock_or_elide(tm_mutex_t& mutex, Hardware* hardware) {
  const bool tries = hardware != nullptr && load_shared(&mutex.skips, sizeof mutex.skips) == 0;
  Abort why = Abort::none;
  if (tries && try_elide(mutex, *hardware, why)) return show_section_start(&mutex.held);
  pthread_mutex_lock(&mutex.fallback);
  mark_held(mutex, hardware);
  if (tries && why != Abort::lock_held) {
    store_shared(&mutex.skips, kAcquisitionsToSkip, sizeof mutex.skips);
  } else if (mutex.skips != 0) {
    store_shared(&mutex.skips, mutex.skips - 1, sizeof mutex.skips);
  }
}

bool try_lock(tm_mutex_t& mutex, Hardware* hardware) {
  // A thread that has elided this very mutex would find it free.
  if (hardware != nullptr && hardware->is_active()) hardware->abort(Abort::needs_software);
  if (pthread_mutex_trylock(&mutex.fallback) != 0) return false;
  mark_held(mutex, hardware);
  return true;
}

Unlocked unlock(tm_mutex_t& mutex, Hardware* hardware) {
  if (hardware != nullptr) show_section_end(&mutex.held);
  if (is_held(mutex)) {
    store_shared(&mutex.held, 0, sizeof mutex.held);
    pthread_mutex_unlock(&mutex.fallback);
    return Unlocked::released;
  }
  if (hardware == nullptr || !hardware->is_active()) return Unlocked::was_not_locked;
  hardware->commit();
  return Unlocked::elided;
}

}  // namespace libtm::core::htm
