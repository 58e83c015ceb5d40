#include "accesses.hpp"

#include <algorithm>
#include <cstdint>

#include "heap.hpp"
#include "scheduler.hpp"
#include "trace.hpp"
#include "weak_memory.hpp"

namespace explorer {

MemoryModel memory_model = MemoryModel::sc;

namespace {

bool follows_weak_rules() { return memory_model != MemoryModel::sc && scheduler::is_exploring(); }

void check_not_freed(const void* address, const void* caller) {
  if (heap::use_of(address) != heap::Use::freed) return;
  trace::add("use freed", address, 0, caller);
  fail("use after free of %p", address);
}

void schedule(const void* address, bool is_write, const void* caller) {
  scheduler::before_access(address, is_write);
  check_not_freed(address, caller);
}

template <class T>
T load(const T* address, int order, const void* caller) {
  schedule(address, false, caller);
  const T value =
      follows_weak_rules() ? weak_memory::load(address, sizeof(T), order, *address) : *address;
  trace::add(value == *address ? "load" : "STALE load", address, value, caller);
  return value;
}

template <class T>
void change(T* address, T value, int order, bool has_read, const void* caller) {
  if (follows_weak_rules()) {
    if (has_read) weak_memory::load_latest(address, sizeof(T), order);
    weak_memory::store(address, sizeof(T), order, has_read);
  }
  if (*address != value) scheduler::after_change(address);
  *address = value;
  trace::add(has_read ? "update" : "store", address, value, caller);
}

template <class T, class Compute>
T update(T* address, int order, const void* caller, Compute compute) {
  schedule(address, true, caller);
  const T old = *address;
  change<T>(address, compute(old), order, true, caller);
  return old;
}

template <class T>
T compare_exchange(T* address, T expected, T desired, int order, int failure_order,
                   const void* caller) {
  schedule(address, true, caller);
  const T old = *address;
  if (old == expected) {
    change(address, desired, order, true, caller);
  } else {
    if (follows_weak_rules()) weak_memory::load_latest(address, sizeof(T), failure_order);
    trace::add("failed swap", address, old, caller);
  }
  return old;
}

[[gnu::noinline]] void access_shared(const void* address, size_t size, bool is_write,
                                     const void* caller) {
  schedule(address, is_write, caller);
  trace::add(is_write ? "plain store over" : "plain load", address,
             *reinterpret_cast<const uint64_t*>(reinterpret_cast<uintptr_t>(address) & -8), caller);
  if (is_write) scheduler::after_change(address);
  if (!follows_weak_rules()) return;
  size = std::min<size_t>(size, 8);
  if (!weak_memory::is_settled(address, size)) {
    fail("data race: a plain access to %p is not ordered after the latest store", address);
  }
  if (is_write) weak_memory::store(address, size, __ATOMIC_RELAXED, false);
}

// The runtime's own plain accesses race with nothing, so they need no scheduling point.
inline void access_plainly(const void* address, size_t size, bool is_write, const void* caller) {
  if (heap::use_of(address) != heap::Use::runtime) {
    access_shared(address, size, is_write, caller);
  } else if (is_write && follows_weak_rules()) {
    weak_memory::forget(address, size);
  }
}

}  // namespace

void fence_every_thread() {
  if (!follows_weak_rules()) return;
  scheduler::before_access(nullptr, true);
  weak_memory::fence_all();
  trace::add("fence all", nullptr, 0, __builtin_return_address(0));
}

void fence_unless_x86() {
  if (memory_model != MemoryModel::weak || !scheduler::is_exploring()) return;
  weak_memory::fence(__ATOMIC_SEQ_CST);
  trace::add("fence", nullptr, 0, __builtin_return_address(0));
}

#define CALLER __builtin_return_address(0)

#define UPDATE(bits, T, name, result)                                                      \
  T __tsan_atomic##bits##_##name(T* address, T operand, int order) {                       \
    return update(address, order, CALLER, [=]([[maybe_unused]] T old) { return result; }); \
  }

#define COMPARE_EXCHANGE(bits, T, strength)                                                 \
  int __tsan_atomic##bits##_compare_exchange_##strength(T* address, T* expected, T desired, \
                                                        int order, int failure_order) {     \
    const T wanted = *expected;                                                             \
    *expected = compare_exchange(address, wanted, desired, order, failure_order, CALLER);   \
    return *expected == wanted;                                                             \
  }

#define ATOMICS(bits, T)                                                                     \
  T __tsan_atomic##bits##_load(const T* address, int order) {                                \
    return load(address, order, CALLER);                                                     \
  }                                                                                          \
  void __tsan_atomic##bits##_store(T* address, T value, int order) {                         \
    schedule(address, true, CALLER);                                                         \
    change(address, value, order, false, CALLER);                                            \
  }                                                                                          \
  T __tsan_atomic##bits##_compare_exchange_val(T* address, T expected, T desired, int order, \
                                               int failure_order) {                          \
    return compare_exchange(address, expected, desired, order, failure_order, CALLER);       \
  }                                                                                          \
  COMPARE_EXCHANGE(bits, T, strong)                                                          \
  COMPARE_EXCHANGE(bits, T, weak)                                                            \
  UPDATE(bits, T, exchange, operand)                                                         \
  UPDATE(bits, T, fetch_add, old + operand)                                                  \
  UPDATE(bits, T, fetch_sub, old - operand)                                                  \
  UPDATE(bits, T, fetch_and, (old & operand))                                                \
  UPDATE(bits, T, fetch_or, old | operand)                                                   \
  UPDATE(bits, T, fetch_xor, old ^ operand)

#define PLAIN(prefix, size)                                                                \
  void prefix##read##size(void* address) { access_plainly(address, size, false, CALLER); } \
  void prefix##write##size(void* address) { access_plainly(address, size, true, CALLER); }

#define PLAIN_OF_ALL_SIZES(prefix) \
  PLAIN(prefix, 1) PLAIN(prefix, 2) PLAIN(prefix, 4) PLAIN(prefix, 8) PLAIN(prefix, 16)

extern "C" {

ATOMICS(8, uint8_t)
ATOMICS(16, uint16_t)
ATOMICS(32, uint32_t)
ATOMICS(64, uint64_t)
PLAIN_OF_ALL_SIZES(__tsan_)
PLAIN_OF_ALL_SIZES(__tsan_unaligned_)

void __tsan_read_range(void* address, size_t size) { access_plainly(address, size, false, CALLER); }
void __tsan_write_range(void* address, size_t size) { access_plainly(address, size, true, CALLER); }

void __tsan_atomic_thread_fence(int order) {
  if (!follows_weak_rules()) return;
  weak_memory::fence(order);
  trace::add("fence", nullptr, 0, CALLER);
}

void __tsan_atomic_signal_fence(int /*order*/) {}
void __tsan_init() {}
void __tsan_func_entry(void* /*caller*/) {}
void __tsan_func_exit() {}
void __tsan_vptr_read(void** /*slot*/) {}
void __tsan_vptr_update(void** /*slot*/, void* /*table*/) {}
}

}  // namespace explorer
