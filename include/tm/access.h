/* The inline part of reads, writes and reductions. Programs use the macros of <tm/tm.h>. */
#ifndef LIBTM_ACCESS_H
#define LIBTM_ACCESS_H

#include "numbers.h"
#include "runtime.h"
#include "typed.h"

/* ---- Locations as bits ---- */

TM_CONST_INLINE int tm_is_misaligned(const void* address, size_t size) {
  return ((uintptr_t)address & (size - 1)) != 0;
}

/* Acquire, so that a later check of a lock word cannot move before it. Pairs with the release
 * store by which an engine writes shared data. */
TM_INLINE uint64_t tm_load_shared(const void* address, size_t size) {
  if (size == 8) return __atomic_load_n((const uint64_t*)address, __ATOMIC_ACQUIRE);
  if (size == 4) return __atomic_load_n((const uint32_t*)address, __ATOMIC_ACQUIRE);
  if (size == 2) return __atomic_load_n((const uint16_t*)address, __ATOMIC_ACQUIRE);
  return __atomic_load_n((const uint8_t*)address, __ATOMIC_ACQUIRE);
}

/* Allocators align each thread's arena to a large power of two, and threads that do the same work
 * use the same offsets in theirs. So each region of stripes starts at another place in the table.
 */
TM_INLINE uint64_t* tm_stripe_of(const tm_thread* self, const void* address) {
  const uintptr_t stripe = (uintptr_t)address >> self->stripe_shift;
  const uintptr_t start = (stripe >> TM_REGION_SHIFT) * TM_REGION_STEP;
  return self->stripes + ((start + stripe) & self->stripe_mask);
}

/* ---- Reads ---- */

/* Acquire loads of the lock word pair with the release store that unlocks the stripe. */
TM_INLINE_ACCESS_ int tm_try_versioned_read(tm_thread* self, const void* address, size_t size,
                                            uint64_t* bits) {
  uint64_t* stripe = tm_stripe_of(self, address);
  const uint64_t word = __atomic_load_n(stripe, __ATOMIC_ACQUIRE);
  *bits = tm_load_shared(address, size);
  if (__builtin_expect(word > self->snapshot, 0)) {
    return word >> TM_VERSION_BITS == self->written_in_place;
  }
  char* next = self->read_log.next;
  if (__builtin_expect(__atomic_load_n(stripe, __ATOMIC_ACQUIRE) != word, 0)) return 0;
  if (__builtin_expect(next == self->read_log.end, 0)) return 0;
  *(uint64_t**)(void*)next = stripe;
  self->read_log.next = next + sizeof stripe;
  return 1;
}

TM_INLINE_ACCESS_ uint64_t tm_load(tm_thread* self, const void* address, size_t size) {
  const uint32_t paths = self->paths;
  if (__builtin_expect(paths & TM_PATH_PLAIN_READ, 1)) return tm_bits_at(address, size);
  if (__builtin_expect(tm_is_misaligned(address, size), 0)) {
    uint64_t gathered = 0;
    tm_read_bytes(&gathered, address, size);
    return gathered;
  }
  uint64_t bits;
  if (__builtin_expect(
          (paths & TM_PATH_VERSIONED_READ) && tm_try_versioned_read(self, address, size, &bits),
          1)) {
    return bits;
  }
  return self->read(self, address, size);
}

/* ---- Writes ---- */

TM_INLINE_ACCESS_ int tm_try_log_undo(tm_thread* self, uint32_t path, void* address, size_t size) {
  char* next = self->undo_log.next;
  if (!(self->paths & path) || __builtin_expect(next == self->undo_log.end, 0)) return 0;
  tm_undo_entry* entry = (tm_undo_entry*)(void*)next;
  entry->address = address;
  entry->bits = tm_bits_at(address, size);
  entry->size = size;
  self->undo_log.next = next + sizeof *entry;
  return 1;
}

TM_INLINE_ACCESS_ void tm_store(tm_thread* self, void* address, uint64_t bits, size_t size) {
  if (tm_try_log_undo(self, TM_PATH_PLAIN_WRITE, address, size)) {
    __builtin_memcpy(address, &bits, size);
  } else if (__builtin_expect(tm_is_misaligned(address, size), 0)) {
    const uint64_t scattered = bits;
    tm_write_bytes(address, &scattered, size);
  } else {
    self->write(self, address, bits, size);
  }
}

TM_INLINE_ACCESS_ void tm_store_local(tm_thread* self, void* address, uint64_t bits, size_t size) {
  if (!tm_try_log_undo(self, TM_PATH_LOCAL_WRITE, address, size)) tm_log_local(address, size);
  __builtin_memcpy(address, &bits, size);
}

