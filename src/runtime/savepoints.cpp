#include "runtime/savepoints.hpp"

#include "runtime/reduction_queue.hpp"
#include "runtime/transaction.hpp"

namespace libtm::core {
namespace {

void revert(Transaction& tx, const Change& change) {
  switch (change.kind) {
    case Change::Kind::shared:
      tx.access->write(&tx, change.address, change.bits, change.size);
      break;
    case Change::Kind::local:
      restore_bytes({change.address, change.bits, change.size});
      break;
    case Change::Kind::pending: {
      UpdateSet& set = tm_is_misaligned(change.address, 8) ? tx.misaligned : tx.updates;
      Update& update = set.find_or_add(bits_of(change.address));
      update.operands = change.bits;
      update.kinds = change.kinds;
      break;
    }
  }
}

}  // namespace

void open_savepoint(Transaction& tx, const ReturnPoint& point) {
  if (has_queue(tx) && !tx.is_doomed()) dissolve_queue(tx);
  tx.savepoints.push({point, tx.depth, tx.changes.size(), tx.actions.size(), tx.is_irrevocable()});
  tx.set_layers(tx.layers | Transaction::kSavepointLayer);
}

void close_savepoint(Transaction& tx) {
  tx.savepoints.pop();
  if (!tx.savepoints.empty()) return;
  tx.changes.clear();
  tx.set_layers(tx.layers & ~Transaction::kSavepointLayer);
}

void return_to_savepoint(Transaction& tx) {
  const Savepoint savepoint = tx.savepoints.back();
  while (tx.changes.size() > savepoint.first_change) {
    const Change change = tx.changes.pop();
    const bool is_in_dead_frame =
        change.place != 0 && change.place < savepoint.point.checkpoint.stack_pointer;
    if (!is_in_dead_frame) revert(tx, change);
  }
  cancel_actions(tx, savepoint.first_action);
  close_savepoint(tx);
}

void note_shared(Transaction& tx, void* address, size_t size) {
  if (tx.place_in_own_frames(address) != 0) return note_local(tx, address, size);
  const uint64_t bits = tx.access->read(&tx, address, size);
  tx.changes.push({Change::Kind::shared, static_cast<uint8_t>(size), address, bits, 0});
}

void note_local(Transaction& tx, void* address, size_t size) {
  tx.changes.push({Change::Kind::local, static_cast<uint8_t>(size), address,
                   tm_bits_at(address, size), 0, tx.place_in_own_frames(address)});
}

void note_pending(Transaction& tx, const Update& update) {
  tx.changes.push({Change::Kind::pending, 0, update.address(), update.operands, update.kinds});
}

}  // namespace libtm::core
