#include "runtime/outside.hpp"

#include <tm/access.h>

#include "runtime/direct.hpp"

namespace libtm::core {

constinit tm_thread unregistered_thread = [] {
  tm_thread record{};
  record.read = read_outside;
  record.write = write_outside;
  record.reduce = reduce_outside;
  return record;
}();

namespace {

// Such an attempt keeps these entry points; see runtime/solo.hpp.
bool is_solo(const tm_thread* thread) { return thread->paths != 0; }

}  // namespace

uint64_t read_outside(tm_thread* thread, const void* address, size_t size) {
  if (is_solo(thread)) return kDirectAccess.read(thread, address, size);
  uint64_t bits = 0;
  as_own_transaction(TM_FLAG_READ_ONLY,
                     [&](tm_thread* self) { bits = self->read(self, address, size); });
  return bits;
}

void write_outside(tm_thread* thread, void* address, uint64_t bits, size_t size) {
  if (is_solo(thread)) return kDirectAccess.write(thread, address, bits, size);
  as_own_transaction(0, [&](tm_thread* self) { self->write(self, address, bits, size); });
}

void reduce_outside(tm_thread* thread, void* address, uint64_t operand, unsigned kind) {
  if (is_solo(thread)) return kDirectAccess.reduce(thread, address, operand, kind);
  as_own_transaction(0, [&](tm_thread* self) { self->reduce(self, address, operand, kind); });
}

}  // namespace libtm::core

// GCC forgets the declaration's model here, and on POWER, -fno-plt breaks the default one.
[[gnu::tls_model("initial-exec")]] __thread tm_thread* tm_current =
    &libtm::core::unregistered_thread;
