/* Split data behaves as any other. */
#include "conformance/scalars.h"
#include "splitting.h"

TEST_CASE("semantics", "contended");

enum { CELLS = 1500 }; /* more than a block of any type but the smallest, and no multiple of one */

static const scalar_type* type;
static int op;
static union {
  uint64_t align;
  unsigned char bytes[(CELLS + 2) * 8];
} array, expected;

static void* cell_in(void* bytes, uint64_t index) {
  return (char*)bytes + (1 + index) * type->size;
}

/* Floats are powers of two, whose sums and products are the same in any order. */
static uint64_t operand_from(uint64_t random) {
  if (!type->is_floating) return type->from_random(random);
  const double wide = (random & 1 ? -1 : 1) * (random & 2 ? 2 : 0.5);
  const float narrow = (float)wide;
  return type->size == 8 ? tm_bits_at(&wide, 8) : tm_bits_at(&narrow, 4);
}

static void reduce_share(int id, bool is_plain) {
  uint64_t state = id;
  for (int step = 0; step < 600; step++) {
    const uint64_t index = next_random(&state) % CELLS, operand = operand_from(next_random(&state));
    if (is_plain) {
      void* cell = cell_in(expected.bytes, index);
      const uint64_t bits = type->apply(tm_bits_at(cell, type->size), operand, op);
      memcpy(cell, &bits, type->size);
    } else if (step % 100 < 90) {
      type->reduce(cell_in(array.bytes, index), operand, op);
    } else {
      TM_BEGIN();
      type->reduce(cell_in(array.bytes, index), operand, op);
      TM_END();
    }
  }
}

static void reduce_own_share(const test_thread* self) { reduce_share(self->id, false); }

LOOP_TEST(every_type_and_operator_gives_the_sequential_result, SCALAR_TYPES) {
  type = &scalar_types[_i];
  const unsigned family = type->is_floating ? TM_TYPE_FLOATING
                          : _i % 2          ? TM_TYPE_UNSIGNED
                                            : TM_TYPE_SIGNED;
  for (const char* each = operators_of(type); (op = (unsigned char)*each) != 0; each++) {
    uint64_t state = 99;
    for (int index = -1; index <= CELLS; index++) {
      const uint64_t bits = operand_from(next_random(&state));
      memcpy(cell_in(array.bytes, index), &bits, type->size);
    }
    expected = array;
    tm_split(cell_in(array.bytes, 0), CELLS, tm_reduction_kind(op, family, type->size));
    run_threads(2, reduce_own_share, NULL);
    reduce_share(0, true);
    reduce_share(1, true);
    EXPECT_EQ(type->read(cell_in(array.bytes, 7)),
              tm_bits_at(cell_in(expected.bytes, 7), type->size));
    TM_MERGE(cell_in(array.bytes, 0));
    EXPECT_THAT(memcmp(array.bytes, expected.bytes, sizeof array.bytes) == 0, "%s by %c",
                type->name, op);
  }
}

static long counts[4];

static void count_ten(const test_thread* self) {
  (void)self;
  for (int i = 0; i < 10; i++) TM_RDX(counts[1], 1, TM_ADD);
}

static void split_and_count_thirty(void) {
  TM_SPLIT(counts, 4, TM_ADD);
  run_threads(3, count_ten, NULL);
}

TEST(reductions_stay_with_their_threads_and_outlive_them) {
  split_and_count_thirty();
  EXPECT_EQ(counts[1], 0);
  EXPECT_EQ(TM_READ(counts[1]), 30);
  TM_MERGE(counts);
  EXPECT_EQ(counts[1], 30);
  TM_RDX(counts[1], 1, TM_ADD);
  EXPECT_EQ(counts[1], 31);
}

TEST(a_write_discards_them_and_another_operator_applies_to_their_total) {
  split_and_count_thirty();
  TM_RDX(counts[1], 2, TM_MUL);
  TM_RDX(counts[1], 1, TM_ADD);
  EXPECT_EQ(TM_READ(counts[1]), 61);
  TM_WRITE(counts[1], 5);
  TM_RDX(counts[1], 1, TM_ADD);
  TM_MERGE(counts);
  EXPECT_EQ(counts[1], 6);
}

TEST(accesses_may_cover_part_of_an_element_or_several) {
  static _Alignas(8) uint16_t halves[8];
  TM_SPLIT(&halves[1], 6, TM_ADD);
  for (int i = 0; i < 8; i++) TM_RDX(halves[i], 0x100 + i, TM_ADD);
  uint16_t seen[8];
  tm_read_bytes(seen, halves, sizeof seen);
  for (int i = 0; i < 8; i++) EXPECT_EQ(seen[i], 0x100 + i);
  TM_WRITE(*(uint8_t*)&halves[2], 0x55);
  tm_write_bytes(&halves[4], (uint16_t[4]){0}, 8);
  TM_MERGE(&halves[1]);
  EXPECT(memcmp(halves, (uint16_t[8]){0x100, 0x101, 0x155, 0x103}, sizeof halves) == 0);
}

