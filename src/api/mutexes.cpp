#include <tm/mutex.h>

#include <atomic>
#include <cerrno>

#include "api/loading.hpp"
#include "engines/htm/choice.hpp"
#include "engines/htm/elision.hpp"
#include "runtime/core/checks.hpp"

using namespace libtm::core;

namespace {

struct Detection {
  std::atomic<bool> is_done{false};
  std::atomic<htm::Hardware*> hardware{nullptr};
};

constinit htm::OnOwnLines<Detection> detection;

// Never the model, which cannot see a critical section's plain accesses.
htm::Hardware* hardware_for(const char* function) {
  auto& [is_detected, detected] = detection.value;
  const Transaction* tx = current_if_inside();
  if (tx != nullptr && !tx->is_irrevocable()) {
    misuse("%s inside a transaction cannot be undone; call TM_IRREVOCABLE first", function);
  }
  commit_postponed();
  if (!is_detected.load()) [[unlikely]] {
    load();
    detected.store(htm::usable_native_hardware());
    is_detected.store(true);
  }
  return detected.load();
}

}  // namespace

void tm_mutex_init(tm_mutex_t* mutex) { *mutex = TM_MUTEX_INITIALIZER; }

void tm_mutex_destroy(tm_mutex_t* mutex) {
  if (tm_mutex_trylock(mutex) != 0) misuse("tm_mutex_destroy of a locked mutex; unlock it first");
  tm_mutex_unlock(mutex);
  pthread_mutex_destroy(&mutex->fallback);
}

void tm_mutex_lock(tm_mutex_t* mutex) { htm::lock_or_elide(*mutex, hardware_for("tm_mutex_lock")); }

int tm_mutex_trylock(tm_mutex_t* mutex) {
  return htm::try_lock(*mutex, hardware_for("tm_mutex_trylock")) ? 0 : EBUSY;
}

void tm_mutex_unlock(tm_mutex_t* mutex) {
  const htm::Unlocked how = htm::unlock(*mutex, hardware_for("tm_mutex_unlock"));
  if (how == htm::Unlocked::was_not_locked) {
    misuse("tm_mutex_unlock of a mutex that is not locked; pair it with tm_mutex_lock");
  }
  Transaction* tx = how == htm::Unlocked::elided ? current_if_registered() : nullptr;
  if (tx != nullptr) tx->counters[Event::mutex_elisions].add();
}
