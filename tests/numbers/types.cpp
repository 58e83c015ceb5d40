// The types that the macros take in C++.
#include <chrono>
#include <complex>

#define LANGUAGE "c++"
#include "types.h"

namespace {

template <class T>
struct Wrapper {
  bool operator==(Wrapper other) const { return value == other.value; }
  T value;
};

struct Id {
  explicit constexpr Id(int given = 0) : number(given) {}
  int number;
};

enum class Level : signed char { low = -1, high = 1 };
using Member = short halves::*;

}  // namespace

TEST(classes_and_members_are_copied) {
  EXPECT_COPIED(Id, Id(3));
  EXPECT_COPIED(Member, &halves::high);
  EXPECT_COPIED(std::complex<float>, {1, 2});
  static std::nullptr_t nothing;
  TM_WRITE(nothing, nullptr);
  EXPECT(TM_READ(nothing) == nullptr);
}

TEST(a_class_that_is_one_number_is_reduced_as_that) {
  using Seconds = std::chrono::duration<double>;
  EXPECT_REDUCED(Level, Level::high, TM_MIN, Level::low, Level::low);
  EXPECT_REDUCED(std::chrono::seconds, 1, TM_MIN, -1, -1);
  EXPECT_REDUCED(Seconds, 1, TM_ADD, std::chrono::milliseconds(500), 1.5);
  EXPECT_REDUCED(Wrapper<long>, Wrapper<long>{1}, TM_MIN, Wrapper<long>{-1}, Wrapper<long>{-1});
  EXPECT_REDUCED(Wrapper<float>, Wrapper<float>{1}, TM_ADD, Wrapper<float>{2}, Wrapper<float>{3});
  EXPECT_REDUCED(std::complex<double>, 1, TM_ADD, 0.5, 1.5);
}

TEST(any_other_takes_the_bitwise_operators) {
  static halves flags{1, 2};
  const halves more{4, 8};
  TM_RDX(flags, more, TM_OR);
  EXPECT(flags.low == 5 && flags.high == 10);
}
