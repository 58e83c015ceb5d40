#pragma once

#include "runtime/access/detours.hpp"
#include "runtime/data/frames.hpp"
#include "runtime/descriptor/failures.hpp"
#include "runtime/threads/quiescence.hpp"

namespace libtm::core {

using ReadFunction = uint64_t (*)(Transaction& tx, const void* address, size_t size);
using WriteFunction = void (*)(Transaction& tx, void* address, uint64_t bits, size_t size);

template <WriteFunction Write>
[[gnu::noinline]] void write_near_frames(Transaction& tx, void* address, uint64_t bits,
                                         size_t size) {
  if (!try_write_to_frames(tx, address, bits, size)) Write(tx, address, bits, size);
}

template <ReadFunction Read>
[[gnu::noinline, gnu::cold]] uint64_t validate_and_read(Transaction& tx, const void* address,
                                                        size_t size) {
  validate_on_request(tx);
  return Read(tx, address, size);
}

enum class Writes { buffered, in_place };

// Makes entry points from an engine's read and write. A write to a stack frame deeper than the
// begin never reaches the engine; a read of one does, and must come from memory.
template <ReadFunction Read, WriteFunction Write>
constexpr Access access_of(uint32_t inline_paths = 0, Writes writes = Writes::buffered) {
  return {
      .paths = inline_paths | TM_PATH_LOCAL_WRITE,
      .read =
          [](tm_thread* self, const void* address, size_t size) {
            if ((self->paths & kAskedToValidate) != 0) [[unlikely]]
              return validate_and_read<Read>(Transaction::from(self), address, size);
            return Read(Transaction::from(self), address, size);
          },
      .write =
          [](tm_thread* self, void* address, uint64_t bits, size_t size) {
            Transaction& tx = Transaction::from(self);
            if (tx.may_be_in_frames(address)) [[unlikely]]
              return write_near_frames<Write>(tx, address, bits, size);
            Write(tx, address, bits, size);
          },
      .reduce = defer_reduction,
      .writes_in_place = writes == Writes::in_place,
  };
}

// For an attempt that no other writer can disturb.
inline uint64_t read_memory(Transaction& /*tx*/, const void* address, size_t size) {
  return load_shared(address, size);
}

// For such an attempt that writes in place. Integer operators are associative, so only
// floating-point ones need a pending value.
template <WriteFunction Write>
void reduce_in_place(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  const Reduction by(kind);
  if (by.is_floating() || !by.is_valid() || tm_is_misaligned(address, by.size())) {
    return defer_reduction(self, address, operand, kind);
  }
  const uint64_t value = by.apply(load_shared(address, by.size()), operand);
  Write(Transaction::from(self), address, value, by.size());
}

// For an engine that keeps its writes until the commit.
inline void buffer_write(Transaction& tx, void* address, uint64_t bits, size_t size) {
  write_to(tx.updates, address, bits, size);
}

// Its first one, after which reads must look for them.
template <const Access& Writing>
void buffer_first_write(Transaction& tx, void* address, uint64_t bits, size_t size) {
  use(tx, Writing);
  buffer_write(tx, address, bits, size);
}

}  // namespace libtm::core
