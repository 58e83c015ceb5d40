/* The inline part of TM_RDX_N. Programs use the macro of <tm/tm.h>. */
#ifndef LIBTM_ROWS_H
#define LIBTM_ROWS_H

#include "access.h"

#ifdef __cplusplus
extern "C" {
#endif

/* `count` reductions of `kind`, whose operands have the type of the locations. */
TM_API void tm_reduce_row(void* to, const void* from, size_t count, unsigned kind);

/* Room for converted operands, which the caller frees. Null inside a transaction, where a rollback
 * would lose it, and where a row may as well go in pieces. */
TM_API void* tm_allocate_row(size_t count, size_t size);

#ifdef __cplusplus
}
#endif

/* Returns how many elements, from the first, have gone to the thread's copy of a split array. */
TM_INLINE size_t tm_try_split_row_(tm_thread* self, void* to, const void* from, size_t count,
                                   unsigned kind) {
  const size_t size = (size_t)1 << (kind >> 5), block = (size_t)1 << TM_BLOCK_SHIFT;
  const uintptr_t key = tm_window_key_(to, kind);
  const tm_window* window = tm_start_reducing_(self) ? tm_window_of_(self, key) : NULL;
  size_t done = 0;
  if (__builtin_expect(window && !tm_is_misaligned(to, size), 1)) {
    const uintptr_t offset = key - window->key, left = (window->bytes - offset) / size;
    const uintptr_t distance =
        __atomic_load_n(&window->distances[offset >> TM_BLOCK_SHIFT], __ATOMIC_RELAXED);
    if (__builtin_expect(distance && count <= left && count <= (block - offset % block) / size,
                         1)) {
#pragma GCC unroll 8
      for (done = 0; done < count; done++) {
        tm_fold((void*)((uintptr_t)to + distance + done * size),
                tm_bits_at((const char*)from + done * size, size), kind);
      }
    } else {
      done = window->try_reduce_row(self, window->shadow, to, from, count < left ? count : left);
    }
  }
  tm_stop_reducing_(self);
  return done;
}

TM_INLINE_ACCESS_ void tm_reduce_row_(tm_thread* self, void* to, const void* from, size_t count,
                                      unsigned kind) {
  enum { tm_longest_inline_ = 32 }; /* the library's loops use vector instructions */
  const size_t done =
      count <= tm_longest_inline_ ? tm_try_split_row_(self, to, from, count, kind) : 0;
  if (__builtin_expect(done == count, 1)) return;
  const size_t skipped = done << (kind >> 5);
  tm_reduce_row((char*)to + skipped, (const char*)from + skipped, count - done, kind);
}

/* A NaN that an integer's minimum or maximum skips becomes an operand that changes nothing. */
TM_INLINE void tm_put_operand_(char* place, tm_operand_ operand, unsigned kind) {
  const size_t size = (size_t)1 << (kind >> 5);
  const unsigned op = kind & 7, type = kind >> 3 & 3;
  const uint64_t lowest = type == TM_TYPE_SIGNED ? (uint64_t)1 << (8 * size - 1) : 0;
  if (operand.was_nan && op == 3) operand.real = type == TM_TYPE_BOOL ? 1 : ~lowest;
  if (operand.was_nan && op == 4) operand.real = lowest;
  __builtin_memcpy(place, &operand.real, size);
  if (operand.is_complex) __builtin_memcpy(place + size, &operand.imaginary, size);
}

static inline __attribute__((unused)) void tm_free_row_(char** row) { __builtin_free(*row); }

#ifdef __cplusplus
#define TM_AUTO_ auto
#define TM_IS_SAME_TYPE_(x, y)                                        \
  std::is_same_v<typename ::libtm::detail::Number<decltype(x)>::Type, \
                 std::remove_cv_t<std::remove_reference_t<decltype(y)>>>
#else
#define TM_AUTO_ __auto_type
#define TM_IS_SAME_TYPE_(x, y) __builtin_types_compatible_p(TM_TYPE_OF_(x), TM_TYPE_OF_(y))
#endif

#define TM_RDX_N_BY_(self, to, from, count, op)                                   \
  __extension__({                                                                 \
    TM_AUTO_ tm_to_ = (to) + 0;                                                   \
    TM_AUTO_ tm_from_ = (from) + 0;                                               \
    const size_t tm_count_ = (size_t)(count), tm_parts_ = TM_PARTS_OF_(*tm_to_);  \
    const unsigned tm_kind_ = TM_KIND_OF_(*tm_to_, op);                           \
    if (TM_IS_SAME_TYPE_(*tm_to_, *tm_from_)) {                                   \
      tm_reduce_row_(self, TM_TARGET_(*tm_to_), (const void*)(uintptr_t)tm_from_, \
                     tm_count_* tm_parts_, tm_kind_);                             \
    } else {                                                                      \
      TM_CONVERT_AND_REDUCE_(self);                                               \
    }                                                                             \
  })

/* Its caller's operands have another type than the locations. */
#define TM_CONVERT_AND_REDUCE_(self)                                                         \
  uint64_t tm_short_row_[64];                                                                \
  const size_t tm_size_ = sizeof *tm_to_, tm_fitting_ = sizeof tm_short_row_ / tm_size_;     \
  __attribute__((cleanup(tm_free_row_))) char* tm_long_row_ =                                \
      tm_count_ > tm_fitting_ ? (char*)tm_allocate_row(tm_count_, tm_size_) : NULL;          \
  char* const tm_row_ = tm_long_row_ ? tm_long_row_ : (char*)tm_short_row_;                  \
  for (size_t tm_done_ = 0, tm_k_; tm_done_ < tm_count_; tm_done_ += tm_k_) {                \
    for (tm_k_ = 0; tm_done_ + tm_k_ < tm_count_ && (tm_long_row_ || tm_k_ < tm_fitting_);   \
         tm_k_++) {                                                                          \
      tm_put_operand_(tm_row_ + tm_k_ * tm_size_,                                            \
                      TM_OPERAND_(*tm_to_, tm_from_[tm_done_ + tm_k_]), tm_kind_);           \
    }                                                                                        \
    tm_reduce_row_(self, TM_TARGET_(tm_to_[tm_done_]), tm_row_, tm_k_* tm_parts_, tm_kind_); \
  }                                                                                          \
  (void)0

#endif
