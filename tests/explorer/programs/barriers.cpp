// Whatever runs ahead, the outcome is that of an ordinary barrier.
#include "explore.hpp"

namespace explorer {
namespace {

template <int Threads>
void meet() {
  TM_BARRIER_INIT(Threads);
}

void add(char to, char from, uint64_t amount) {
  TM_BEGIN();
  TM_WRITE(cell(to), TM_READ(cell(from)) + amount);
  TM_END();
}

// Each thread reads what the other stored before the barrier.
void exchange_plainly(int thread) {
  cell(thread == 0 ? 'a' : 'c') = 1;
  TM_BARRIER();
  EXPECT(cell(thread == 0 ? 'c' : 'a') == 1);
}

// The transaction from after the barrier multiplies, so any other order shows.
void double_after_increment(int thread) {
  if (thread != 0) add('a', 'a', 1);
  TM_BARRIER_SPEC(1);
  if (thread == 0) {
    TM_BEGIN();
    TM_WRITE(cell('a'), 10 * TM_READ(cell('a')));
    TM_END();
  }
  TM_BARRIER_SYNC();
}

// Both may hold the barrier's turn at once.
void two_run_ahead(int thread) {
  if (thread == 2) add('c', 'c', 5);
  TM_BARRIER_SPEC(1);
  if (thread != 2) add('a', 'a', 1);
  TM_BARRIER_SYNC();
}

void read_ahead(int thread) {
  if (thread == 1) add('a', 'a', 1);
  TM_BARRIER_SPEC(1);
  if (thread == 0) EXPECT(TM_READ(cell('a')) == 1);
  TM_BARRIER_SYNC();
}

void go_back(int thread) {
  volatile uint64_t steps = 0;
  if (thread == 1) add('a', 'a', 1);
  TM_BARRIER_SPEC(3);
  if (thread == 0) {
    add('c', 'c', 10);
    steps = steps + 1;
    add('d', 'a', steps);
  }
  TM_BARRIER_SPEC(3);
  if (thread == 1) add('a', 'd', 100);
  TM_BARRIER_SYNC();
}

const Add kPrograms[] = {
    Program{.name = "barrier", .threads = 2, .run = exchange_plainly, .prepare = meet<2>},
    Program{.name = "barrier-conflict",
            .threads = 2,
            .run = double_after_increment,
            .prepare = meet<2>,
            .check = [] { EXPECT(cell('a') == 10); }},
    Program{.name = "barrier-two-ahead",
            .threads = 3,
            .run = two_run_ahead,
            .prepare = meet<3>,
            .check = [] { EXPECT(cell('a') == 2 && cell('c') == 5); },
            .is_large = true},
    Program{.name = "barrier-reader", .threads = 2, .run = read_ahead, .prepare = meet<2>},
    Program{.name = "barrier-go-back",
            .threads = 2,
            .run = go_back,
            .prepare = meet<2>,
            .check = [] { EXPECT(cell('a') == 102 && cell('c') == 10 && cell('d') == 2); }},
};

}  // namespace
}  // namespace explorer
