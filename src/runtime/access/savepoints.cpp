#include "runtime/access/savepoints.hpp"

#include "runtime/access/detours.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/reductions/queue.hpp"

namespace libtm::core {
namespace {

void revert(Transaction& tx, const Change& change) {
  switch (change.kind) {
    case Change::Kind::shared:
      tx.backend().write(&tx, change.target, change.bits, change.size);
      break;
    case Change::Kind::local:
      restore_bytes({change.target, change.bits, change.size});
      break;
    case Change::Kind::entry: {
      Update& entry = entry_for(*static_cast<UpdateSet*>(change.target), change.word);
      // The written bytes of an update are the engine's, and come back as shared changes.
      if (change.target == &tx.mirrors) entry.value = change.bits;
      entry.operands = change.operands;
      entry.kinds = change.kinds;
      break;
    }
  }
}

}  // namespace

void open_savepoint(Transaction& tx, const ReturnPoint& point) {
  if (has_queue(tx) && !tx.is_redirected()) dissolve_queue(tx);
  append(tx.savepoints, {point, tx.depth, tx.changes.size(), tx.actions.size(), tx.undo().size(),
                         tx.is_irrevocable()});
  set_detours(tx, tx.detours | Transaction::kSavepoints);
}

void close_savepoint(Transaction& tx) {
  tx.savepoints.pop();
  if (!tx.savepoints.empty()) return;
  tx.changes.clear();
  tx.indexes.changes.truncate(0);
  set_detours(tx, tx.detours & ~Transaction::kSavepoints);
}

void revert_changes(Transaction& tx) {
  const Savepoint savepoint = tx.savepoints.back();
  while (tx.changes.size() > savepoint.first_change) {
    const Change change = tx.changes.pop();
    const bool is_in_dead_frame = change.kind == Change::Kind::local && change.word != 0 &&
                                  change.word < savepoint.point.checkpoint.stack_pointer;
    if (!is_in_dead_frame) revert(tx, change);
  }
  tx.indexes.changes.truncate(savepoint.first_change);
}

}  // namespace libtm::core
