#include "runtime/outside.hpp"

#include <tm/access.h>

namespace libtm::core {

constinit tm_thread unregistered_thread = [] {
  tm_thread record{};
  record.read = read_outside;
  record.write = write_outside;
  record.reduce = reduce_outside;
  return record;
}();

uint64_t read_outside(tm_thread* /*self*/, const void* address, size_t size) {
  uint64_t bits = 0;
  as_own_transaction(TM_FLAG_READ_ONLY,
                     [&](tm_thread* self) { bits = self->read(self, address, size); });
  return bits;
}

void write_outside(tm_thread* /*self*/, void* address, uint64_t bits, size_t size) {
  as_own_transaction(0, [&](tm_thread* self) { self->write(self, address, bits, size); });
}

void reduce_outside(tm_thread* /*self*/, void* address, uint64_t operand, unsigned kind) {
  as_own_transaction(0, [&](tm_thread* self) { self->reduce(self, address, operand, kind); });
}

}  // namespace libtm::core

// GCC forgets the declaration's model here, and on POWER, -fno-plt breaks the default one.
[[gnu::tls_model("initial-exec")]] __thread tm_thread* tm_current =
    &libtm::core::unregistered_thread;