/* ---- Reductions ---- */

/* An address below every live frame. The operand keeps it from being taken before the frame that
 * holds `address` exists. */
TM_CONST_INLINE uintptr_t tm_stack_position(const void* address) {
  uintptr_t position;
#if defined(__x86_64__)
  __asm__("{mov %%rsp, %0|mov %0, rsp}" : "=r"(position) : "r"(address));
#elif defined(__aarch64__)
  __asm__("mov %0, sp" : "=r"(position) : "r"(address));
#else
  __asm__("mr %0, 1" : "=r"(position) : "r"(address));
#endif
  return position;
}

/* The compiler must not fuse the program's multiplication with our addition, which would round
 * differently. */
#if defined(__x86_64__)
#define TM_OPAQUE_(number) __asm__("" : "+x"(number))
#elif defined(__aarch64__)
#define TM_OPAQUE_(number) __asm__("" : "+w"(number))
#else
#define TM_OPAQUE_(number) __asm__("" : "+f"(number))
#endif

#define TM_FOLD_FLOATING_(type)                                         \
  do {                                                                  \
    type value_, by_;                                                   \
    __builtin_memcpy(&value_, cell, sizeof value_);                     \
    __builtin_memcpy(&by_, &operand, sizeof by_);                       \
    TM_OPAQUE_(by_);                                                    \
    if (op == 1) value_ += by_;                                         \
    if (op == 2) value_ *= by_;                                         \
    if (op == 3 ? by_ < value_ : op == 4 && by_ > value_) value_ = by_; \
    __builtin_memcpy(cell, &value_, sizeof value_);                     \
  } while (0)

/* *cell = *cell op operand, on private memory, for a valid kind. */
TM_INLINE void tm_fold(void* cell, uint64_t operand, unsigned kind) {
  const unsigned op = kind & 7, type = kind >> 3 & 3;
  const size_t size = (size_t)1 << (kind >> 5);
  if (type == TM_TYPE_FLOATING) {
    if (size == 8) TM_FOLD_FLOATING_(double);
    if (size == 4) TM_FOLD_FLOATING_(float);
    return;
  }
  /* With the sign bit flipped, signed numbers compare as unsigned ones do. */
  const uint64_t sign = type == TM_TYPE_SIGNED ? (uint64_t)1 << (8 * size - 1) : 0;
  uint64_t value = tm_bits_at(cell, size);
  value = op == 6 || (op == 1 && type == TM_TYPE_BOOL)       ? value | operand
          : op == 1                                          ? value + operand
          : op == 2                                          ? value * operand
          : op == 5                                          ? value & operand
          : op == 7                                          ? value ^ operand
          : ((operand ^ sign) < (value ^ sign)) == (op == 3) ? operand
                                                             : value;
  __builtin_memcpy(cell, &value, size);
}

/* Whether a double is zero, or from 2^-511 to below 2^513 in size. TwoSum raises no exception for
 * those but "inexact". The library takes the others. */
TM_CONST_INLINE int tm_is_moderate_(uint64_t bits) {
  const uint64_t top_exponent_bits_differ = (bits + ((uint64_t)1 << 61)) >> 62 & 1;
  return __builtin_expect(top_exponent_bits_differ != 0, 1) || bits << 1 == 0;
}

/* *sum += *value, and *value becomes what that has rounded away: Knuth's TwoSum. The compiler must
 * not simplify it, whatever its flags. */
TM_INLINE void tm_two_sum(double* sum, double* value) {
  const double old = *sum;
  TM_OPAQUE_(*value);
  *sum = old + *value;
  TM_OPAQUE_(*sum);
  double taken = *sum - old;
  TM_OPAQUE_(taken);
  double kept = *sum - taken, lost = *value - taken;
  TM_OPAQUE_(kept);
  TM_OPAQUE_(lost);
  kept = old - kept;
  TM_OPAQUE_(kept);
  *value = kept + lost;
}

/* *sum += value. Returns 0 if that has rounded: taking the larger term from a sum is exact, so it
 * leaves the other unless the sum rounded. */
TM_INLINE int tm_adds_exactly_(double* sum, double value) {
  const double old = *sum;
  TM_OPAQUE_(value);
  *sum = old + value;
  TM_OPAQUE_(*sum);
  double less_old = *sum - old, less_value = *sum - value;
  TM_OPAQUE_(less_old);
  TM_OPAQUE_(less_value);
  if (__builtin_expect(__builtin_islessgreater(less_old, value), 0)) return 0;
  return !__builtin_expect(__builtin_islessgreater(less_value, old), 0);
}

