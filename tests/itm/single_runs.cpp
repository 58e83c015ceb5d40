// GCC leaves some stores without a barrier, so a block that meets no conflict must run only once.
#include <stdexcept>

#include <tm/runtime.h>

#include "gnu_tm.h"

TEST_CASE("single runs", "itm");

struct alignas(256) Slot {
  long guarded, unguarded, calls;
};

static Slot slots[2];

PURE static void count_run(Slot& slot) { ++slot.unguarded; }
UNSAFE static void call_unsafe_code(Slot& slot) { ++slot.calls; }

__attribute__((noinline)) static void add(Slot& slot) {
  __transaction_atomic { ++slot.guarded; }
}

__attribute__((noinline)) static void become_irrevocable(Slot& slot) {
  __transaction_relaxed {
    count_run(slot);
    if (++slot.guarded != 0) call_unsafe_code(slot);
  }
}

SAFE static void throw_number() { throw 1; }
SAFE static void throw_standard() { throw std::runtime_error("thrown"); }

SAFE static void throw_from_inner_block(Slot& slot) {
  __transaction_atomic {
    ++slot.guarded;
    throw_number();
  }
}

__attribute__((noinline)) static void catch_inside(Slot& slot) {
  __transaction_atomic {
    count_run(slot);
    try {
      throw_from_inner_block(slot);
    } catch (...) {
      ++slot.calls;
    }
  }
}

__attribute__((noinline)) static void catch_outside(Slot& slot) {
  try {
    __transaction_atomic {
      count_run(slot);
      ++slot.guarded;
      throw_standard();
    }
  } catch (const std::runtime_error&) {
    ++slot.calls;
  }
}

// Of two threads that become irrevocable at once, one starts again on GCC's runtime too.
static void (*const pairs[][2])(Slot&) = {{become_irrevocable, add},
                                          {catch_inside, catch_inside},
                                          {catch_outside, catch_outside},
                                          {become_irrevocable, catch_inside}};

static test_flag has_begun[2];

static void repeat_block(const test_thread* self) {
  Slot& slot = slots[self->id];
  add(slot);  // the engine may change here
  raise_flag(&has_begun[self->id]);
  await_flag(&has_begun[1 - self->id]);
  for (long i = 0; i < scaled(2000); i++) pairs[*static_cast<int*>(self->shared)][self->id](slot);
}

LOOP_TEST(a_block_without_a_conflict_runs_once, LENGTH_OF(pairs)) {
  run_plain_threads(2, repeat_block, &_i);
  // By chance, two addresses may share an entry of the lock table.
  const bool has_met_conflict = tm_stat("aborts_read_conflict") + tm_stat("aborts_write_conflict") +
                                    tm_stat("aborts_killed") !=
                                0;
  for (int id = 0; id < 2; id++) {
    const long runs = pairs[_i][id] != add ? scaled(2000) : 0;
    EXPECT_EQ(slots[id].guarded, scaled(2000) + 1);
    if (!has_met_conflict) EXPECT_EQ(slots[id].unguarded, runs);
    EXPECT_EQ(slots[id].calls, runs);
  }
}
