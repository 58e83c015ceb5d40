/* The one meaning of TM_RDX: pending values, and when they are folded. */
#include <limits.h>
#include <math.h>

#include <tm/tm.h>

#include "scalars.h"
#include "support/suite.h"

TEST_CASE("reductions", "semantics");

/* Adding 1 to these rounds back to them, and adding 2 does not: the sum shows the grouping. */
static const double big = 0x1p53;
static const float big_float = 0x1p24F;

static void check_operator_pair(const scalar_type* type, int first, int second, uint64_t* random) {
  uint64_t v[4];
  for (int i = 0; i < LENGTH_OF(v); i++) v[i] = type->from_random(next_random(random));
  const uint64_t pending = type->apply(v[1], v[2], first);
  const uint64_t expected = first == second
                                ? type->apply(v[0], type->apply(pending, v[3], first), first)
                                : type->apply(type->apply(v[0], pending, first), v[3], second);
  uint64_t x = v[0];
  TM_BEGIN();
  type->reduce(&x, v[1], first);
  type->reduce(&x, v[2], first);
  type->reduce(&x, v[3], second);
  TM_END();
  EXPECT_THAT(x == expected, "%s, %c then %c: %#lx, not %#lx", type->name, first, second, x,
              expected);
}

EACH_THREAD_TEST(every_pair_of_operators_on_every_type) {
  uint64_t random = test_seed() + self->id;
  for (const scalar_type* type = scalar_types; type < scalar_types + SCALAR_TYPES; type++) {
    for (const char* first = operators_of(type); *first; first++) {
      for (const char* second = operators_of(type); *second; second++) {
        check_operator_pair(type, *first, *second, &random);
      }
    }
  }
}

EACH_THREAD_TEST(operands_fold_left_to_right_before_they_meet_the_location) {
  double x = big;
  float y = big_float;
  double z = 1;
  TM_BEGIN();
  TM_RDX(x, 1, TM_ADD);
  TM_RDX(y, 1, TM_ADD);
  TM_RDX(x, 1, TM_ADD);
  TM_RDX(y, 1, TM_ADD);
  TM_RDX(z, 1, TM_ADD);
  TM_RDX(z, big, TM_ADD);
  TM_RDX(z, -big, TM_ADD);
  TM_END();
  EXPECT_FLOAT_EQ(x, big + 2);
  EXPECT_FLOAT_EQ(y, big_float + 2);
  EXPECT_FLOAT_EQ(z, 1);
}

EACH_THREAD_TEST(misaligned_locations_fold_in_the_same_order) {
  struct __attribute__((packed, aligned(8))) {
    char tag;
    double summed, read, cancelled;
    float written;
  } packed = {'t', big, big, big, 1};
  TM_BEGIN();
  for (int i = 0; i < 2; i++) {
    TM_RDX(packed.summed, 1, TM_ADD);
    TM_RDX(packed.read, 1, TM_ADD);
    EXPECT_FLOAT_EQ(TM_READ(packed.read), big);
    TM_RDX(packed.cancelled, 1, TM_ADD);
    if (TM_TRY()) {
      TM_RDX(packed.cancelled, 8, TM_MUL);
      TM_CANCEL();
    }
    TM_WRITE(packed.written, big_float);
    TM_RDX(packed.written, 1, TM_ADD);
    TM_RDX(packed.written, 1, TM_ADD);
  }
  TM_END();
  EXPECT(packed.tag == 't' && packed.summed == big + 2 && packed.read == big);
  EXPECT(packed.cancelled == big + 2 && packed.written == big_float + 2);
}

EACH_THREAD_TEST(a_long_run_of_integer_reductions_keeps_its_order) {
  uint32_t x = 1;
  uint32_t expected = 1;
  for (uint32_t length = 1; length < 5000; length *= 3) {
    TM_BEGIN();
    for (uint32_t i = 0; i < length; i++) TM_RDX(x, 2 * i + 3, i % 2 ? TM_ADD : TM_MUL);
    TM_END();
    for (uint32_t i = 0; i < length; i++)
      expected = i % 2 ? expected + 2 * i + 3 : expected * (2 * i + 3);
    EXPECT_EQ(x, expected);
  }
}

EACH_THREAD_TEST(the_pending_value_starts_from_the_first_operand) {
  double x = -0.0;
  TM_BEGIN();
  TM_RDX(x, -0.0, TM_ADD); /* starting from the neutral +0 would lose the sign */
  TM_END();
  EXPECT(signbit(x));
}

EACH_THREAD_TEST(a_read_folds_the_pending_value) {
  double x = big;
  double y = big;
  TM_BEGIN();
  TM_RDX(x, 1, TM_ADD);
  EXPECT_FLOAT_EQ(TM_READ(x), big);
  TM_RDX(x, 1, TM_ADD);
  double seen;
  TM_RDX(y, 1, TM_ADD);
  tm_read_bytes(&seen, &y, sizeof y);
  TM_RDX(y, 1, TM_ADD);
  TM_END();
  EXPECT(x == big && y == big && seen == big);
}

EACH_THREAD_TEST(another_operator_folds_the_pending_value) {
  double x = big;
  TM_BEGIN();
  TM_RDX(x, 1, TM_ADD);
  TM_RDX(x, 1, TM_MUL);
  TM_RDX(x, 1, TM_ADD);
  TM_END();
  EXPECT_FLOAT_EQ(x, big);
}

