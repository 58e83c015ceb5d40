// libtm::var of every kind of type, and typed reductions.
#include <array>
#include <climits>
#include <memory>
#include <optional>
#include <string>

#include "helpers.hpp"

using libtm::atomically;
using libtm::op;
using libtm::var;

TEST_CASE("vars", "cpp");

namespace {

template <size_t Size>
struct Bytes {
  explicit Bytes(char fill) { bytes.fill(fill); }
  bool operator==(const Bytes& other) const { return bytes == other.bytes; }
  std::array<char, Size> bytes;
};

template <class T>
void expect_transactional(T before, T after) {
  struct {
    char left = 'l';
    var<T> value;
    char right = 'r';
  } shared{'l', before};
  const long saw_own_write = failure_of([&] {
    shared.value = after;
    throw Failure{shared.value.load() == after};
  });
  EXPECT(saw_own_write == 1 && shared.value.load() == before);
  atomically([&] { shared.value = after; });
  EXPECT(shared.value.raw() == after && shared.left == 'l' && shared.right == 'r');
}

}  // namespace

TEST(holds_any_trivially_copyable_type) {
  static_assert(sizeof(var<int>) == sizeof(int));
  expect_transactional(false, true);
  expect_transactional<short>(-1, 2);
  expect_transactional(0.5F, -2.0F);
  expect_transactional(0.5L, -2.0L);
  expect_transactional<const char*>(nullptr, "text");
  expect_transactional(op::add, op::max);
  expect_transactional(Bytes<3>(1), Bytes<3>(2));
  expect_transactional(Bytes<8>(1), Bytes<8>(2));
  expect_transactional(Bytes<101>(1), Bytes<101>(2));
}

TEST(reductions_keep_the_type) {
  var<signed char> small{100};
  var<unsigned> bits{0b1100};
  var<long> lowest{0};
  var<double> real{1.5};
  int plain = 3;
  atomically([&] {
    small += 100;
    small.reduce<op::min>(3);
    bits &= 0b0110, bits |= 1, bits ^= 0b11, bits.reduce<op::max>(2);
    ++bits, bits++, --bits;
    lowest -= LONG_MIN;
    real *= 4, real -= 0.5;
    libtm::reduce<op::mul>(plain, -2);
    libtm::store(plain, libtm::load(plain) + 1);
  });
  EXPECT(small == -56 && bits == 7 && lowest == LONG_MIN && plain == -5);
  EXPECT_FLOAT_EQ(real, 5.5);
}

THREADS_TEST(a_large_value_is_never_torn_even_outside_a_transaction) {
  static var<Bytes<40>> value{Bytes<40>(0)};
  static var<long> total;
  const auto overwrite = [](const test_thread* self) {
    for (long round = 0; round < scaled(300); ++round) {
      value = Bytes<40>(static_cast<char>(self->id + round));
      const Bytes<40> seen = value;
      EXPECT(seen == Bytes<40>(seen.bytes[0]));
      total += 2;
    }
  };
  run_threads(threads, overwrite, nullptr);
  EXPECT_EQ(total, 2 * threads * scaled(300));
}

TEST(a_var_of_a_class_compares_as_its_value_does) {
  const var<std::string> name{"b"}, other{"c"};
  const var<std::optional<int>> none;
  EXPECT(name == "b" && "a" != name && name < other && other >= std::string("c") && "a" <= name);
  EXPECT(!(name > other) && name == std::optional<std::string>("b"));
  EXPECT(none == std::nullopt && none == std::optional<int>() && std::optional<int>() == none);
  EXPECT(none != 1 && var<std::shared_ptr<int>>() == nullptr);
}
