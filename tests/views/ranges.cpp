#include <array>
#include <complex>
#include <functional>
#include <memory>
#include <span>
#include <thread>
#include <tm/tm.hpp>
#include <vector>

#include "viewing.h"

TEST_CASE("ranges", "semantics");

namespace {

using libtm::op;

// On this thread and on another.
void twice(auto work) {
  std::thread other(work);
  work();
  other.join();
}

template <std::size_t Alignment>
struct alignas(Alignment) Aligned {
  long sum;
};

template <std::size_t Alignment>
void expect_aligned_views(std::size_t count) {
  using Element = Aligned<Alignment>;
  std::vector<Element> cells(count);
  {
    const libtm::split guard(cells, {0},
                             [](Element& into, const Element& from) { into.sum += from.sum; });
    twice([&] {
      Element* mine = libtm::view(cells);
      EXPECT(reinterpret_cast<uintptr_t>(mine) % Alignment == 0);
      ++mine[count - 1].sum;
    });
  }
  EXPECT_EQ(cells.back().sum, 2);
}

void multiply(std::complex<double>& into, const std::complex<double>& from) { into *= from; }

}  // namespace

TEST(any_contiguous_range_can_be_split) {
  std::vector<std::complex<double>> vector(3);
  std::array<int, 4> array{};
  std::vector<std::array<float, 3>> triples(2);
  long cube[2][3][4] = {};
  libtm::var<long> vars[2] = {};
  {
    const libtm::split a(vector, op::add);
    const libtm::split b(std::span{array}.subspan(1), op::max);
    const libtm::split c(triples, op::add);
    const libtm::split d(cube, op::add);
    const libtm::split e(vars, op::add);
    twice([&] {
      libtm::view(vector)[2] += std::complex<double>(1, 2);
      libtm::view(std::span{array}.subspan(1))[2] = 7;
      libtm::view(triples)[1][2] += 1;
      libtm::view(cube)[1][2][3] += 1;
      TM_VIEW(cube)[1][2][3] += 1;
      libtm::try_view(vars)[1] += 1;
    });
  }
  EXPECT(vector[2] == std::complex<double>(2, 4) && array[3] == 7 && triples[1][2] == 2);
  EXPECT(cube[1][2][3] == 4 && vars[1] == 2);
}

TEST(a_function_or_a_lambda_combines) {
  std::complex<double> products[2][2] = {{1, 1}, {1, 3}};
  long remainder = 5;
  const auto modulus = std::make_shared<long>(7);
  {
    const libtm::split a(products, 1, multiply);
    const libtm::split b(&remainder, 1, 0, [modulus](auto& into, const auto& from) {
      into = (into + from) % *modulus;
    });
    twice([&] {
      libtm::view(products)[1][1] *= std::complex<double>(0, 1);
      *libtm::view(&remainder) += 3;
    });
    EXPECT_EQ(modulus.use_count(), 2);
  }
  EXPECT(products[1][1] == -3.0 && remainder == 4 && modulus.use_count() == 1);
}

TEST(a_function_may_return_the_combined_element) {
  std::vector<double> sums(2);
  short narrow[2] = {0, 1};
  {
    const libtm::split a(sums, 0.0, std::plus<>());
    const libtm::split b(narrow, 0, std::plus<>());
    twice([&] {
      libtm::view(sums)[1] += 3;
      libtm::view(narrow)[1] += 2;
    });
  }
  EXPECT(sums[1] == 6 && narrow[1] == 5);
}

TEST(a_range_that_has_outgrown_its_split_has_no_view) {
  const auto grow_and_view = [](void* /*unused*/) {
    std::vector<long> sums(4);
    sums.pop_back();
    const libtm::split guard(sums, op::add);
    libtm::view(sums)[2] += 1;
    sums.push_back(0);
    libtm::view(sums)[3] += 1;
  };
  const child_result child = run_forked(grow_and_view, nullptr);
  expect_misuse(&child, "of which only 24 are split");
}

TEST(views_are_aligned_as_their_elements) {
  for (const std::size_t count : {1, 300}) {
    expect_aligned_views<512>(count);
    expect_aligned_views<16384>(count);
  }
}
