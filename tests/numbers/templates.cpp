// The types that libtm::load, store, reduce, var and split take.
#include <array>
#include <cfenv>
#include <cmath>
#include <complex>
#include <tm/tm.hpp>
#include <utility>

#include "support/suite.h"

using libtm::op;
using libtm::var;

TEST_CASE("templates", "");

namespace {

// As Eigen's fixed-size vectors are: not trivially copyable.
struct Vector {
  using value_type = double;
  enum { SizeAtCompileTime = 3 };

  Vector() = default;
  Vector(double x, double y, double z) : elements{x, y, z} {}
  Vector(const Vector& other) : elements(other.elements) {}
  Vector& operator=(const Vector& other) { return elements = other.elements, *this; }
  bool operator==(const Vector& other) const { return elements == other.elements; }

  std::array<double, 3> elements{};
};

struct Particle {
  bool operator==(const Particle& other) const { return place == other.place; }
  Vector place;
};

template <class T>
void expect_copied(const T& value) {
  static T location;
  libtm::atomically([&] {
    libtm::store(location, value);
    EXPECT(libtm::load(location) == value);
  });
  EXPECT(location == value && libtm::load(location) == value);
}

template <class T, class U>
void expect_sum_as_plain(T start, U operand) {
  var<T> sum{start};
  sum += operand;
  EXPECT(sum.load() == (start += operand));
  libtm::atomically([&] { sum -= operand, sum *= 2; });
  EXPECT(sum.load() == ((start -= operand) *= 2));
}

}  // namespace

template <>
struct libtm::is_bitwise_copyable<Particle> : std::true_type {};

TEST(load_and_store_take_plain_values_of_any_size) {
  expect_copied(1.1L);
  expect_copied(std::complex<double>(1, 2));
  expect_copied(std::pair(1, 2.5));
  expect_copied(Vector(1, 2, 3));
  expect_copied(std::array{Vector(1, 2, 3), Vector(4, 5, 6)});
  expect_copied(Particle{{1, 2, 3}});
  expect_copied(&Vector::operator==);
}

TEST(a_store_to_a_base_leaves_the_members_in_its_padding) {
  struct Base {
    explicit Base(int given) : whole(given) {}
    int whole;
    char tag = 'b';
  };
  static struct Derived : Base {
    using Base::Base;
    char own = 'd';
  } derived(1), other(2);
  other.own = 'o';
  libtm::store<Base>(derived, other);
  EXPECT(derived.whole == 2 && derived.own == 'd');
}

TEST(a_complex_var_adds_as_a_plain_one) {
  using Small = std::complex<float>;
  expect_sum_as_plain(Small(1, 2), Small(0.5, -4));
  expect_sum_as_plain(Small(1, 2), 0.25F);
  expect_sum_as_plain(Small(1, 1), std::complex<double>(0x1.00000001p-24, 0.1));
  expect_sum_as_plain(std::complex<double>(1, 2), Small(0.5, -4));
  expect_sum_as_plain(libtm::detail::ComplexFloat{1}, 0x1.00000001p-24);
  var<Small> sum{Small(1, 2)};
  sum += sum;
  EXPECT(sum.load() == Small(2, 4));
}

TEST(an_operand_of_the_compilers_own_type_is_not_narrowed) {
  __extension__ const auto huge = static_cast<__int128>(1) << 64;
  long lowest = 5;
  libtm::reduce<op::min>(lowest, huge);
  EXPECT_EQ(lowest, 5);
}

// A read and a write would lose the small operands beside the large start.
THREADS_TEST(an_exact_sum_takes_wider_operands) {
  static float real = 0x1p30F;
  static var<double> precise{0x1p70};
  static var<std::complex<float>> wave{std::complex<float>(0, 0x1p30F)};
  {
    const libtm::split first(&real, 1, libtm::exact);
    const libtm::split second(&precise, 1, libtm::exact);
    const libtm::split third(&wave, 1, libtm::exact);
    const auto add_share = [](const test_thread* self) {
      const auto add = [] {
        libtm::reduce<op::add>(real, 0.1);
        precise -= -0.1L;
        wave += std::complex<double>(0.1, 0.1);
      };
      for (int i = self->id; i < 64; i += self->count) i % 3 != 0 ? add() : libtm::atomically(add);
    };
    run_threads(threads, add_share, nullptr);
    libtm::reduce<op::add>(real, -0x1p30);
    precise -= 0x1p70;
    wave -= std::complex<float>(0, 0x1p30F);
  }
  EXPECT_FLOAT_EQ(real, 64 * 0.1F);
  EXPECT_FLOAT_EQ(precise.load(), 64 * 0.1);
  EXPECT(wave.load() == std::complex<float>(64 * 0.1F, 64 * 0.1F));
}

TEST(a_wider_infinity_or_nan_raises_no_exception) {
  static float sums[2] = {INFINITY, 1};
  std::feclearexcept(FE_ALL_EXCEPT);
  {
    const libtm::split guard(sums, 2, libtm::exact);
    for (const double operand : {0.1, HUGE_VAL}) libtm::reduce<op::add>(sums[0], operand);
    for (const double operand : {0.1, std::nan("")}) libtm::reduce<op::add>(sums[1], operand);
  }
  EXPECT_EQ(std::fetestexcept(FE_ALL_EXCEPT & ~FE_INEXACT), 0);
  EXPECT(std::isinf(sums[0]) && std::isnan(sums[1]));
}

TEST(min_and_max_skip_nan) {
  var<float> lowest{5};
  var<long> highest{5};
  libtm::atomically([&] {
    for (const double operand : {std::nan(""), 2.5, std::nan(""), 7.5}) {
      lowest.reduce<op::min>(operand);
      highest.reduce<op::max>(operand);
    }
  });
  EXPECT(lowest == 2.5F && highest == 7);
}
