// A chunk that has run ahead stops soon after an earlier one ends the loop.
#include <unistd.h>

#include <atomic>
#include <tm/tm.hpp>

#include "support/suite.h"

TEST_CASE("endings", "loops");

namespace {

// The second chunk could never finish, so these tests hang unless it is stopped.
constexpr int64_t kChunk = INT64_MAX / 2;
constexpr int64_t kLast = 100;

long visited;
std::atomic<bool> is_second_running;

// True at the end. On some engines the second chunk cannot start before its turn.
bool visit(int64_t i) {
  if (i >= kChunk) return is_second_running = true, false;
  TM_RDX(visited, 1, TM_ADD);
  for (int k = 0; i == kLast && k < 100 && !is_second_running; k++) usleep(500);
  return i == kLast;
}

void visit_or_break(int64_t i, void* /*unused*/) {
  if (visit(i)) tm_parallel_break();
}

void loop_in_second_chunk(int64_t i, void* /*unused*/) {
  visit_or_break(i, nullptr);
  if (i >= kChunk) tm_parallel_for(kChunk, INT64_MAX, 0, visit_or_break, nullptr);
}

}  // namespace

LOOP_TEST(a_break_stops_a_later_chunk_and_a_loop_inside_it, 2) {
  tm_parallel_threads(2);
  tm_parallel_for(0, 2 * kChunk, kChunk, _i == 0 ? visit_or_break : loop_in_second_chunk, nullptr);
  EXPECT_EQ(visited, kLast + 1);
}

TEST(an_exception_stops_a_later_chunk) {
  tm_parallel_threads(2);
  int64_t thrown = 0;
  try {
    libtm::parallel_for(0, 2 * kChunk, kChunk, [](int64_t i) {
      if (visit(i)) throw i;
    });
  } catch (const int64_t& i) {
    thrown = i;
  }
  EXPECT(thrown == kLast && visited == kLast + 1);
}
