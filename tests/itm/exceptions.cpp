// Exceptions that leave a block, that are caught in one, and that meet a cancel or a restart.
#include <stdexcept>

#include <tm/tm.h>

#include "gnu_tm.h"

TEST_CASE("exceptions", "itm");

// Without optimization, GCC 12 crashes on a handler for a named type inside a transaction.
#define HAS_TYPED_HANDLER __attribute__((optimize("O1")))

static long x, y;
static long destroyed;

PURE static void count_destruction() { ++destroyed; }

struct Error {
  ~Error() transaction_safe { count_destruction(); }
  long code;
};

SAFE static void throw_error(long code) { throw Error{code}; }

PURE static void expect_no_exception_left() {
  EXPECT(std::uncaught_exceptions() == 0 && !std::current_exception());
}

TEST(an_exception_that_leaves_a_block_commits_it) {
  try {
    __transaction_atomic {
      x = 1;
      if (no()) __transaction_cancel;
      throw_error(7);
    }
  } catch (const Error& error) {
    y = error.code;
  }
  EXPECT(x == 1 && y == 7 && destroyed == 1 && _ITM_inTransaction() == OUTSIDE);
  expect_no_exception_left();
}

SAFE static void throw_pointer() { throw &x; }

// The C++ runtime itself reads a thrown pointer.
HAS_TYPED_HANDLER SAFE static void write_through_thrown_pointer() {
  try {
    throw_pointer();
  } catch (long* location) {
    *location = 3;
  }
}

TEST(a_pointer_is_thrown_and_caught) {
  __transaction_atomic {
    write_through_thrown_pointer();
    if (no()) __transaction_cancel;
  }
  EXPECT_EQ(x, 3);
}

enum { kNever, kInHandler, kAfterHandler, kPlaces };

HAS_TYPED_HANDLER SAFE static void change_and_rethrow() {
  try {
    throw_error(7);
  } catch (Error& error) {
    x = ++error.code;
    throw;
  }
}

SAFE static void catch_in_block(int cancels) {
  __transaction_atomic {
    try {
      change_and_rethrow();
    } catch (...) {
      if (cancels == kInHandler) __transaction_cancel;
    }
    if (cancels == kAfterHandler) __transaction_cancel;
  }
}

LOOP_TEST(a_cancel_forgets_a_caught_exception, kPlaces) {
  catch_in_block(_i);
  EXPECT(_i == kNever ? x == 8 && destroyed == 1 : x == 0 && destroyed == 0);
  expect_no_exception_left();
}

LOOP_TEST(a_nested_cancel_leaves_the_outer_handler_its_exception, kPlaces) {
  try {
    __transaction_atomic {
      try {
        throw_error(1);
      } catch (...) {
        catch_in_block(_i);
        if (no()) __transaction_cancel;
        throw;
      }
    }
  } catch (const Error& error) {
    y = error.code;
  }
  EXPECT(y == 1 && destroyed == (_i == kNever ? 2 : 1));
  expect_no_exception_left();
}

struct Unbuildable {
  Unbuildable() transaction_safe { throw_error(2); }
};

UNSAFE static void catch_from_constructor(bool cancels) {
  __transaction_atomic {
    try {
      throw Unbuildable();
    } catch (...) {
      x = 2;
    }
    if (cancels) __transaction_cancel;
  }
}

LOOP_TEST(an_exception_whose_constructor_throws_is_freed, 2) {
  catch_from_constructor(_i == 1);
  EXPECT_EQ(x, _i == 0 ? 2 : 0);
  expect_no_exception_left();
}

TEST(standard_exceptions_keep_their_message) {
  static std::logic_error* stored;
  __transaction_atomic { stored = new std::logic_error("stored"); }
  EXPECT(strcmp(stored->what(), "stored") == 0);
  try {
    __transaction_atomic {
      if (no()) __transaction_cancel;
      throw std::runtime_error("thrown");
    }
  } catch (const std::exception& error) {
    EXPECT(strcmp(error.what(), "thrown") == 0);
    x = 1;
  }
  EXPECT_EQ(x, 1);
}

static long thrown;

PURE static void throw_unseen() {
  ++thrown;
  throw Error{4};
}

UNSAFE static void catch_from_pure_code(bool cancels) {
  __transaction_atomic {
    try {
      throw_unseen();
    } catch (...) {
      x = 5;
      if (cancels) __transaction_cancel;
    }
  }
}

LOOP_TEST(an_exception_from_pure_code_is_destroyed_whatever_the_outcome, 2) {
  catch_from_pure_code(_i == 1);
  EXPECT(x == (_i == 0 ? 5 : 0) && destroyed == thrown);
  expect_no_exception_left();
}

PURE static void restart_first_attempt() {
  if (thrown == 1) TM_RESTART();
}

struct Restarter {
  ~Restarter() transaction_safe { restart_first_attempt(); }
};

