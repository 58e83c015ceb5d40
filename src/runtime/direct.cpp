#include "runtime/direct.hpp"

#include "runtime/bytes.hpp"
#include "runtime/entry_points.hpp"

namespace libtm::core {
namespace {

void write_in_place(Transaction& tx, void* address, uint64_t bits, size_t size) {
  log_undo(tx, address, size);
  store_shared(address, bits, size);
}

// Integer operators are associative, so only floating-point ones need a pending value.
void reduce_in_place(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  const Reduction by(kind);
  if (by.is_floating() || !by.is_valid() || tm_is_misaligned(address, by.size())) {
    return defer_reduction(self, address, operand, kind);
  }
  const uint64_t value = by.apply(load_shared(address, by.size()), operand);
  write_in_place(Transaction::from(self), address, value, by.size());
}

}  // namespace

constinit const Access kDirectAccess = [] {
  Access access = access_of<read_memory, write_in_place>(TM_PATH_PLAIN_READ | TM_PATH_PLAIN_WRITE);
  access.reduce = reduce_in_place;
  return access;
}();

constinit const Engine kDirectEngine{
    .begin = [](Transaction& tx) { tx.use(kDirectAccess); },
    .commit = commit_directly,
    .rollback = [](Transaction& /*tx*/) {},
    .runs_alone = true,
};

}  // namespace libtm::core
