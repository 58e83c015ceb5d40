#include "runtime/core/outside.hpp"

#include <tm/access.h>

#include "runtime/access/alone.hpp"
#include "runtime/descriptor/hooks.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core {

constinit Transaction unregistered_thread{kOutsideAccess};

namespace {

// An attempt that began by the shortcut keeps these entry points.
bool runs_alone(tm_thread* thread) { return Transaction::from(thread).state >= State::alone; }

void reduce_as_own_transaction(void* address, uint64_t operand, unsigned kind) {
  as_own_transaction(Transaction::kOneAccess, [&](tm_thread* self) {
    const bool is_added = Reduction(kind).is_integer_word_sum() &&
                          tm_try_add_in_place(self, address, operand, Sum<uint64_t>::kKind);
    if (!is_added) self->reduce(self, address, operand, kind);
  });
}

[[gnu::noinline]] void reduce_while_attended(void* address, uint64_t operand, unsigned kind) {
  if (!try_reduce_by_feature(address, operand, kind))
    reduce_as_own_transaction(address, operand, kind);
}

}  // namespace

uint64_t read_outside(tm_thread* thread, const void* address, size_t size) {
  if (runs_alone(thread)) return kAloneAccess.read(thread, address, size);
  uint64_t bits = 0;
  as_own_transaction(TM_FLAG_READ_ONLY, [&](tm_thread* self) {
    const bool is_plain = (self->paths & TM_PATH_PLAIN_READ) != 0;
    bits = is_plain ? load_shared(address, size) : self->read(self, address, size);
  });
  return bits;
}

void write_outside(tm_thread* thread, void* address, uint64_t bits, size_t size) {
  if (runs_alone(thread)) return kAloneAccess.write(thread, address, bits, size);
  as_own_transaction(0, [&](tm_thread* self) {
    size == 8 ? tm_store(self, address, bits, 8) : self->write(self, address, bits, size);
  });
}

void reduce_outside(tm_thread* thread, void* address, uint64_t operand, unsigned kind) {
  if (runs_alone(thread)) return kAloneAccess.reduce(thread, address, operand, kind);
  (gate.is_attended() ? reduce_while_attended : reduce_as_own_transaction)(address, operand, kind);
}

}  // namespace libtm::core

// GCC forgets the declaration's model here, and on POWER, -fno-plt breaks the default one.
[[gnu::tls_model("initial-exec")]] __thread tm_thread* tm_current =
    &libtm::core::unregistered_thread;