/* An exact sum has a cell of four doubles, whose first two take nearly every operand. No branch
 * here is hard to predict, so the cache misses of successive additions overlap. */
TM_INLINE int tm_try_add_to_cell_(double* cell, double value) {
  if (__builtin_expect(!tm_is_moderate_(tm_bits_at(&value, sizeof value)), 0)) return 0;
  double high = cell[0], low = cell[1];
  tm_two_sum(&high, &value);
  if (!tm_adds_exactly_(&low, value)) return 0;
  cell[0] = high;
  cell[1] = low;
  return 1;
}

TM_INLINE int tm_try_add_exactly(const tm_window* window, uintptr_t offset, uint64_t operand,
                                 size_t size) {
  if (__builtin_expect(!window->exact_distances, 0)) return 0;
  double value;
  float narrow;
  __builtin_memcpy(&value, &operand, sizeof value);
  __builtin_memcpy(&narrow, &operand, sizeof narrow);
  if (size == sizeof narrow) value = (double)narrow;
  offset *= 4 * sizeof value / size;
  const uintptr_t distance = window->exact_distances[offset >> TM_BLOCK_SHIFT];
  if (__builtin_expect(!distance, 0)) return 0;
  return tm_try_add_to_cell_((double*)(offset + distance), value);
}

TM_CONST_INLINE uintptr_t tm_window_key_(const void* address, unsigned kind) {
  return (uintptr_t)address + ((uintptr_t)kind << TM_KIND_SHIFT);
}

/* Null if the thread has none for that address and kind. */
TM_INLINE const tm_window* tm_window_of_(const tm_thread* self, uintptr_t key) {
  const tm_window* window = self->windows;
  while (window && key - window->key >= window->bytes) window = window->next;
  return window;
}

/* A thread that reads the copies stops this one: it clears free_bytes, fences every thread, and
 * waits until is_reducing is clear. Returns free_bytes. */
TM_INLINE uintptr_t tm_start_reducing_(tm_thread* self) {
  __atomic_store_n(&self->is_reducing, 1, __ATOMIC_RELAXED);
  __asm__("" : "+m"(self->free_bytes) : "m"(self->is_reducing));
  return __atomic_load_n(&self->free_bytes, __ATOMIC_RELAXED);
}

TM_INLINE void tm_stop_reducing_(tm_thread* self) {
  __atomic_store_n(&self->is_reducing, 0, __ATOMIC_RELEASE);
}

/* For any of the thread's windows, with or without an undo entry. */
TM_INLINE int tm_try_any_window(tm_thread* self, uintptr_t free_bytes, void* address,
                                uint64_t operand, unsigned kind) {
  const size_t size = (size_t)1 << (kind >> 5);
  const uintptr_t key = tm_window_key_(address, kind);
  const tm_window* window;
  uintptr_t offset = key - self->free_key, distance;
  if (__builtin_expect(offset < free_bytes, 1)) {
    distance = __atomic_load_n(&self->free_distances[offset >> TM_BLOCK_SHIFT], __ATOMIC_RELAXED);
    if (__builtin_expect(distance != 0, 1)) {
      tm_fold((void*)((uintptr_t)address + distance), operand, kind);
      return 1;
    }
    window = self->windows;
  } else {
    window = tm_window_of_(self, key);
    if (__builtin_expect(!window, 1)) return 0;
    if (!free_bytes && !(self->paths & TM_PATH_SPLIT)) return 0;
    offset = key - window->key;
    distance = __atomic_load_n(&window->distances[offset >> TM_BLOCK_SHIFT], __ATOMIC_RELAXED);
    if (distance) {
      void* cell = (void*)((uintptr_t)address + distance);
      if (!free_bytes && !tm_try_log_undo(self, TM_PATH_SPLIT, cell, size)) return 0;
      tm_fold(cell, operand, kind);
      return 1;
    }
  }
  const int is_real_sum = kind == tm_reduction_kind(TM_ADD, TM_TYPE_FLOATING, size);
  if (is_real_sum && __builtin_expect(!self->paths, 1) &&
      __builtin_expect(tm_try_add_exactly(window, offset, operand, size), 1)) {
    return 1;
  }
  return window->try_reduce(self, window->shadow, address, operand, free_bytes != 0);
}

TM_INLINE int tm_try_split(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  const int is_done = tm_try_any_window(self, tm_start_reducing_(self), address, operand, kind);
  tm_stop_reducing_(self);
  return is_done;
}

