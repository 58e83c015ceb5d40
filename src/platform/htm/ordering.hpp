// ThreadSanitizer cannot see the order that the hardware gives its transactions, even in a libtm
// that is built with it. So each one shows it a lock around itself. The sanitizer's record of that
// lock is written inside the transactions, which makes the hardware keep to the order shown.
#pragma once

extern "C" {
[[gnu::weak, gnu::visibility("default")]] void __tsan_acquire(void* token);
[[gnu::weak, gnu::visibility("default")]] void __tsan_release(void* token);
}

namespace libtm::core::htm {

inline void show_section_start(void* token) {
  if (__tsan_acquire != nullptr) [[unlikely]]
    __tsan_acquire(token);
}

inline void show_section_end(void* token) {
  if (__tsan_release != nullptr) [[unlikely]]
    __tsan_release(token);
}

}  // namespace libtm::core::htm
