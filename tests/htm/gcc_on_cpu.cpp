// GCC's blocks commit in hardware, in a program whose symbols are bound lazily.
#include <cstring>

#include "on_cpu.h"

#define PURE __attribute__((transaction_pure, noipa))

static long counter, copy;
static double sum, seen;
static long* block;

PURE static bool opaque(bool value) { return value; }
PURE static void add_half() { TM_RDX(sum, 0.5, TM_ADD); }
PURE static void call_the_kernel() { getppid(); }

[[gnu::noinline]] static void add_to(long* word) {
  __transaction_atomic { ++*word; }
}

static void increment() { add_to(&counter); }

static void nest() {
  __transaction_atomic {
    ++counter;
    __transaction_atomic { copy = counter; }
  }
}

[[gnu::transaction_safe, gnu::noinline]] static void cancel_an_increment() {
  __transaction_atomic {
    ++counter;
    if (opaque(true)) __transaction_cancel;
  }
}

static void cancel_inner_block() {
  __transaction_atomic {
    ++counter;
    cancel_an_increment();
  }
}

static void may_cancel() {
  __transaction_atomic {
    ++counter;
    if (opaque(false)) __transaction_cancel;
  }
}

// The two copies of this block call different functions of the C++ runtime.
static void reallocate() {
  __transaction_atomic {
    delete block;
    block = new long(counter);
  }
}

static void read_after_reduction() {
  __transaction_atomic {
    add_half();
    if (opaque(true)) seen = sum;
  }
}

static void increment_in_software() {
  __transaction_atomic {
    ++counter;
    call_the_kernel();
  }
}

int main() {
  register_an_idle_thread();
  expect_in_hardware("increments", increment);
  long* fresh = untouched_page();
  add_to(fresh);
  increment_in_software();
  cancel_an_increment();
  expect_in_hardware("after a page fault, a system call and a cancel", increment);
  expect_in_hardware("nested blocks", nest);
  report("their result", copy == counter);
  expect_in_hardware("an inner block that cancels", cancel_inner_block);
  expect_in_hardware("a block that may cancel", may_cancel);
  expect_in_hardware("new and delete", reallocate);
  expect_in_hardware("a reduction from a pure function", read_after_reduction);
  report("a plain read sees it", seen == 0.5 * ROUNDS);
  report("results", counter == 5 * ROUNDS + 1 && *block == counter && *fresh == 1);
  report("the engine stays", strcmp(tm_engine_name(), "eager") != 0);
  return failures != 0;
}
