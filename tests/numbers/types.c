/* The types that the macros take in C. */
#define LANGUAGE "c"
#include "types.h"

TEST(atomic_ones_count_as_plain) {
  static _Atomic int whole = 1;
  static _Atomic double real = 1;
  TM_RDX(whole, -1, TM_MIN);
  TM_RDX(real, 0.5, TM_ADD);
  EXPECT(TM_READ(whole) == -1 && TM_READ(real) == 1.5);
}

TEST(a_pointer_may_lead_to_rows_of_variable_length) {
  const size_t length = (size_t)_i + 2;
  char(*row)[length] = NULL;
  TM_WRITE(row, (void*)text);
  TM_RDX(row, length, TM_ADD);
  EXPECT(*TM_READ(row) == text + length);
}

#if defined(__FLT32_MAX__) && !defined(__clang__)
TEST(so_do_other_names_of_float_and_double) {
  EXPECT_REDUCED(_Float32, 1, TM_ADD, 0.5, 1.5);
  EXPECT_REDUCED(_Float64, -1, TM_MAX, -0.5, -0.5);
  EXPECT_REDUCED(_Complex _Float64, 1, TM_ADD, 0.5, 1.5);
}
#endif

#ifdef __DEC32_MAX__
TEST(a_decimal_number_is_copied) { EXPECT_COPIED(_Decimal64, 15); }
#endif
