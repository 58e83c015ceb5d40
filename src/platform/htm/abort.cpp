#include "platform/htm/abort.hpp"

namespace libtm::core::htm {
namespace {

// `otherwise` is for somebody else's code.
Abort decode_own(uint8_t code, Abort otherwise) {
  if (code == kLockHeldCode) return Abort::lock_held;
  if (code == kOutOfTurnCode) return Abort::out_of_turn;
  return code == kNeedsSoftwareCode ? Abort::needs_software : otherwise;
}

// IBM numbers bits from the most significant.
constexpr uint64_t texasr_bit(unsigned number) { return uint64_t{1} << (63 - number); }

}  // namespace

Abort decode_tsx(uint32_t status) {
  constexpr uint32_t kExplicit = 1 << 0;
  constexpr uint32_t kMayRetry = 1 << 1;
  constexpr uint32_t kConflict = 1 << 2;
  constexpr uint32_t kCapacity = 1 << 3;
  constexpr uint32_t kBreakpoint = 1 << 4;

  if ((status & kExplicit) != 0) return decode_own(status >> 24, Abort::persistent);
  if ((status & kBreakpoint) != 0) return Abort::persistent;
  if ((status & (kCapacity | kMayRetry)) == kCapacity) return Abort::capacity;
  if ((status & kConflict) != 0) return Abort::conflict;
  return (status & kMayRetry) != 0 ? Abort::transient : Abort::unexplained;
}

Abort decode_power8(uint64_t texasr) {
  constexpr uint64_t kPersistent = texasr_bit(7);
  constexpr uint64_t kDisallowed = texasr_bit(8);
  constexpr uint64_t kNestingOverflow = texasr_bit(9);
  constexpr uint64_t kFootprintOverflow = texasr_bit(10);
  constexpr uint64_t kSelfInducedConflict = texasr_bit(11);
  constexpr uint64_t kNonTransactionalConflict = texasr_bit(12);
  constexpr uint64_t kTransactionConflict = texasr_bit(13);
  constexpr uint64_t kAborted = texasr_bit(31);  // by tabort, or by the kernel's treclaim

  const Abort by_persistence = (texasr & kPersistent) != 0 ? Abort::persistent : Abort::transient;
  if ((texasr & kAborted) != 0) return decode_own(texasr >> 56, by_persistence);
  if ((texasr & kFootprintOverflow) != 0) return Abort::capacity;
  if ((texasr & (kDisallowed | kNestingOverflow | kSelfInducedConflict)) != 0) {
    return Abort::persistent;
  }
  if ((texasr & (kNonTransactionalConflict | kTransactionConflict)) != 0) return Abort::conflict;
  return by_persistence;
}

}  // namespace libtm::core::htm
