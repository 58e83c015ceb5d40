#include "engines/htm/accesses.hpp"

#include <cstring>

#include "engines/htm/choice.hpp"
#include "engines/htm/per_attempt.hpp"
#include "platform/sanitizers.hpp"

namespace libtm::core::htm {
namespace {

template <ReadFunction Read, WriteFunction Write, uint32_t Paths, Writes Where>
struct EntryPoints {
  // An integer needs no pending value, unless waiting for the turn lets it avoid a conflict.
  static void reduce(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
    const Reduction by(kind);
    const Transaction& tx = Transaction::from(self);
    const bool is_early = needs_turn(tx) && !state_of(tx).spans_transactions;
    if (is_early || by.is_floating() || !by.is_valid() || tm_is_misaligned(address, by.size())) {
      return defer_reduction(self, address, operand, kind);
    }
    self->write(self, address, by.apply(self->read(self, address, by.size()), operand), by.size());
  }

  template <WriteFunction AnyWrite>
  static constexpr Access access_with() {
    Access access = access_of<Read, AnyWrite>(Paths, Where);
    access.reduce = reduce;
    return access;
  }

  static void first_write(Transaction& tx, void* address, uint64_t bits, size_t size) {
    use(tx, kWriting);
    Write(tx, address, bits, size);
  }

  static constexpr Access kWriting = access_with<Write>();
  static constexpr Access kReading = access_with<first_write>();
};

// No log and no barrier: the hardware tracks, isolates and undoes it.
void store_plainly(Transaction& /*tx*/, void* address, uint64_t bits, size_t size) {
  if (kBuiltWithTsan) {
    store_shared(address, bits, size);  // or it would race with the reads of software attempts
  } else if (size == 8) [[likely]] {
    memcpy(address, &bits, 8);
  } else if (size == 4) {
    memcpy(address, &bits, 4);
  } else if (size == 2) {
    memcpy(address, &bits, 2);
  } else {
    memcpy(address, &bits, 1);
  }
}

uint64_t load_from_model(Transaction& tx, const void* address, size_t size) {
  return is_in_deeper_frame(tx, address) ? load_shared(address, size)
                                         : hardware->load(address, size);
}

void store_to_model(Transaction& /*tx*/, void* address, uint64_t bits, size_t size) {
  hardware->store(address, bits, size);
}

using Real = EntryPoints<read_memory, store_plainly, TM_PATH_PLAIN_READ, Writes::in_place>;
using Modelled = EntryPoints<load_from_model, store_to_model, 0, Writes::buffered>;

}  // namespace

const Access& first_access() {
  return hardware->abilities().is_model ? Modelled::kReading : Real::kReading;
}

bool has_written(const Transaction& tx) { return tx.access != &first_access(); }

}  // namespace libtm::core::htm