TEST(a_rollback_takes_reductions_and_writes_back) {
  static volatile int attempts;
  split_and_count_thirty();
  TM_BEGIN();
  TM_RDX(counts[1], 100, TM_ADD);
  TM_RDX(counts[1], 100, TM_ADD);
  if (TM_TRY()) {
    TM_RDX(counts[1], 1000, TM_ADD);
    if (attempts > 0) TM_WRITE(counts[1], -1);
    TM_CANCEL();
  }
  if (attempts++ < 2 && !engine_has(ROLLS_BACK_DIRECT_STORES)) TM_RESTART();
  TM_END();
  if (TM_TRY()) {
    TM_WRITE(counts[1], 0);
    TM_RDX(counts[2], 7, TM_ADD);
    TM_CANCEL();
  }
  TM_MERGE(counts);
  EXPECT_EQ(counts[1], 230);
  EXPECT_EQ(counts[2], 0);
}

TEST(an_irrevocable_transaction_sees_them) {
  split_and_count_thirty();
  TM_BEGIN();
  TM_RDX(counts[1], 1, TM_ADD);
  TM_IRREVOCABLE();
  EXPECT_EQ(TM_READ(counts[1]), 31);
  TM_END();
}

static long ordinary;

/* Lone reductions go to 0 and then 1. Transactions move one from `ordinary` to 2. */
static void reduce_or_audit(const test_thread* self) {
  for (long step = 0; step < scaled(self->id == 0 ? 150 : 15000); step++) {
    if (self->id == 0) {
      TM_BEGIN();
      const long second = TM_READ(counts[1]), lead = TM_READ(counts[0]) - second;
      EXPECT_THAT(lead >= 0 && lead < self->count, "the first count leads by %ld", lead);
      EXPECT_EQ(TM_READ(counts[2]) + TM_READ(ordinary), 0);
      EXPECT_EQ(TM_READ(counts[1]), second);
      TM_WRITE(counts[3], TM_READ(counts[3]) + 1);
      TM_END();
      if (step % 4 == 0) let_others_run();
    } else if (step % 50 == 0) {
      TM_BEGIN();
      TM_RDX(counts[2], 1, TM_ADD);
      TM_RDX(ordinary, -1, TM_ADD);
      TM_END();
    } else {
      for (int i = 0; i < 4; i++) TM_RDX(counts[i], i != 2, TM_ADD);
    }
  }
}

TEST(readers_see_one_moment_while_others_reduce) {
  TM_SPLIT(counts, 4, TM_ADD);
  run_plain_threads(3, reduce_or_audit, NULL);
  TM_MERGE(counts);
  EXPECT_EQ(counts[0] + counts[2], 2 * scaled(15000));
  EXPECT_EQ(counts[3], counts[0] + scaled(150));
}

TEST(an_array_that_is_read_all_the_time_rests_and_then_wakes) {
  SKIP_UNLESS(!engine_has_round());
  TM_SPLIT(counts, 4, TM_ADD);
  long added = 0;
  for (; tm_stat("split_rests") == 0; added++) {
    TM_RDX(counts[0], 1, TM_ADD);
    for (int reads = 0; reads < 50; reads++) EXPECT_EQ(TM_READ(counts[0]), added + 1);
  }
  for (; counts[0] == added; added++) TM_RDX(counts[0], 1, TM_ADD);
  TM_MERGE(counts);
  EXPECT_EQ(counts[0], added);
}

static double sums[100];
static int highest, lowest = 1000;
static bool any;

static void use_several(const test_thread* self) {
  for (int i = 0; i < 100; i++) {
    TM_RDX(sums[i], 0.5, TM_ADD);
    TM_RDX(highest, i + self->id, TM_MAX);
    TM_RDX(lowest, i - self->id, TM_MIN);
    TM_RDX(any, i == 50, TM_ADD);
  }
}

TEST(several_arrays_are_split_at_once_and_merged_in_any_order) {
  TM_SPLIT(&highest, 1, TM_MAX);
  TM_SPLIT(&lowest, 1, TM_MIN);
  TM_SPLIT(&any, 1, TM_ADD);
  for (int step = 1; step <= 3; step++) {
    TM_SPLIT(sums, 100, TM_ADD);
    run_threads(3, use_several, NULL);
    TM_MERGE(sums);
    EXPECT_FLOAT_EQ(sums[99], 1.5 * step);
  }
  TM_MERGE(&highest);
  TM_MERGE(&any);
  TM_MERGE(&lowest);
  EXPECT(highest == 101 && lowest == -2 && tm_bits_at(&any, 1) == 1);
}

static void split_again_and_again(const test_thread* self) {
  for (long step = 0; step < scaled(self->id == 0 ? 100 : 20000); step++) {
    if (self->id != 0) {
      TM_RDX(counts[step % 4], 1, TM_ADD);
    } else {
      TM_SPLIT(counts, 4, TM_ADD);
      let_others_run();
      TM_MERGE(counts);
    }
  }
}

TEST(a_reduction_that_races_with_a_split_or_a_merge_is_not_lost) {
  run_plain_threads(3, split_again_and_again, NULL);
  EXPECT_EQ(counts[0] + counts[1] + counts[2] + counts[3], 2 * scaled(20000));
}
