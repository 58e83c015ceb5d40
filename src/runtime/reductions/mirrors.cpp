// An entry of Transaction::mirrors has the location itself as its word, and one kind.
#include "runtime/reductions/mirrors.hpp"

#include "runtime/data/bytes.hpp"
#include "runtime/data/undo.hpp"
#include "runtime/descriptor/failures.hpp"

namespace libtm::core {
namespace {

void replace(Transaction& tx, Update& mirror, const Update& next) {
  if (!tx.savepoints.empty()) note_entry(tx, tx.mirrors, mirror);
  mirror = next;
}

}  // namespace

void reduce_with_mirror(Transaction& tx, void* address, uint64_t operand, Reduction by) {
  Update mirror = entry_for(tx.mirrors, bits_of(address));
  uint64_t present = 0;
  read_bytes(tx, &present, address, by.size());
  // Another value shows a plain store, such as the start of another call's local.
  if (mirror.kinds == by.kind() && present == by.apply(mirror.value, mirror.operands)) {
    mirror.operands = by.accumulate(mirror.operands, operand);
  } else {
    mirror = {mirror.word, present, 0, operand, by.kind()};
  }
  const uint64_t folded = by.apply(mirror.value, mirror.operands);
  write_bytes(tx, address, &folded, by.size());
  replace(tx, *tx.mirrors.find(mirror.word), mirror);
}

void close_mirrors(Transaction& tx, const void* address, size_t size) {
  const uintptr_t first = bits_of(address);
  const auto close_if_touched = [&](Update& mirror) {
    const uintptr_t end = mirror.word + Reduction(mirror.kinds).size();
    if (mirror.kinds != 0 && mirror.word < first + size && end > first) {
      replace(tx, mirror, {mirror.word, 0, 0, 0, 0});
    }
  };
  if (tx.mirrors.size() <= sizeof(double) + size) {
    for (Update& mirror : tx.mirrors) close_if_touched(mirror);
    return;
  }
  for (uintptr_t at = first - (sizeof(double) - 1); at < first + size; ++at) {
    if (Update* mirror = tx.mirrors.find(at)) close_if_touched(*mirror);
  }
}

}  // namespace libtm::core
