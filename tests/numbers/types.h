/* The types that the macros take in both languages. tests/cpp/refusals.c has those they refuse. */
#include <math.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE(LANGUAGE "-types", "");

#pragma GCC diagnostic ignored "-Wpedantic"
#ifdef __clang__
#pragma clang diagnostic ignored "-Wunknown-warning-option"
#pragma clang diagnostic ignored "-Wbit-int-extension"
#endif

/* It copies the bytes of a T, which may be no more than bits. */
#define EXPECT_COPIED(T, ...)                                                            \
  do {                                                                                   \
    typedef T type;                                                                      \
    static type from = __VA_ARGS__, to, local;                                           \
    TM_WRITE(to, TM_READ(from));                                                         \
    TM_LOCAL_WRITE(local, TM_READ(to));                                                  \
    EXPECT_THAT(tm_bits_at(&local, sizeof local) == tm_bits_at(&from, sizeof from), #T); \
  } while (0)

#define EXPECT_REDUCED(T, start, op, operand, expected)    \
  do {                                                     \
    typedef T type;                                        \
    static type location;                                  \
    location = (type)(start);                              \
    TM_RDX(location, operand, op);                         \
    EXPECT_THAT(location == (type)(expected), #T " " #op); \
  } while (0)

typedef struct halves {
  short low, high;
} halves;
typedef union either {
  double real;
  long whole;
} either;
typedef short lanes __attribute__((vector_size(8)));
typedef enum direction { DOWN = -1, STILL, UP } direction;

static char text[8];

TEST(any_type_of_a_word_is_copied) {
  EXPECT_COPIED(bool, true);
  EXPECT_COPIED(direction, DOWN);
  EXPECT_COPIED(char*, text);
  EXPECT_COPIED(halves, {1, -2});
  EXPECT_COPIED(either, {1.5});
  EXPECT_COPIED(lanes, {1, 2, 3, 4});
  EXPECT_COPIED(_Complex float, 1.5F);
  EXPECT_COPIED(_Complex int, -3);
#if defined(__FLT16_MAX__) && defined(__x86_64__)
  EXPECT_COPIED(_Float16, 1);
#endif
}

TEST(a_reduction_follows_the_type) {
  EXPECT_REDUCED(bool, true, TM_ADD, true, true);
  EXPECT_REDUCED(bool, false, TM_OR, 256, true);
  EXPECT_REDUCED(direction, UP, TM_MIN, DOWN, DOWN);
  EXPECT_REDUCED(char*, text, TM_ADD, 3, text + 3);
  EXPECT_REDUCED(char*, text, TM_MAX, text + 2, text + 2);
  EXPECT_REDUCED(signed char, 1, TM_MIN, -1, -1);
  EXPECT_REDUCED(_Complex int, 5, TM_XOR, 4, 1);
#ifdef __BITINT_MAXWIDTH__
  EXPECT_REDUCED(_BitInt(32), 1, TM_MIN, -1, -1);
  EXPECT_REDUCED(unsigned _BitInt(8), 200, TM_MAX, 1, 200);
#endif
}

TEST(an_operand_is_converted_first) {
  const struct { int bits : 4; } field = {-2};
  EXPECT_REDUCED(long, 5, TM_ADD, field.bits, 3);
  EXPECT_REDUCED(long, 5, TM_ADD, (__int128)1 << 64 | 2, 7);
  EXPECT_REDUCED(long, 5, TM_MUL, 2.5, 10);
  EXPECT_REDUCED(double, 5, TM_ADD, (char)2, 7);
  EXPECT_REDUCED(float, 5, TM_ADD, 0.5L, 5.5);
}

TEST(an_integer_skips_nan_too) {
  static volatile double missing = NAN;
  EXPECT_REDUCED(int, 5, TM_MIN, missing, 5);
  EXPECT_REDUCED(int, -5, TM_MAX, missing, -5);
  EXPECT_REDUCED(bool, false, TM_MAX, missing, false);
}

TEST(each_argument_is_evaluated_once) {
  static volatile long cells[2];
  int at = 0, by = 0, op = 0;
  TM_RDX(cells[at++], ++by, "+*"[op++]);
  EXPECT(at == 1 && by == 1 && op == 1 && TM_READ(cells[0]) == 1);
}