/* Null if the queue is full, or the location is misaligned or in the transaction's frames. */
TM_INLINE tm_queued_reduction* tm_append_to_queue(tm_thread* self, void* address, uint64_t operand,
                                                  unsigned kind) {
  tm_queued_reduction* entry = (tm_queued_reduction*)(void*)self->reduction_log.next;
  const uintptr_t bottom = tm_stack_position(address);
  if (__builtin_expect((char*)entry == self->reduction_log.end ||
                           tm_is_misaligned(address, (size_t)1 << (kind >> 5)) ||
                           (uintptr_t)address - bottom < self->stack_top - bottom,
                       0)) {
    return NULL;
  }
  entry->address = address;
  entry->operand = operand;
  entry->kind = kind;
  self->reduction_log.next = (char*)(entry + 1);
  return entry;
}

/* The path that may queue reductions of this kind, or 0. */
TM_CONST_INLINE uint32_t tm_queue_path(unsigned kind) {
  if (kind == tm_reduction_kind(TM_ADD, TM_TYPE_FLOATING, 8)) return TM_PATH_DOUBLE_SUM;
  if (kind == tm_reduction_kind(TM_ADD, TM_TYPE_FLOATING, 4)) return TM_PATH_FLOAT_SUM;
  return (kind & 7) == 0 || (kind >> 3 & 3) == TM_TYPE_FLOATING ? 0 : TM_PATH_QUEUED_REDUCTION;
}

TM_CONST_INLINE size_t tm_sum_slot(const void* address, unsigned kind) {
  return ((uintptr_t)address >> (kind >> 5)) % TM_SUM_SLOTS;
}

TM_INLINE int tm_try_queue(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  if (!(self->paths & tm_queue_path(kind))) return 0;
  if (tm_queue_path(kind) == TM_PATH_QUEUED_REDUCTION) {
    return tm_append_to_queue(self, address, operand, kind) != NULL;
  }
  /* The order of a floating-point sum matters, so a location has one entry: its pending value. */
  tm_queued_reduction** slot = &self->sums[tm_sum_slot(address, kind)];
  if (!*slot) return (*slot = tm_append_to_queue(self, address, operand, kind)) != NULL;
  if (__builtin_expect((*slot)->address != address, 0)) return 0;
  tm_fold(&(*slot)->operand, operand, kind);
  return 1;
}

/* The order of an integer sum does not matter, so it needs no pending value. */
TM_INLINE int tm_try_add_in_place(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  const size_t size = (size_t)1 << (kind >> 5);
  if (kind != tm_reduction_kind(TM_ADD, TM_TYPE_SIGNED, size) &&
      kind != tm_reduction_kind(TM_ADD, TM_TYPE_UNSIGNED, size)) {
    return 0;
  }
  if (!tm_try_log_undo(self, TM_PATH_PLAIN_WRITE, address, size)) return 0;
  const uint64_t sum = tm_bits_at(address, size) + operand;
  __builtin_memcpy(address, &sum, size);
  return 1;
}

TM_INLINE void tm_reduce(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  if (__builtin_expect(tm_try_split(self, address, operand, kind), 1)) return;
  if (__builtin_expect(tm_try_queue(self, address, operand, kind), 1)) return;
  if (tm_try_add_in_place(self, address, operand, kind)) return;
  self->reduce(self, address, operand, kind);
}

#ifdef __cplusplus
extern "C" {
#endif

/* Two reductions of `kind`, in one transaction. */
TM_API void tm_reduce_complex(void* address, uint64_t real, uint64_t imaginary, unsigned kind);

#ifdef __cplusplus
}
#endif

/* In a split array, the parts of a complex number need no common transaction. */
TM_INLINE_ACCESS_ int tm_try_split_number_(tm_thread* self, void* address, tm_operand_ operand,
                                           unsigned kind) {
  if (!tm_try_split(self, address, operand.real, kind)) return 0;
  if (operand.is_complex) {
    tm_reduce(self, (char*)address + ((size_t)1 << (kind >> 5)), operand.imaginary, kind);
  }
  return 1;
}

TM_INLINE_ACCESS_ void tm_reduce_number_(tm_thread* self, void* address, tm_operand_ operand,
                                         unsigned kind) {
  if (!operand.is_complex) {
    const int is_min_or_max = (kind & 7) == 3 || (kind & 7) == 4;
    if (!is_min_or_max || !operand.was_nan) tm_reduce(self, address, operand.real, kind);
  } else if (!tm_try_split_number_(self, address, operand, kind)) {
    tm_reduce_complex(address, operand.real, operand.imaginary, kind);
  }
}

#define TM_RDX_BY_(self, x, v, op) \
  tm_reduce_number_(self, TM_TARGET_(x), TM_OPERAND_(x, v), TM_KIND_OF_(x, op))

#endif
