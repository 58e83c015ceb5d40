#include "platform/sync/mutex.hpp"

#include "platform/text/message.hpp"

namespace libtm::core {

void Mutex::lock_slowly() {
  constexpr unsigned kSleepsBeforeClaiming = 8;
  Waiter waiter(released_);
  bool is_heir = false;
  // Relaxed: only a look, so that waiting does not take the cache line from the holder.
  while (locked_.load(std::memory_order_relaxed) || !(is_heir ? grab() : try_lock())) {
    if (!is_heir && waiter.sleeps() >= kSleepsBeforeClaiming) is_heir = !has_heir_.exchange(true);
    if (waiter.pause()) {
      warn("stalled waiting for %s; look for a thread that blocks inside a transaction", name_);
    }
  }
  if (is_heir) has_heir_.store(false);
  if (waiter.sleeps() != 0) released_.arm();
}

}  // namespace libtm::core