EACH_THREAD_TEST(a_write_discards_the_pending_value) {
  long x = 1;
  double y = 1;
  double z = 1;
  TM_BEGIN();
  TM_RDX(x, 10, TM_ADD);
  TM_RDX(y, 10, TM_MUL);
  TM_RDX(z, 10, TM_ADD);
  TM_WRITE(x, 5);
  TM_WRITE(y, 5);
  tm_write_bytes(&z, &big, sizeof z);
  TM_END();
  EXPECT(x == 5 && y == 5 && z == big);
}

EACH_THREAD_TEST(reductions_after_a_write_or_a_read_are_pending_too) {
  double written = 0;
  double read = big;
  TM_BEGIN();
  TM_WRITE(written, TM_READ(read));
  for (int i = 0; i < 2; i++) {
    TM_RDX(written, 1, TM_ADD);
    TM_RDX(read, 1, TM_ADD);
  }
  TM_END();
  EXPECT_FLOAT_EQ(written, big + 2);
  EXPECT_FLOAT_EQ(read, big + 2);
}

EACH_THREAD_TEST(two_floats_in_one_word_fold_separately) {
  _Alignas(8) float pair[2] = {big_float, 3};
  TM_BEGIN();
  TM_RDX(pair[0], 1, TM_ADD);
  TM_RDX(pair[1], 2, TM_MUL);
  EXPECT_FLOAT_EQ(TM_READ(pair[1]), 6);
  TM_RDX(pair[0], 1, TM_ADD);
  TM_END();
  EXPECT_FLOAT_EQ(pair[0], big_float + 2);
  EXPECT_FLOAT_EQ(pair[1], 6);
}

EACH_THREAD_TEST(an_integer_does_not_fold_the_float_in_its_word) {
  _Alignas(8) struct {
    int count;
    float sum;
  } x = {0, big_float};
  TM_BEGIN();
  TM_RDX(x.sum, 1, TM_ADD);
  TM_RDX(x.count, -1, TM_ADD);
  TM_WRITE(x.count, TM_READ(x.count) - 1);
  TM_RDX(x.count, 1, TM_XOR);
  TM_RDX(x.sum, 1, TM_ADD);
  TM_END();
  EXPECT_EQ(x.count, -1);
  EXPECT_FLOAT_EQ(x.sum, big_float + 2);
}

EACH_THREAD_TEST(a_nested_transaction_does_not_fold) {
  double x = big;
  TM_BEGIN();
  TM_RDX(x, 0.5, TM_ADD);
  TM_BEGIN();
  TM_RDX(x, 0.5, TM_ADD);
  TM_END();
  if (TM_TRY()) {
    TM_RDX(x, 0.5, TM_ADD);
    TM_END();
  }
  if (TM_TRY()) {
    TM_RDX(x, 64, TM_ADD);
    EXPECT_FLOAT_EQ(TM_READ(x), big + 66);
    TM_CANCEL();
  }
  TM_RDX(x, 0.5, TM_ADD);
  TM_END();
  EXPECT_FLOAT_EQ(x, big + 2);
}

EACH_THREAD_TEST(an_irrevocable_transaction_folds_like_any_other) {
  double x = big;
  TM_BEGIN();
  TM_RDX(x, 1, TM_ADD);
  TM_IRREVOCABLE();
  TM_RDX(x, 1, TM_ADD);
  TM_END();
  EXPECT_FLOAT_EQ(x, big + 2);
}

EACH_THREAD_TEST(integers_wrap_without_carrying_into_a_neighbour) {
  _Alignas(8) struct {
    uint8_t byte;
    int8_t guard;
    int16_t half;
    int32_t whole;
  } x = {UINT8_MAX, 0, INT16_MIN, INT32_MAX};
  long wide = LONG_MAX;
  TM_BEGIN();
  TM_RDX(x.byte, 2, TM_ADD);
  TM_RDX(x.half, -1, TM_ADD);
  TM_RDX(x.whole, 2, TM_MUL);
  TM_RDX(wide, 1, TM_ADD);
  TM_END();
  EXPECT(x.byte == 1 && x.guard == 0 && x.half == INT16_MAX && x.whole == -2 && wide == LONG_MIN);
}

EACH_THREAD_TEST(a_bool_stays_zero_or_one) {
  bool x = true;
  TM_BEGIN();
  TM_RDX(x, true, TM_ADD);
  TM_RDX(x, 2, TM_ADD);
  TM_END();
  EXPECT(memcmp(&x, &(bool){true}, 1) == 0);
}

EACH_THREAD_TEST(accesses_of_other_widths_see_a_pending_value) {
  union {
    uint64_t word;
    uint32_t halves[2];
  } wide = {UINT32_MAX}, narrow = {0}, mixed = {0};
  TM_BEGIN();
  TM_RDX(wide.word, 1, TM_ADD);
  EXPECT_EQ(TM_READ(wide.halves[1]), 1);
  TM_RDX(narrow.halves[1], 1, TM_ADD);
  EXPECT_EQ(TM_READ(narrow.word), 1L << 32);
  TM_RDX(mixed.word, 0x300000003, TM_ADD);
  TM_WRITE(mixed.halves[0], 9);
  TM_END();
  EXPECT(wide.word == 1L << 32 && narrow.word == 1L << 32 && mixed.word == 0x300000009);
}

EACH_THREAD_TEST(many_locations_stay_pending_at_once) {
  enum { LOCATIONS = 1500 };
  double values[LOCATIONS];
  for (int i = 0; i < LOCATIONS; i++) values[i] = big + 4 * i;
  TM_BEGIN();
  for (int i = 0; i < 2 * LOCATIONS; i++) TM_RDX(values[i % LOCATIONS], 1, TM_ADD);
  TM_END();
  for (int i = 0; i < LOCATIONS; i++) EXPECT_FLOAT_EQ(values[i], big + 4 * i + 2);
}
