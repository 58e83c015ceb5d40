// tm_parallel_for, with the library's own helper threads.
#include "explore.hpp"

namespace explorer {
namespace {

constexpr int64_t kIterations = 4;

// Cell a collects the iterations as digits, and b their sum. The context is where to break.
void body(int64_t i, void* last) {
  TM_RDX(cell('b'), i, TM_ADD);
  if (i != 2) TM_WRITE(cell('a'), 10 * TM_READ(cell('a')) + i);
  if (i == *static_cast<int64_t*>(last)) tm_parallel_break();
}

void loop_until(int64_t last) { tm_parallel_for(1, kIterations + 1, 1, body, &last); }

void whole_loop(int /*thread*/) {
  tm_parallel_threads(2);
  loop_until(0);
  EXPECT(cell('a') == 134 && cell('b') == 10);
}

// Thread 1 keeps a transaction of its own going beside the loops.
void broken_loops(int thread) {
  if (thread == 1) return TM_RDX(cell('b'), 100, TM_ADD);
  tm_parallel_threads(3);
  loop_until(3);
  loop_until(1);
}

// Each iteration keeps the two cells equal, and no run of it may see them differ.
void keep_equal(int64_t i, void* /*context*/) {
  const auto seen = TM_READ(cell('a'));
  EXPECT(TM_READ(cell('b')) == seen);
  TM_WRITE(cell('a'), 10 * seen + i);
  TM_WRITE(cell('b'), 10 * seen + i);
}

void consistent_loop(int /*thread*/) {
  tm_parallel_threads(3);
  tm_parallel_for(1, kIterations + 1, 1, keep_equal, nullptr);
  EXPECT(cell('a') == 1234);
}

const Add kPrograms[] = {
    Program{.name = "loop-in-rounds",
            .threads = 1,
            .run = consistent_loop,
            .only = "TM_LOOP_METHOD=rounds",
            .is_large = true},
    Program{.name = "loop", .threads = 1, .run = whole_loop},
    Program{.name = "loops-with-break",
            .threads = 2,
            .run = broken_loops,
            .check = [] { EXPECT(cell('a') == 131 && cell('b') == 107); },
            .is_large = true},
};

}  // namespace
}  // namespace explorer
