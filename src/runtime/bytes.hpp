// Accesses of any size and alignment, inside a transaction.
#pragma once

#include <cstddef>

#include "runtime/transaction.hpp"

namespace libtm::core {

void read_bytes(Transaction& tx, void* to, const void* shared, size_t length);
void write_bytes(Transaction& tx, void* shared, const void* from, size_t length);

// Notes thread-private bytes for rollback.
void log_local(Transaction& tx, void* address, size_t length);

void make_room_in_undo_log(Transaction& tx);

// Notes an aligned location that is about to be written in place.
inline void log_undo(Transaction& tx, void* address, size_t size) {
  if (tx.undo().is_full()) [[unlikely]]
    make_room_in_undo_log(tx);
  tx.undo().push_into_room({address, load_shared(address, size), size});
}

}  // namespace libtm::core
