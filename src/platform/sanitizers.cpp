#include "platform/sanitizers.hpp"

#include <atomic>

// Null unless the sanitizer's runtime is in the process.
#pragma GCC visibility push(default)
extern "C" {
[[gnu::weak]] void __tsan_acquire(void* token);
[[gnu::weak]] void __tsan_release(void* token);
[[gnu::weak]] size_t __tsan_testonly_shadow_stack_current_size();
[[gnu::weak]] void* __tsan_get_current_fiber();
[[gnu::weak]] void* __tsan_create_fiber(unsigned flags);
[[gnu::weak]] void __tsan_switch_to_fiber(void* fiber, unsigned flags);
[[gnu::weak]] void __tsan_destroy_fiber(void* fiber);
[[gnu::weak]] void __lsan_register_root_region(const void* address, size_t bytes);
[[gnu::weak]] void __lsan_unregister_root_region(const void* address, size_t bytes);
[[gnu::weak]] void __asan_handle_no_return();
[[gnu::weak]] void* __asan_get_current_fake_stack();
[[gnu::weak]] void* __asan_addr_is_in_fake_stack(void* stack, void* address, void**, void**);

// Under other names, since the compiler has built-ins with these.
#define LIBTM_TSAN_ATOMICS(bits)                                  \
  [[gnu::weak]] uint##bits##_t libtm_tsan_load##bits(             \
      const void*, int order) asm("__tsan_atomic" #bits "_load"); \
  [[gnu::weak]] uint##bits##_t libtm_tsan_add##bits(              \
      const void*, uint##bits##_t, int order) asm("__tsan_atomic" #bits "_fetch_add");
LIBTM_TSAN_ATOMICS(8)
LIBTM_TSAN_ATOMICS(32)
LIBTM_TSAN_ATOMICS(64)
[[gnu::weak]] void libtm_enter_tsan_call(void* caller) asm("__tsan_func_entry");
[[gnu::weak]] void libtm_leave_tsan_call() asm("__tsan_func_exit");
[[gnu::weak]] uintptr_t* libtm_open_fake_frame(size_t bytes) asm("__asan_stack_malloc_0");
[[gnu::weak]] void libtm_close_fake_frame(uintptr_t*, size_t bytes) asm("__asan_stack_free_0");

// In as few accesses as possible, since the sanitizer remembers only four for each word.
[[gnu::always_inline]] static inline void touch_atomically(const char* at, size_t size,
                                                           bool is_write) {
  constexpr int kOrder = __ATOMIC_RELAXED;
  for (const char* const end = at + size; at < end;) {
    const auto fits = [&](ptrdiff_t bytes) {
      return end - at >= bytes && reinterpret_cast<uintptr_t>(at) % bytes == 0;
    };
    if (fits(8)) {
      is_write ? libtm_tsan_add64(at, 0, kOrder) : libtm_tsan_load64(at, kOrder);
      at += 8;
    } else if (fits(4)) {
      is_write ? libtm_tsan_add32(at, 0, kOrder) : libtm_tsan_load32(at, kOrder);
      at += 4;
    } else {
      is_write ? libtm_tsan_add8(at, 0, kOrder) : libtm_tsan_load8(at, kOrder);
      ++at;
    }
  }
}

// The sanitizer's report prints these names, so they say what to do.
__attribute__((noinline)) void libtm_private_use_TM_READ_or_TM_WRITE_for_the_plain_access(
    const char* bytes, size_t size, bool is_write) {
  touch_atomically(bytes, size, is_write);
}

__attribute__((noinline)) void libtm_private_call_TM_MERGE_before_a_plain_access_to_split_data(
    const char* bytes, size_t size) {
  touch_atomically(bytes, size, true);
}
}
#pragma GCC visibility pop

