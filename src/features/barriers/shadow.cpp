#include "features/barriers/shadow.hpp"

#include <algorithm>
#include <utility>

#include "features/ranks.hpp"
#include "platform/cpu/stacks.hpp"
#include "runtime/access/entry_points.hpp"

namespace libtm::core {
namespace {

[[gnu::tls_model("initial-exec")]] constinit thread_local Shadow* covering = nullptr;

uint64_t shadowed_read(Transaction& tx, const void* address, size_t size) {
  return covering->read(tx, address, size);
}

void shadowed_write(Transaction& tx, void* address, uint64_t bits, size_t size) {
  covering->write(tx, address, bits, size);
}

}  // namespace

Access Shadow::wrap(Transaction& /*tx*/, const Access& /*next*/) {
  return access_of<shadowed_read, shadowed_write>();
}

void Shadow::cover(Transaction& tx, bool writes_through) {
  covering = this;
  writes_through_ = writes_through;
  wrap_accesses(tx, rank::barriers);
}

void Shadow::uncover(Transaction& tx) { unwrap_accesses(tx, rank::barriers); }

void Shadow::catch_up(Transaction& tx) {
  uncover(tx);
  for (const ValueRead& read : reads_) {
    if (!read.still_holds()) restart(tx, Cause::read_conflict);
  }
  tx.presence.become(Activity::running);
  if (!writes_through_) {
    for (const Update& update : writes_) {
      update.for_each_write([&](void* address, uint64_t bits, size_t size) {
        tx.access->write(&tx, address, bits, size);
      });
    }
  }
  clear();
}

bool Shadow::hides_private_write(const Transaction& tx) const {
  const auto is_private = [](const Update& update) { return is_thread_private(update.address()); };
  return std::ranges::any_of(writes_, is_private) || std::ranges::any_of(tx.updates, is_private);
}

void Shadow::forget(uintptr_t begin, size_t bytes) {
  ValueRead::forget(reads_, index_of_reads_, begin, bytes);
  writes_.forget(begin, bytes);
}

void Shadow::clear() {
  index_of_reads_.release();
  constexpr size_t kMostKept = 1 << 14;
  if (reads_.size() > kMostKept) reads_.release();
  if (writes_.size() > kMostKept) writes_.release();
  reads_.clear();
  writes_.clear();
}

uint64_t Shadow::read(Transaction& tx, const void* address, size_t size) {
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

void Shadow::write(Transaction& tx, void* address, uint64_t bits, size_t size) {
  write_to(writes_, address, bits, size);
  if (writes_through_) tx.access->write(&tx, address, bits, size);
}

}  // namespace libtm::core
