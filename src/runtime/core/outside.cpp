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

bool is_reduced_by_feature(void* address, uint64_t operand, unsigned kind) {
  bool is_done = false;
  for_each_feature(~0U, [&](const Hooks& hooks) {
    if (!is_done && hooks.try_reduce_alone != nullptr)
      is_done = hooks.try_reduce_alone(address, operand, kind);
  });
  return is_done;
}

}  // namespace

uint64_t read_outside(tm_thread* thread, const void* address, size_t size) {
  if (runs_alone(thread)) return kAloneAccess.read(thread, address, size);
  uint64_t bits = 0;
  as_own_transaction(TM_FLAG_READ_ONLY,
                     [&](tm_thread* self) { bits = self->read(self, address, size); });
  return bits;
}

void write_outside(tm_thread* thread, void* address, uint64_t bits, size_t size) {
  if (runs_alone(thread)) return kAloneAccess.write(thread, address, bits, size);
  as_own_transaction(0, [&](tm_thread* self) { self->write(self, address, bits, size); });
}

void reduce_outside(tm_thread* thread, void* address, uint64_t operand, unsigned kind) {
  if (runs_alone(thread)) return kAloneAccess.reduce(thread, address, operand, kind);
  if (gate.is_attended() && is_reduced_by_feature(address, operand, kind)) return;
  as_own_transaction(Transaction::kOneAccess,
                     [&](tm_thread* self) { self->reduce(self, address, operand, kind); });
}

}  // namespace libtm::core

// GCC forgets the declaration's model here, and on POWER, -fno-plt breaks the default one.
[[gnu::tls_model("initial-exec")]] __thread tm_thread* tm_current =
    &libtm::core::unregistered_thread;
