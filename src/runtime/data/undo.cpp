#include "runtime/data/undo.hpp"

#include "runtime/data/frames.hpp"
#include "runtime/descriptor/failures.hpp"

namespace libtm::core {
namespace {

void note_local(Transaction& tx, void* address, size_t size) {
  append(tx.changes, {Change::Kind::local, static_cast<uint8_t>(size), address,
                      place_in_frames(tx, address), tm_bits_at(address, size)});
}

void note_shared(Transaction& tx, void* address, size_t size) {
  if (is_deeper_than_begin(tx, place_in_frames(tx, address))) return note_local(tx, address, size);
  const uint64_t bits = tx.backend().read(&tx, address, size);
  append(tx.changes, {Change::Kind::shared, static_cast<uint8_t>(size), address, 0, bits});
}

}  // namespace

void log_local(Transaction& tx, void* address, size_t length) {
  tx.undo().try_make_room();  // or writes to own frames alone would never get the inline path
  for_each_piece(address, length, [&](size_t offset, size_t size) {
    void* piece = static_cast<char*>(address) + offset;
    if (!tx.savepoints.empty()) note_local(tx, piece, size);
    if (!is_deeper_than_begin(tx, place_in_frames(tx, piece))) log_undo(tx, piece, size);
  });
}

void make_room_in_undo_log(Transaction& tx) {
  if (tx.undo().try_make_room()) return;
  // An irrevocable transaction keeps the log only so that misuse can be undone.
  if (!tx.is_irrevocable() || tx.undo().empty()) out_of_log_memory();
  tx.undo().clear();
  tx.indexes.undo.truncate(0);
}

void write_to_engine(Transaction& tx, void* address, uint64_t bits, size_t size) {
  if (!tx.savepoints.empty()) note_shared(tx, address, size);
  if (has_fake_frames(tx) && try_write_to_frames(tx, address, bits, size)) return;
  tx.backend().write(&tx, address, bits, size);
}

void note_entry(Transaction& tx, UpdateSet& set, const Update& entry) {
  append(tx.changes,
         {Change::Kind::entry, 0, &set, entry.word, entry.value, entry.operands, entry.kinds});
}

}  // namespace libtm::core
