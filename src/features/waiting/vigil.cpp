#include "features/waiting/vigil.hpp"

#include "features/waiting/watches.hpp"
#include "platform/time.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core {

constinit Vigil vigil;

namespace {

// Starting and ending each close the gate.
constexpr uint64_t kLingerNs = 50'000'000;

}  // namespace

void Vigil::try_start(uint64_t deadline_ns) {
  if (is_on() || !gate.try_close(deadline_ns)) return;
  if (!is_on() && watches.try_prepare()) {
    needed_at_ns_.store(now_ns(), std::memory_order_relaxed);
    is_on_.store(true, std::memory_order_relaxed);
    gate.attend(+1);
  }
  gate.open();
}

void Vigil::try_end() {
  needed_at_ns_.store(now_ns(), std::memory_order_relaxed);  // the next try is as far off
  if (!gate.try_close_soon()) return;
  if (is_on() && !has_watchers()) {
    is_on_.store(false, std::memory_order_relaxed);
    gate.attend(-1);
  }
  gate.open();
}

void Vigil::leave() {
  if (watchers_.fetch_sub(1) == 1) needed_at_ns_.store(now_ns(), std::memory_order_relaxed);
}

bool Vigil::is_due_to_end() const {
  return !has_watchers() && now_ns() > needed_at_ns_.load(std::memory_order_relaxed) + kLingerNs;
}

}  // namespace libtm::core
