// What a sanitizer in the process must be told, whether or not libtm itself was built with it.
#pragma once

#include <cstddef>
#include <cstdint>

#if defined(__SANITIZE_THREAD__)
#define LIBTM_BUILT_WITH_TSAN 1
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define LIBTM_BUILT_WITH_TSAN 1
#endif
#endif

namespace libtm::core {

// ---- ThreadSanitizer ----

#ifdef LIBTM_BUILT_WITH_TSAN
inline constexpr bool kBuiltWithTsan = true;
#else
inline constexpr bool kBuiltWithTsan = false;
#endif

// True if it watches the program, and cannot see libtm's own synchronization.
bool is_hidden_from_tsan();

// If so, these tell it that all before a release happens before all after a later acquire of
// the same token.
void show_release(void* token);
void show_acquire(void* token);

// If so, it is told of an atomic access by the code at `caller`. No byte changes.
void show_transactional_access(const void* address, size_t size, bool is_write, void* caller);

// If so, any plain access to these bytes is a race, until the result is given to the second.
void* forbid_plain_accesses(const void* address, size_t bytes);
void allow_plain_accesses(void* ban);

// How many calls it has seen the thread enter and not leave; 0 without it. Never libtm's own.
size_t tsan_calls();

// Before a jump, which the sanitizers would not notice, to a frame that had `calls` of them.
void announce_jump(size_t calls);

// ---- AddressSanitizer ----

// To detect use after return, it moves locals off the stack into "fake frames".
bool has_fake_frames();

// For an address in a live fake frame of this thread, one in the real frame of the same call; else
// 0. Call has_fake_frames() first.
uintptr_t real_frame_of(const void* address);

// ---- LeakSanitizer ----

// It does not search mapped memory, and would report the blocks that only a mapping points to.
void show_pointers_in(const void* mapping, size_t bytes);
void hide_pointers_in(const void* mapping, size_t bytes);

}  // namespace libtm::core
