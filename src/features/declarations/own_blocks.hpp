#pragma once

#include "runtime/descriptor/transaction.hpp"
#include "sets/extents.hpp"

namespace libtm::core {

// Finds the blocks that an attempt has allocated. Most accesses are to the latest, so it searches
// the actions backwards, and makes an index when that has cost as much as making one would.
class OwnBlocks {
 public:
  void clear() {
    index_.clear();
    steps_ = 0;
  }

  bool contain(const Transaction& tx, uintptr_t address) {
    constexpr size_t kStepsPerIndexEntry = 64;
    if (steps_ > kStepsPerIndexEntry * tx.actions.size()) make_index(tx);
    if (index_.contain(address, 1)) return true;
    for (size_t i = tx.actions.size(); i-- > 0; ++steps_) {
      const Action& action = tx.actions[i];
      if (is_block(action) && address - bits_of(action.argument) < action.bytes) return true;
    }
    return false;
  }

 private:
  static bool is_block(const Action& action) { return action.kind == Action::Kind::allocated; }

  // A block for which it has no memory is still found by the search.
  void make_index(const Transaction& tx) {
    clear();
    for (const Action& action : tx.actions) {
      if (is_block(action)) index_.try_add(bits_of(action.argument), action.bytes);
    }
    index_.sort();
  }

  Extents index_;
  size_t steps_ = 0;
};

}  // namespace libtm::core