namespace libtm::core {
namespace {

// AddressSanitizer places a fake frame by a local of its own allocator, this far below the real
// frame. Relaxed: every thread measures the same value before it uses it.
constinit std::atomic<uintptr_t> fake_frame_offset{0};

[[gnu::noinline]] uintptr_t callers_stack_pointer() {
  asm volatile("");
  return reinterpret_cast<uintptr_t>(__builtin_dwarf_cfa());
}

uintptr_t placed_at(const void* address) {
  return reinterpret_cast<uintptr_t>(__asan_addr_is_in_fake_stack(
      __asan_get_current_fake_stack(), const_cast<void*>(address), nullptr, nullptr));
}

}  // namespace

bool is_hidden_from_tsan() { return !kBuiltWithTsan && __tsan_acquire != nullptr; }

void show_release(void* token) {
  if (is_hidden_from_tsan()) __tsan_release(token);
}

void show_acquire(void* token) {
  if (is_hidden_from_tsan()) __tsan_acquire(token);
}

void show_transactional_access(const void* address, size_t size, bool is_write, void* caller) {
  if (!is_hidden_from_tsan()) return;
  libtm_enter_tsan_call(caller);
  libtm_private_use_TM_READ_or_TM_WRITE_for_the_plain_access(static_cast<const char*>(address),
                                                             size, is_write);
  libtm_leave_tsan_call();
}

// The bytes are written by a fiber that nothing follows until the ban is lifted.
void* forbid_plain_accesses(const void* address, size_t bytes) {
  constexpr unsigned kWithoutOrder = 1;
  if (!is_hidden_from_tsan() || __tsan_create_fiber == nullptr) return nullptr;
  void* const own = __tsan_get_current_fiber();
  void* const ban = __tsan_create_fiber(0);
  __tsan_switch_to_fiber(ban, 0);
  libtm_private_call_TM_MERGE_before_a_plain_access_to_split_data(static_cast<const char*>(address),
                                                                  bytes);
  __tsan_switch_to_fiber(own, kWithoutOrder);
  return ban;
}

void allow_plain_accesses(void* ban) {
  if (ban == nullptr) return;
  void* const own = __tsan_get_current_fiber();
  __tsan_switch_to_fiber(ban, 0);
  __tsan_switch_to_fiber(own, 0);
  __tsan_destroy_fiber(ban);
}

size_t tsan_calls() {
  if (__tsan_testonly_shadow_stack_current_size == nullptr) return 0;
  return __tsan_testonly_shadow_stack_current_size();
}

void announce_jump(size_t calls) {
  if (__asan_handle_no_return != nullptr) __asan_handle_no_return();
  for (size_t open = tsan_calls(); open > calls; --open) libtm_leave_tsan_call();
}

// Does what an instrumented function's prologue and epilogue do.
__attribute__((no_sanitize("address"))) bool has_fake_frames() {
  constexpr size_t kSmallestFrame = 64;
  constexpr uintptr_t kLiveFrameMark = 0x41b58ab3;
  uintptr_t* frame =
      libtm_open_fake_frame != nullptr ? libtm_open_fake_frame(kSmallestFrame) : nullptr;
  if (frame == nullptr) return false;
  frame[0] = kLiveFrameMark;
  fake_frame_offset.store(callers_stack_pointer() - placed_at(frame + 4),
                          std::memory_order_relaxed);
  frame[0] = 0;
  libtm_close_fake_frame(frame, kSmallestFrame);
  return true;
}

uintptr_t real_frame_of(const void* address) {
  // The offset varies a little with the size of the frame, and no instrumented frame is this small.
  constexpr uintptr_t kSlack = 32;
  const uintptr_t place = placed_at(address);
  return place != 0 ? place + fake_frame_offset.load(std::memory_order_relaxed) + kSlack : 0;
}

void show_pointers_in(const void* mapping, size_t bytes) {
  if (__lsan_register_root_region != nullptr) __lsan_register_root_region(mapping, bytes);
}

void hide_pointers_in(const void* mapping, size_t bytes) {
  if (__lsan_unregister_root_region != nullptr) __lsan_unregister_root_region(mapping, bytes);
}

}  // namespace libtm::core
