// A compound assignment on a var leaves what it leaves in the plain type.
#include <chrono>
#include <climits>
#include <cmath>

#include "helpers.hpp"

using libtm::atomically;
using libtm::op;
using libtm::var;

TEST_CASE("assignments", "cpp");

namespace {

// Outside a transaction, and inside each kind.
template <class T, class Statement>
void expect_as_plain(T start, Statement statement, const char* text) {
  T plain = start;
  statement(plain);
  var<T> outside{start};
  var<T> inside{start};
  var<T> in_macros{start};
  statement(outside);
  atomically([&] { statement(inside); });
  TM_BEGIN();
  statement(in_macros);
  TM_END();
  EXPECT_THAT(outside.load() == plain && inside.load() == plain && in_macros.load() == plain,
              "%s differs from the plain type", text);
}

#define EXPECT_AS_PLAIN(start, statement) \
  expect_as_plain(                        \
      start, [&](auto& x) { statement; }, #start ": " #statement)

template <op Op, class T, class U>
T reduced(T value, U operand) {
  libtm::reduce<Op>(value, operand);
  return value;
}

}  // namespace

TEST(an_integer_takes_a_fraction) {
  EXPECT_AS_PLAIN(200L, x *= 0.75);
  EXPECT_AS_PLAIN(-3, x += 0.5);
  EXPECT_AS_PLAIN(3, x -= 0.5F);
  EXPECT_AS_PLAIN(10U, x += -2.0);
  EXPECT_AS_PLAIN(-2'000'000'000, x += 3e9);
  EXPECT_AS_PLAIN((1 << 24) + 1, x += 2.0F);
  EXPECT_AS_PLAIN((1L << 53) + 1, x *= 1.0);
}

TEST(a_float_rounds_once) {
  EXPECT_AS_PLAIN(1.0F, x += 0x1.00000001p-24);
  EXPECT_AS_PLAIN(1e-30F, x *= 1e50);
  EXPECT_AS_PLAIN(1.0, x += 0x1.002p-53L);
  EXPECT_AS_PLAIN(1.5F, x -= 3U);
  EXPECT_AS_PLAIN(1.5L, x *= 3);
}

TEST(integers_of_other_widths_wrap) {
  EXPECT_AS_PLAIN(uint8_t{200}, x += 1000);
  EXPECT_AS_PLAIN(5L, x -= 7U);
  EXPECT_AS_PLAIN(5U, x *= -3L);
  EXPECT_AS_PLAIN(-1L, x &= 0xf0U);
}

LOOP_TEST(a_bool_is_computed_as_an_integer, 2) {
  const bool start = _i != 0;
  EXPECT_AS_PLAIN(start, x += -1);
  EXPECT_AS_PLAIN(start, x -= true);
  EXPECT_AS_PLAIN(start, x &= 2);
  EXPECT_AS_PLAIN(start, x ^= 2);
  EXPECT_AS_PLAIN(start, x |= 2);
  EXPECT_AS_PLAIN(start, x /= 2);
}

TEST(an_operand_counts_as_the_number_that_it_stands_for) {
  enum { kThree = 3 };
  struct Half {
    operator double() { return 0.5; }
  } half;
  struct {
    int bits : 4;
  } field{-2};
  const var<double> rate{1.5};
  EXPECT_AS_PLAIN(100L, x *= rate);
  EXPECT_AS_PLAIN(100L, x *= half);
  EXPECT_AS_PLAIN(100L, x += kThree);
  EXPECT_AS_PLAIN(100L, x += field.bits);
  EXPECT_AS_PLAIN(100L, x += x);
  var<long> braced{1};
  braced += {2};
  EXPECT_EQ(braced, 3);
}

TEST(other_operators_and_types_read_and_write) {
  static int cells[4];
  EXPECT_AS_PLAIN(7, x /= 0.5);
  EXPECT_AS_PLAIN(-7, x %= 4L);
  EXPECT_AS_PLAIN(3L, x <<= 40);
  EXPECT_AS_PLAIN(-64, x >>= 2U);
  EXPECT_AS_PLAIN(cells + 1, x += 2);
  EXPECT_AS_PLAIN(std::chrono::seconds(5), x -= std::chrono::minutes(1));
}

TEST(reduce_does_not_narrow_its_operand_first) {
  EXPECT_EQ(reduced<op::mul>(40L, 2.5), 100);
  EXPECT_EQ(reduced<op::min>(uint8_t{100}, 257), 100);
  EXPECT_EQ(reduced<op::max>(uint8_t{100}, -1), 100);
  EXPECT_EQ(reduced<op::min>(5, UINT_MAX), 5);
  EXPECT_EQ(reduced<op::min>(5, HUGE_VAL), 5);
  EXPECT_EQ(reduced<op::max>(5, 7.5), 7);
}

// A rival changes the variables between the assignments and the commit.
TRAIT_TEST(an_assignment_stays_a_reduction_if_that_gives_the_same, CONFLICTS_ONLY_ON_READS) {
  static var<int> whole;
  static var<float> real;
  static var<bool> flag;
  static test_flag has_assigned;
  static test_flag has_overwritten;
  static int attempts;
  const auto race = [](const test_thread* self) {
    if (self->id == 1) {
      await_flag(&has_assigned);
      atomically([] { whole = 10, real = 10, flag = true; });
      return raise_flag(&has_overwritten);
    }
    atomically([] {
      ++attempts;
      whole += 1L, whole -= 3.0, real += 0.5, real -= 2, flag ^= 1;
      raise_flag(&has_assigned);
      await_flag(&has_overwritten);
    });
  };
  run_threads(2, race, nullptr);
  EXPECT(attempts == 1 && whole == 8 && real == 8.5F && !flag);
}

THREADS_TEST(one_that_reads_is_atomic_outside_a_transaction) {
  static var<long> total;
  const auto add = [](const test_thread* /*self*/) {
    for (long round = 0; round < scaled(2000); ++round) total += 1.5;
  };
  run_threads(threads, add, nullptr);
  EXPECT_EQ(total, threads * scaled(2000));
}
