// Rows of reductions in C++.
#include <chrono>
#include <complex>
#include <stdexcept>
#include <vector>

#include <tm/tm.hpp>

#include "support/suite.h"

TEST_CASE("rows", "");

using libtm::op;

LOOP_TEST(complex_rows_add_up_split_or_not, 3) {
  std::vector<std::complex<double>> to(3);
  const std::complex<double> same[] = {{1, 2}, {3, 4}};
  const std::complex<float> narrow[] = {{0.5F, 0}, {0, 0.5F}};
  if (_i == 1) TM_SPLIT(to.data(), 3, TM_ADD);
  if (_i == 2) TM_SPLIT_EXACT(to.data(), 3);
  for (int i = 0; i < 4; ++i) {
    libtm::reduce_n<op::add>(to.data(), same, 2);
    libtm::reduce_n<op::add>(to.data() + 1, narrow, 2);
  }
  if (_i != 0) TM_MERGE(to.data());
  EXPECT(to == (std::vector<std::complex<double>>{{4, 8}, {14, 16}, {0, 2}}));
}

TEST(an_exception_undoes_a_long_row) {
  std::vector<long> to(500, 2);
  const std::vector<int> from(500, 3);
  const auto multiply = [&] { libtm::reduce_n<op::mul>(to.data(), from.data(), to.size()); };
  libtm::atomically(multiply);
  try {
    libtm::atomically([&] {
      multiply();
      throw std::runtime_error("undone");
    });
  } catch (const std::runtime_error&) {
    EXPECT_EQ(to.back(), 6);
  }
  EXPECT(to == std::vector<long>(500, 6));
}

TEST(the_macro_takes_what_a_single_reduction_takes) {
  using namespace std::chrono_literals;
  static std::chrono::milliseconds times[2];
  static volatile bool flags[2];
  static char text[8];
  static char* cursors[] = {text, text + 1};
  const std::chrono::seconds more[] = {1s, 2s};
  const int steps[] = {0, 2};
  TM_RDX_N(times, more, 2, TM_ADD);
  TM_RDX_N(flags, steps, 2, TM_OR);
  TM_RDX_N(cursors, steps, 2, TM_ADD);
  EXPECT(times[1] == 2000ms && !flags[0] && flags[1] && cursors[1] == text + 3);
}
