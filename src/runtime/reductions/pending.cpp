#include "runtime/reductions/pending.hpp"

#include "runtime/data/bytes.hpp"
#include "runtime/data/undo.hpp"
#include "runtime/descriptor/failures.hpp"

namespace libtm::core {

void add_pending(Transaction& tx, void* address, uint64_t operand, Reduction by) {
  const Lane lane(address, by.size());
  const uint64_t kinds = by.in_every_byte() & lane.mask;
  Update* update = &entry_for(tx.updates, lane.word);
  if (!tx.savepoints.empty()) note_entry(tx, tx.updates, *update);
  if ((update->kinds & lane.mask) == kinds) {
    operand = by.accumulate(lane.extract(update->operands), operand);
  } else if ((update->kinds & lane.mask) != 0) {
    fold_pending(tx, lane, false);
    update = tx.updates.find(lane.word);
  }
  update->operands = lane.insert(update->operands, operand);
  update->kinds |= kinds;
}

void fold_pending(Transaction& tx, const Lane& lane, bool is_overwritten) {
  const Update* found = tx.updates.find(lane.word);
  if (found == nullptr || (found->kinds & lane.mask) == 0) return;
  const Update before = *found;  // a copy: the engine's write may move the set
  if (!tx.savepoints.empty()) note_entry(tx, tx.updates, before);
  before.for_each_reduction(lane.mask, [&](void* location, Reduction by, uint64_t operand) {
    const uint64_t bytes = Lane(location, by.size()).mask;
    tx.updates.find(lane.word)->kinds &= ~bytes;
    if (is_overwritten && (bytes & ~lane.mask) == 0) return;
    const uint64_t value = tx.backend().read(&tx, location, by.size());
    write_to_engine(tx, location, by.apply(value, operand), by.size());
  });
}

void seal_pending(Transaction& tx) {
  for (Update& update : tx.updates) {
    update.for_each_reduction(~uint64_t{0}, [&](void* location, Reduction by, uint64_t) {
      if (by.is_floating()) update.kinds |= Reduction::kSealed & Lane(location, by.size()).mask;
    });
  }
  tx.mirrors.clear();
}

void reduce_at_once(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  Transaction& tx = Transaction::from(self);
  const Reduction by(kind);
  if (by.op() == Operator::invalid) {
    misuse(
        "TM_RDX has no such operator for this type; use TM_ADD, TM_MUL, TM_MIN, TM_MAX, TM_AND, "
        "TM_OR or TM_XOR, but only TM_ADD on a complex number, and only the last three on what is "
        "not an integer, float or double");
  }
  if (!by.is_valid()) {
    misuse(
        "a bitwise reduction of a floating-point value has no meaning; on float and double use "
        "TM_ADD, TM_MUL, TM_MIN or TM_MAX");
  }
  uint64_t value = 0;
  read_bytes(tx, &value, address, by.size());
  value = by.apply(value, operand);
  write_bytes(tx, address, &value, by.size());
}

}  // namespace libtm::core

void tm_reduce_complex(void* address, uint64_t real, uint64_t imaginary, unsigned kind) {
  using namespace libtm::core;
  void* const second = static_cast<char*>(address) + Reduction(kind).size();
  if (tm_in_transaction() != 0) {
    tm_reduce(tm_current, address, real, kind);
    return tm_reduce(tm_current, second, imaginary, kind);
  }
  tm_begin(tm_registered_thread(), Transaction::kOneAccess, 0, "(outside a transaction)");
  // Not inline: the first may allow split reductions that keep no undo entry.
  tm_current->reduce(tm_current, address, real, kind);
  tm_current->reduce(tm_current, second, imaginary, kind);
  tm_end(tm_current);
}
