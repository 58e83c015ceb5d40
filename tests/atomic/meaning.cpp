// What a block means in C++, with any compiler.
#include <stdexcept>
#include <string>

#include "support.h"

TEST_CASE("meaning-cpp", "semantics");

namespace {

long shared = 0;

void expect_committed(long value) {
  EXPECT(!tm_in_transaction());
  EXPECT_EQ(shared, value);
  EXPECT_EQ(std::uncaught_exceptions(), 0);
}

struct Adds {
  long amount;
  ~Adds() { shared += amount; }
};

std::string name = "a name that is too long for the string itself";

std::string rename_to(const char* next) {
  TM_ATOMIC {
    std::string old = name;
    name = next;
    RUN_TWICE();
    return old;
  }
}

[[gnu::noinline]] void throw_if(bool fails) {
  if (fails) throw std::out_of_range("too far");
}

void change_and_fail(long& reached) {
  const Adds outer{100};
  TM_ATOMIC {
    const Adds inner{10};
    reached = ++shared;
    throw_if(shared > 0);
  }
}

}  // namespace

TEST(break_and_continue_commit) {
  long rounds = 0;
  for (long i = 0; i < opaque(10); ++i) {
    TM_ATOMIC {
      const Adds adds{i};
      RUN_TWICE();
      if (i == 1) continue;
      if (i == 4) break;
    }
    ++rounds;
  }
  EXPECT_EQ(rounds, 3);
  expect_committed(10);
}

TEST(an_object_is_returned_once) {
  EXPECT(rename_to("another name that is too long for the string").size() == 45);
  EXPECT(rename_to("short") == "another name that is too long for the string");
  EXPECT(name == "short");
}

TEST(an_exception_commits_and_finds_its_handler) {
  long local = 0;
  long caught = 0;
  try {
    try {
      TM_ATOMIC {
        local = ++shared;
        RUN_TWICE();
        throw 7L;
      }
    } catch (int) {
      caught = -1;
    }
  } catch (const std::exception&) {
    caught = -2;
  } catch (long value) {
    caught = value + local;
  }
  EXPECT_EQ(caught, 8);
  expect_committed(1);
}

TEST(an_exception_runs_destructors_on_both_sides) {
  long reached = 0;
  try {
    change_and_fail(reached);
  } catch (const std::out_of_range& error) {
    EXPECT(error.what() == std::string("too far"));
    reached += 1000;
  }
  EXPECT_EQ(reached, 1001);
  expect_committed(111);
}

TEST(a_block_catches_its_own_exceptions) {
  for (long i = 0; i < opaque(2); ++i) {
    TM_ATOMIC {
      try {
        TM_ATOMIC {
          ++shared;
          throw_if(i == 1);
        }
      } catch (const std::logic_error&) {
        shared += 10;
      }
    }
  }
  expect_committed(12);
}

TEST(a_handler_rethrows_from_a_block) {
  try {
    try {
      throw_if(opaque(1) != 0);
    } catch (...) {
      TM_ATOMIC {
        ++shared;
        throw;
      }
    }
  } catch (const std::out_of_range&) {
    shared += 10;
  }
  expect_committed(11);
}

TEST(lambdas_and_static_locals) {
  const auto next = [step = opaque(2)](auto scale) {
    TM_ATOMIC {
      static long start = opaque(40) + shared;
      return shared = start += step * scale;
    }
  };
  EXPECT_EQ(next(1), 42);
  EXPECT_EQ(next(2), 46);
}