TEST(a_restart_during_unwinding_forgets_the_exception) {
  try {
    __transaction_atomic {
      const Restarter restarter;
      x++;
      if (no()) __transaction_cancel;
      throw_unseen();
    }
  } catch (const Error&) {
  }
  EXPECT(x == 1 && thrown >= 2);
  expect_no_exception_left();
}

PURE static long destroyed_so_far() { return destroyed; }

SAFE static void throw_from_inner_block() {
  __transaction_atomic {
    x++;
    throw_error(1);
  }
}

static void count_after_handler(const test_thread* self) {
  __transaction_atomic { y++; }
  TM_BARRIER();
  if (self->id != 0) return;
  long seen = 0;
  __transaction_atomic {
    try {
      throw_from_inner_block();
    } catch (...) {
      x += 10 * destroyed_so_far();
    }
    seen = destroyed_so_far();
  }
  EXPECT(seen == 1 && x == 1 && destroyed == 1);
}

THREADS_TEST(an_exception_is_destroyed_where_its_handler_ends) {
  run_threads(threads, count_after_handler, nullptr);
}

PURE static void catch_unseen() {
  try {
    throw_from_inner_block();
  } catch (const Error&) {
  }
}

LOOP_TEST(pure_code_may_catch_what_an_inner_block_throws, 2) {
  __transaction_atomic {
    catch_unseen();
    if (_i == 1) __transaction_cancel;
  }
  EXPECT(x == 1 - _i && destroyed == 1 - _i);
  expect_no_exception_left();
}

PURE static void pause_sometimes(long round) {
  if (round % 16 == 0) let_others_run();
}

struct Toucher {
  ~Toucher() transaction_safe {
    const long before = x;
    pause_sometimes(before);
    x = before + 1;
  }
};

SAFE static void throw_past_toucher(long kind) {
  const Toucher toucher;
  if (kind == 0) throw kind;
  throw std::logic_error("thrown");
}

SAFE static void rethrow_past_toucher(long kind) {
  try {
    throw_past_toucher(kind);
  } catch (...) {
    const Toucher toucher;
    throw;
  }
}

// The last read can be found stale only by the commit.
static long last_read __attribute__((aligned(256)));

UNSAFE static void throw_out_of_block(long round) {
  __transaction_atomic {
    pause_sometimes(last_read);
    if (round % 3 == 0 && no()) __transaction_cancel;
    rethrow_past_toucher(round % 2);
  }
}

static void throw_in_conflict(const test_thread* /*self*/) {
  for (long round = 0; round < scaled(200); round++) {
    __transaction_atomic { last_read++; }
    try {
      throw_out_of_block(round);
    } catch (const std::logic_error& error) {
      EXPECT(strcmp(error.what(), "thrown") == 0);
    } catch (long kind) {
      EXPECT_EQ(kind, 0);
    }
    expect_no_exception_left();
  }
}

THREADS_TEST(blocks_that_throw_and_rethrow_in_conflict_are_atomic) {
  run_plain_threads(threads, throw_in_conflict, nullptr);
  EXPECT_EQ(x, 2 * threads * scaled(200));
}

enum Moment { kUnwinding, kHandling, kCommitting, kMoments };

static test_flag is_ready[2], has_paused, has_overwritten;

// The rival's commit waits for this attempt, so it cannot say when it has written.
PURE static void let_rival_overwrite() {
  raise_flag(&has_paused);
  for (int i = 0; i < 10; i++) await_flag_briefly(&has_overwritten);
}

SAFE static void meet_conflict() {
  let_rival_overwrite();
  y = last_read;
}

struct Unwinder {
  ~Unwinder() transaction_safe {
    if (moment == kUnwinding) meet_conflict();
    if (moment == kCommitting) let_rival_overwrite();
  }
  int moment;
};

SAFE static void throw_and_meet_conflict(int moment) {
  const Unwinder unwinder{moment};
  if (moment != kHandling) throw_error(1);
  try {
    throw_error(1);
  } catch (...) {
    meet_conflict();
  }
}

UNSAFE static void read_and_throw(int moment) {
  __transaction_atomic {
    expect_no_exception_left();  // of the attempt before
    x++;
    y = last_read;
    if (no()) __transaction_cancel;
    throw_and_meet_conflict(moment);
  }
}

static void throw_or_overwrite(const test_thread* self) {
  __transaction_atomic { x++; }  // the engine may change here
  raise_flag(&is_ready[self->id]);
  await_flag(&is_ready[1 - self->id]);
  if (self->id == 1) {
    await_flag(&has_paused);
    __transaction_atomic { last_read = 1; }
    return raise_flag(&has_overwritten);
  }
  try {
    read_and_throw(*static_cast<int*>(self->shared));
  } catch (const Error&) {
  }
  expect_no_exception_left();
}

LOOP_TEST(a_conflict_may_come_while_unwinding_in_a_handler_or_at_the_commit, kMoments) {
  run_plain_threads(2, throw_or_overwrite, &_i);
  EXPECT(x == 3 && last_read == 1 && destroyed == 1);
}
