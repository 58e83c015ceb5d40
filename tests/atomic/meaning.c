/* What a block means in C, with any compiler. */
#include <stdarg.h>
#include <stdlib.h>

#include "support.h"

TEST_CASE("meaning", "semantics");

static long shared;

static void expect_committed(long value) {
  EXPECT(!tm_in_transaction());
  EXPECT_EQ(shared, value);
}

static long add_and_return(long amount) {
  TM_ATOMIC {
    shared += amount;
    RUN_TWICE();
    if (amount > 5) return -shared;
    return shared;
  }
}

TEST(return_commits) {
  EXPECT_EQ(add_and_return(opaque(2)), 2);
  EXPECT_EQ(add_and_return(opaque(7)), -9);
  expect_committed(9);
}

TEST(goto_commits) {
  int way = 0;
again:
  TM_ATOMIC {
    shared++;
    RUN_TWICE();
    if (shared < 3) goto again;
    if (shared == 3) goto out;
  }
  way = 1;
out:
  EXPECT_EQ(way, 0);
  expect_committed(3);
}

TEST(loops_and_switches_inside_keep_their_break_and_continue) {
  TM_ATOMIC for (long i = 0; i < opaque(100); i++) {
    if (i % 2 == 0) continue;
    if (i > 6) break;
    switch (i) {
      case 3:
        break;
      default:
        shared += i;
    }
  }
  expect_committed(6);
}

TEST(an_else_belongs_to_the_programs_if) {
  if (opaque(0)) TM_ATOMIC {
      shared = 1;
    }
  else
    TM_ATOMIC { shared = 2; }
  expect_committed(2);
}

TEST(locals_change_once) {
  struct {
    char tag;
    double weight;
  } record = {1, 0.5};
  long count = opaque(10), previous, row[3] = {1, 2, 3};
  long* last = NULL;
  for (long i = 0; i < opaque(3); i++) {
    TM_ATOMIC {
      if (i > 0) shared += previous;
      previous = ++count;
      last = &row[i];
      *last *= 2;
      record.tag++;
      record.weight *= 2;
      RUN_TWICE();
    }
  }
  EXPECT_EQ(count, 13);
  EXPECT_EQ(row[0] + row[1] + *last, 12);
  EXPECT(record.tag == 4 && record.weight == 4);
  expect_committed(23);
}

typedef struct {
  long words[5];
} wide;

static wide stored = {{1, 2, 3, 4, 5}};

__attribute__((noinline)) static long last_of(wide value) { return value.words[opaque(4)]; }

static wide exchange(wide value) {
  TM_ATOMIC {
    const wide old = stored;
    stored = value;
    shared = last_of(stored);
    RUN_TWICE();
    return old;
  }
}

TEST(structs_pass_by_value) {
  EXPECT_EQ(exchange((wide){{6, 7, 8, 9, 10}}).words[4], 5);
  expect_committed(10);
}

static void add_all(int count, ...) {
  va_list numbers;
  va_start(numbers, count);
  long outer[count];
  TM_ATOMIC {
    long inner[count];
    for (int i = 0; i < count; i++) outer[i] = inner[i] = va_arg(numbers, long);
    for (int i = 0; i < count; i++) shared += inner[i];
    RUN_TWICE();
  }
  va_end(numbers);
  EXPECT_EQ(outer[count - 1], 3);
}

TEST(variable_arguments_and_arrays) {
  add_all(3, 1L, 2L, 3L);
  expect_committed(6);
}

static long depth_first(long levels) {
  TM_ATOMIC {
    shared++;
    TM_ATOMIC { return levels == 0 ? 0 : 1 + depth_first(levels - 1); }
  }
}

TEST(blocks_nest) {
  EXPECT_EQ(depth_first(opaque(4)), 4);
  expect_committed(5);
}

TEST(blocks_nest_with_the_macros) {
  TM_BEGIN();
  TM_RDX(shared, 1, TM_ADD);
  TM_ATOMIC {
    shared *= 10;
    TM_BEGIN();
    TM_WRITE(shared, TM_READ(shared) + 2);
    TM_END();
    TM_RDX(shared, 3, TM_ADD);
    shared *= 10;
  }
  TM_WRITE(shared, TM_READ(shared) + 4);
  TM_END();
  expect_committed(154);
}

static void add_index(int64_t i, void* unused) {
  (void)unused;
  TM_ATOMIC { shared = shared * 3 % 1000003 + i; }
}

static long in_order(long count) {
  long value = 0;
  for (long i = 0; i < count; i++) value = value * 3 % 1000003 + i;
  return value;
}

TEST(a_loops_body_may_be_a_block) {
  tm_parallel_threads(3);
  tm_parallel_for(0, 500, 2, add_index, NULL);
  expect_committed(in_order(500));
}

static void take_positions(const test_thread* self) {
  for (long i = self->id; i < 240; i += self->count) {
    TM_ATOMIC_ORD(i + 1) { shared = shared * 3 % 1000003 + i; }
  }
}

THREADS_TEST(ordered_blocks_commit_in_order) {
  run_threads(threads, take_positions, NULL);
  expect_committed(in_order(240));
}

enum { ACCOUNTS = 8 };
static long accounts[ACCOUNTS];

/* One block in 16 calls what cannot be instrumented. */
EACH_THREAD_TEST(blocks_exclude_each_other) {
  for (long i = 0; i < scaled(2000); i++) {
    long total = 0;
    TM_ATOMIC {
      accounts[(i + self->id) % ACCOUNTS] -= i;
      if (i % 16 == 0) shared += getenv("LIBTM_NO_SUCH_VARIABLE") != NULL;
      accounts[i * 5 % ACCOUNTS] += i;
      for (int k = 0; k < ACCOUNTS; k++) total += accounts[k];
    }
    EXPECT_EQ(total, 0);
  }
}
