// NOrec: Dalessandro, Spear and Scott, "NOrec: Streamlining STM by Abolishing Ownership Records",
// PPoPP 2010. Guarantees opacity.
//
// One sequence lock is the only shared metadata. Whenever it has moved, a transaction checks that
// memory still holds the values it read. Writes and reductions are buffered and applied under the
// lock, so only a read can conflict.
#include <tm/block.h>

#include "engines/parts/value_validation.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

struct alignas(kCacheLine) LoneSequenceLock : SequenceLock {};
constinit LoneSequenceLock sequence;

using Steps = ValueValidation<sequence, TM_PATH_VALUE_READ>;

void begin(Transaction& tx) {
  tx.written_in_place = bits_of(sequence.word());
  Steps::begin(tx);
}

void commit(Transaction& tx) {
  take_turn(tx);
  if (!has_updates(tx)) {
    if (tx.sequencer != nullptr) Steps::validate(tx);
    return;
  }
  Steps::lock_for_commit(tx);
  write_back(tx);
  sequence.end_write();
}

}  // namespace

extern constinit const Engine kNorecEngine{
    .begin = begin,
    .commit = commit,
    .rollback = [](Transaction& /*tx*/) {},
    .reads_are_current = Steps::reads_are_current,
    .forget = forget_values_read,
    .commits_queue = true,
};

}  // namespace libtm::core
