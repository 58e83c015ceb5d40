/* The inline part of loads and stores. Included by <stm.h>.
 *
 * TinySTM's programs define TM_ and tm_ names of their own, and some include <stm.h> inside a
 * namespace. So this repeats the first paths of <tm/access.h> and includes nothing. */
#ifndef LIBTM_TINYSTM_INLINE_H
#define LIBTM_TINYSTM_INLINE_H

/* The start of libtm's tm_thread. */
struct stm_inline_thread {
  void* checkpoint;
  uint32_t paths;
  uint32_t stripe_shift;
  void* entry_points[3];
  uint64_t snapshot;
  uint64_t* stripes;
  uint64_t stripe_mask;
  uint64_t written_in_place;
  struct {
    char* next;
    char* end;
    char* first;
  } read_log, undo_log;
};

enum { STM_INLINE_PLAIN_READ = 1, STM_INLINE_PLAIN_WRITE = 4, STM_INLINE_VERSIONED_READ = 256 };
enum { STM_INLINE_REGION_SHIFT = 17, STM_INLINE_REGION_STEP = 4753 * 8 };

/* One without paths, unless stm_start has begun an attempt that needs only the runtime. */
extern __thread struct stm_inline_thread* stm_inline_self
    __attribute__((tls_model("initial-exec")));

uint64_t stm_inline_load_slowly(const volatile void* addr, size_t size);
void stm_inline_store_slowly(volatile void* addr, uint64_t bits, size_t size);

/* Never a definition: the address of such a function is the library's. */
#define STM_INLINE_ extern __inline__ __attribute__((gnu_inline, always_inline))

STM_INLINE_ uint64_t stm_inline_load(const volatile void* addr, size_t size) {
  struct stm_inline_thread* self = stm_inline_self;
  uint64_t bits = 0;
  if (__builtin_expect(self->paths & STM_INLINE_PLAIN_READ, 1)) {
    __builtin_memcpy(&bits, (const void*)(uintptr_t)addr, size);
    return bits;
  }
  if ((self->paths & STM_INLINE_VERSIONED_READ) && (uintptr_t)addr % size == 0) {
    const uintptr_t number = (uintptr_t)addr >> self->stripe_shift;
    const uintptr_t start = (number >> STM_INLINE_REGION_SHIFT) * STM_INLINE_REGION_STEP;
    uint64_t* stripe = self->stripes + ((start + number) & self->stripe_mask);
    const uint64_t word = __atomic_load_n(stripe, __ATOMIC_ACQUIRE);
    char* next = self->read_log.next;
    bits = size == 8 ? __atomic_load_n((const volatile uint64_t*)addr, __ATOMIC_ACQUIRE)
                     : __atomic_load_n((const volatile uint32_t*)addr, __ATOMIC_ACQUIRE);
    if (__builtin_expect(word <= self->snapshot && next != self->read_log.end &&
                             __atomic_load_n(stripe, __ATOMIC_ACQUIRE) == word,
                         1)) {
      __builtin_memcpy(next, &stripe, sizeof stripe);
      self->read_log.next = next + sizeof stripe;
      return bits;
    }
  }
  return stm_inline_load_slowly(addr, size);
}

STM_INLINE_ void stm_inline_store(volatile void* addr, uint64_t bits, size_t size) {
  struct stm_inline_thread* self = stm_inline_self;
  char* next = self->undo_log.next;
  if ((self->paths & STM_INLINE_PLAIN_WRITE) && __builtin_expect(next != self->undo_log.end, 1)) {
    uint64_t old = 0;
    __builtin_memcpy(&old, (const void*)(uintptr_t)addr, size);
    __builtin_memcpy(next, &addr, 8);
    __builtin_memcpy(next + 8, &old, 8);
    __builtin_memcpy(next + 16, &size, 8);
    self->undo_log.next = next + 24;
    __builtin_memcpy((void*)(uintptr_t)addr, &bits, size);
  } else {
    stm_inline_store_slowly(addr, bits, size);
  }
}

/* For a type of 4 or 8 bytes. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a type takes none */
#define STM_INLINE_ACCESSES_(load, store, type)                \
  STM_INLINE_ type load(volatile type* addr) {                 \
    const uint64_t bits = stm_inline_load(addr, sizeof(type)); \
    type value;                                                \
    __builtin_memcpy(&value, &bits, sizeof(type));             \
    return value;                                              \
  }                                                            \
  STM_INLINE_ void store(volatile type* addr, type value) {    \
    uint64_t bits = 0;                                         \
    __builtin_memcpy(&bits, &value, sizeof(type));             \
    stm_inline_store(addr, bits, sizeof(type));                \
  }
/* NOLINTEND(bugprone-macro-parentheses) */

#if defined(__OPTIMIZE__) && !defined(STM_NO_INLINE)
#define STM_HAS_INLINE_ 1
STM_INLINE_ACCESSES_(stm_load, stm_store, stm_word_t)
#endif

#endif
