// What TM_DECLARE has said of a thread's present or next transaction. features/declarations writes
// it and holds the transaction to it, and tpo relies on it.
#pragma once

#include "runtime/for_engines.hpp"
#include "sets/extents.hpp"

namespace libtm::core {

struct Declaration {
  static constexpr int kNobody = -1;

  // Whether either writes a byte that the other touches.
  bool conflicts_with(const Declaration& other) const {
    return written.overlap(other.touched) || other.written.overlap(touched);
  }

  Extents touched;
  Extents written;
  // The system's id of the thread. A declaration that it leaves unused must not bind the next owner
  // of its descriptor.
  int declarer = kNobody;
};

inline constinit PerThread<Declaration> declarations;

// Null if the transaction has not said what it touches.
inline Declaration* declaration_of(const Transaction& tx) {
  Declaration* own = declarations.find(tx);
  return own != nullptr && own->declarer == tx.system_id.load() ? own : nullptr;
}

}  // namespace libtm::core
