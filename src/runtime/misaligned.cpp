// An entry of Transaction::misaligned has the location itself as its word, and one kind.
#include "runtime/misaligned.hpp"

#include "runtime/layers.hpp"

namespace libtm::core {
namespace {

void fold(Transaction& tx, Update& entry) {
  const Update pending = entry;
  if (pending.kinds == 0) return;
  if (!tx.savepoints.empty()) note_pending(tx, pending);
  entry.kinds = 0;
  reduce_now(&tx, pending.address(), pending.operands, pending.kinds);
}

}  // namespace

void defer_misaligned(Transaction& tx, void* address, uint64_t operand, Reduction by) {
  if (!has_misaligned(tx)) {
    tx.misaligned.clear();
    tx.set_layers(tx.layers | Transaction::kPendingLayer | Transaction::kMisalignedLayer);
  }
  const bool continues = tx.misaligned.find_or_add(bits_of(address)).kinds == by.kind();
  if (!continues) {
    // Reading folds whatever else is pending on these bytes.
    for_each_piece(address, by.size(), [&](size_t offset, size_t size) {
      tx.read(&tx, static_cast<char*>(address) + offset, size);
    });
  }
  Update& entry = *tx.misaligned.find(bits_of(address));
  if (!tx.savepoints.empty()) note_pending(tx, entry);
  entry.operands = continues ? by.apply(entry.operands, operand) : operand;
  entry.kinds = by.kind();
}

void fold_misaligned(Transaction& tx, const void* address, size_t size) {
  const uintptr_t first = bits_of(address);
  for (uintptr_t at = first - (sizeof(double) - 1); at < first + size; ++at) {
    Update* entry = tx.misaligned.find(at);
    if (entry != nullptr && at + Reduction(entry->kinds).size() > first) fold(tx, *entry);
  }
}

void fold_all_misaligned(Transaction& tx) {
  for (Update& entry : tx.misaligned) fold(tx, entry);
}

}  // namespace libtm::core
