#pragma once

#include <cstddef>
#include <cstdint>

#include "runtime/descriptor/transaction.hpp"
#include "sets/value_read.hpp"

namespace libtm::core {

// Stands between the engine and an attempt that runs ahead of a barrier. The engine sees no write
// until the barrier has opened, so the attempt holds up nobody, whatever the algorithm. Reads are
// checked by value as well, since a thread that has not arrived may still store without libtm.
class WriteBuffer {
 public:
  static Access wrap(Transaction& tx, const Access& next);

  // `writes_through` is for a model of hardware, which must see each write when it happens.
  void attach_to(Transaction& tx, bool writes_through);

  // Hands the entry points back to the engine, if it is attached.
  void detach(Transaction& tx);

  // Once the barrier has opened: detaches, and restarts or gives the engine the writes.
  void catch_up(Transaction& tx);

  void forget(uintptr_t begin, size_t bytes);
  void clear();

  // Whether it has written or reduced a local variable, which the thread may go on to use plainly.
  bool hides_private_write(const Transaction& tx) const;

  uint64_t read(Transaction& tx, const void* address, size_t size);
  void write(Transaction& tx, void* address, uint64_t bits, size_t size);

 private:
  bool writes_through_ = false;
  Log<ValueRead> reads_;
  LogIndex index_of_reads_;
  UpdateSet writes_;
};

}  // namespace libtm::core
