#pragma once

#include <cstddef>
#include <cstdint>

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core::profile {

// An attempt's accesses. Engines know stripes, filters or nothing about a conflict; this turns what
// they leave behind into one of the program's addresses.
class Trail {
 public:
  void clear();
  // Some of the memory is gone, so no value can be compared.
  void stop_loading() { may_load_ = false; }

  // Around each access.
  void enter(const void* address) { in_progress_ = address; }
  void leave_read(Transaction& tx, size_t size, uint64_t bits);
  void leave_update();

  // While the attempt still holds its locks. Null if no address shows a conflict.
  const void* blame(Transaction& tx, Cause cause) const;

 private:
  struct Step {
    const void* address;
    uint64_t bits;
    size_t size;  // 0 unless `bits` is what a read found in memory
  };

  void leave(size_t size, uint64_t bits);
  const void* find_on_stripe(Transaction& tx, const uint64_t* stripe) const;
  const void* find_stale_read(Transaction& tx) const;

  Log<Step> steps_;
  bool may_load_ = true;
  const void* in_progress_ = nullptr;
};

}  // namespace libtm::core::profile
