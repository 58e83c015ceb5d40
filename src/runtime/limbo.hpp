#pragma once

#include <cstddef>
#include <cstdint>

#include "runtime/presence.hpp"
#include "sets/log.hpp"

namespace libtm::core {

// One thread's freed blocks that a running attempt may still read. They are handled in batches, so
// that other threads' cache lines are seldom touched.
class Limbo {
 public:
  bool try_add(void* block);

  // For a rollback, which can neither wait nor fail.
  void add_or_leak(void* block) { try_add(block); }

  bool is_due() const { return weight_ >= kBatchWeight; }

  // Frees the older batch if it is safe by now, and seals the newer one. Never waits.
  void collect(const Presence& owner);

  // Frees all that is safe by now. Never waits.
  void drain(const Presence& owner);

 private:
  // A batch is 256 small blocks or a megabyte, whichever comes first.
  static constexpr size_t kBatchWeight = size_t{1} << 20;
  static constexpr size_t kBlockWeight = kBatchWeight / 256;

  Log<void*> fresh_;
  Log<void*> sealed_;
  uint64_t sealed_epoch_ = 0;
  size_t weight_ = 0;  // added since the last collect()
};

}  // namespace libtm::core
