// libtm::parallel_for.
#include <stdexcept>
#include <tm/tm.hpp>

#include "support/suite.h"

TEST_CASE("C++ loops", "loops");

namespace {

constexpr int kCells = 100;
long cells[kCells];

// Running ahead it may find the previous cell unset, and that throw must not count.
void follow(int64_t i, int64_t last) {
  if (i > 0 && TM_READ(cells[i - 1]) != i) throw std::logic_error("ran ahead");
  TM_WRITE(cells[i], i + 1);
  if (i >= last) throw i;
}

int64_t thrown_by_loop(int64_t last) {
  try {
    libtm::parallel_for(0, kCells, 3, [&](int64_t i) { follow(i, last); });
  } catch (const int64_t& thrown) {
    return thrown;
  }
  return -1;
}

void expect_cells_set_up_to(int last) {
  for (int i = 0; i < kCells; ++i) EXPECT_EQ(cells[i], i <= last ? i + 1 : 0);
}

}  // namespace

THREADS_TEST(a_lambda_runs_for_every_index) {
  tm_parallel_threads(threads);
  libtm::parallel_for(0, kCells, [](int64_t i) { follow(i, kCells); });
  expect_cells_set_up_to(kCells);
}

THREADS_TEST(an_exception_ends_the_loop_where_it_would_end_the_sequential_one) {
  tm_parallel_threads(threads);
  EXPECT_EQ(thrown_by_loop(40), 40);
  expect_cells_set_up_to(40);
}

TEST(an_exception_leaves_a_loop_inside_a_transaction) {
  TM_BEGIN();
  const int64_t thrown = thrown_by_loop(4);
  TM_END();
  EXPECT_EQ(thrown, 4);
  expect_cells_set_up_to(4);
}
