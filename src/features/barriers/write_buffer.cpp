#include "features/barriers/write_buffer.hpp"

#include <algorithm>
#include <utility>

#include "features/ranks.hpp"
#include "platform/cpu/stacks.hpp"
#include "runtime/access/entry_points.hpp"

namespace libtm::core {
namespace {

[[gnu::tls_model("initial-exec")]] constinit thread_local WriteBuffer* attached_buffer = nullptr;

uint64_t buffered_read(Transaction& tx, const void* address, size_t size) {
  return attached_buffer->read(tx, address, size);
}

void buffered_write(Transaction& tx, void* address, uint64_t bits, size_t size) {
  attached_buffer->write(tx, address, bits, size);
}

}  // namespace

Access WriteBuffer::wrap(Transaction& /*tx*/, const Access& /*next*/) {
  return access_of<buffered_read, buffered_write>();
}

void WriteBuffer::attach_to(Transaction& tx, bool writes_through) {
  attached_buffer = this;
  writes_through_ = writes_through;
  wrap_accesses(tx, rank::barriers);
}

void WriteBuffer::detach(Transaction& tx) { unwrap_accesses(tx, rank::barriers); }

void WriteBuffer::catch_up(Transaction& tx) {
  detach(tx);
  for (const ValueRead& read : reads_) {
    if (!read.still_holds()) restart(tx, Cause::read_conflict);
  }
  tx.shared.become(Activity::running);
  if (!writes_through_) {
    for (const Update& update : writes_) {
      update.for_each_write([&](void* address, uint64_t bits, size_t size) {
        tx.access->write(&tx, address, bits, size);
      });
    }
  }
  clear();
}

bool WriteBuffer::hides_private_write(const Transaction& tx) const {
  const auto is_private = [](const Update& update) { return is_thread_private(update.address()); };
  return std::ranges::any_of(writes_, is_private) || std::ranges::any_of(tx.updates, is_private);
}

void WriteBuffer::forget(uintptr_t begin, size_t bytes) {
  ValueRead::forget(reads_, index_of_reads_, begin, bytes);
  writes_.forget(begin, bytes);
}

void WriteBuffer::clear() {
  index_of_reads_.release();
  constexpr size_t kMostKept = 1 << 14;
  if (reads_.size() > kMostKept) reads_.release();
  if (writes_.size() > kMostKept) writes_.release();
  reads_.clear();
  writes_.clear();
}

uint64_t WriteBuffer::read(Transaction& tx, const void* address, size_t size) {
  if (is_in_deeper_frame(tx, address)) return load_shared(address, size);
  restart_if_killed(tx);
  if (!writes_through_ && tx.sequencer->try_take_turn(tx.ticket)) {
    catch_up(tx);
    return tx.access->read(&tx, address, size);
  }
  return writes_.read(address, size, [&] {
    const uint64_t bits = tx.access->read(&tx, address, size);
    const bool has_own_bytes = writes_through_ && writes_.find(Lane(address, size).word) != nullptr;
    append(reads_, {address, size, has_own_bytes ? load_shared(address, size) : bits});
    return bits;
  });
}

void WriteBuffer::write(Transaction& tx, void* address, uint64_t bits, size_t size) {
  write_to(writes_, address, bits, size);
  if (writes_through_) tx.access->write(&tx, address, bits, size);
}

}  // namespace libtm::core
