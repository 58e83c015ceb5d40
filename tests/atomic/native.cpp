// Blocks with libtm's own C++, around them and inside them.
#include <string>
#include <tm/containers.hpp>
#include <tm/tm.hpp>
#include <utility>
#include <vector>

#include "support.h"

TEST_CASE("native", "semantics");

namespace {

constexpr const char* kLong = "a text that is too long for the string itself";

long shared = 0;
libtm::var<long> number;

struct Counted {
  static inline long destroyed = 0;
  ~Counted() { ++destroyed; }
};

}  // namespace

TEST(vars_and_containers_work_inside) {
  static libtm::var<std::string> text;
  static libtm::map<std::string, std::string> map;
  static libtm::queue<long> queue;
  bool has_run_action = false;
  for (long i = 0; i < 2; ++i) {
    TM_ATOMIC {
      number += ++shared;
      text = kLong;
      text.modify([](std::string& value) { value += "!"; });
      map.erase("key");
      map.insert("key", text.load());
      queue.push(number);
      libtm::on_commit([&] { has_run_action = true; });
      RUN_TWICE();
    }
  }
  EXPECT(number == 3 && queue.pop() == 1 && queue.pop() == 3 && has_run_action);
  EXPECT(map.find("key") == kLong + std::string("!"));
  EXPECT_NONE_IRREVOCABLE();
}

TEST(atomically_inside_is_instrumented) {
  TM_ATOMIC {
    shared += libtm::atomically([] { return number = ++shared, 10; });
    RUN_TWICE();
  }
  EXPECT(shared == 11 && number == 1);
  EXPECT_NONE_IRREVOCABLE();
}

TEST(an_exception_cancels_atomically_inside) {
  TM_ATOMIC {
    if (opaque(0) != 0) TM_RESTART();
    ++shared;
    try {
      libtm::atomically([] {
        number = 5;
        throw std::string(kLong);
      });
    } catch (const std::string& error) {
      shared += error == kLong ? 10 : 0;
    }
  }
  EXPECT(shared == 11 && number == 0);
}

TEST(a_rollback_in_a_block_unwinds_the_body_around_it) {
  long runs = 0;
  libtm::atomically([&] {
    const Counted counted;
    ++runs;
    TM_ATOMIC {
      [&]() noexcept {
        ++shared;
        RUN_TWICE();
      }();
    }
  });
  EXPECT(shared == 1 && runs >= 2 && Counted::destroyed == runs);
}

TEST(an_exception_around_a_block_undoes_it) {
  try {
    libtm::atomically([] {
      TM_ATOMIC { ++shared; }
      throw 1;
    });
  } catch (int) {
    number = 1;
  }
  EXPECT(shared == 0 && number == 1);
}

// Leaves pointers into the stack where the next call has its locals.
[[gnu::noinline]] void litter_stack() {
  void* volatile places[64];
  for (auto& place : places) place = __builtin_frame_address(0);
}

[[gnu::noinline]] int* take_or_wait(int*& slot) {
  int* taken;
  TM_ATOMIC {
    if (slot == nullptr) TM_RETRY();
    taken = std::exchange(slot, nullptr);
  }
  return taken;
}

TEST(a_pointer_that_is_not_yet_set_does_not_make_a_block_irrevocable) {
  static int item;
  static int* slots[] = {nullptr, &item};
  const auto take_from = [](int slot) {
    return [slot] {
      litter_stack();
      return take_or_wait(slots[slot]);
    };
  };
  EXPECT(libtm::or_else(take_from(0), take_from(1)) == &item);
}

TEST(a_sum_in_a_block_goes_to_a_split_of_signed_numbers) {
  static long sums[2];
  TM_SPLIT(sums, 2, TM_ADD);
  TM_ATOMIC { sums[1] += -2; }
  TM_MERGE(sums);
  EXPECT(sums[1] == -2 && tm_stat("aborts_split") == 0);
}

TEST(a_retry_in_a_block_takes_the_other_branch) {
  const int taken = libtm::atomically([] {
    return libtm::or_else(
        [] {
          TM_ATOMIC {
            if (++shared == 1) TM_RETRY();
          }
          return 1;
        },
        [] { return 2; });
  });
  EXPECT(taken == 2 && shared == 0);
}

// The body frees what the block has written to, before the transaction ends.
TEST(a_block_may_change_the_objects_of_a_loops_body) {
  static std::vector<long> all;
  tm_parallel_threads(2);
  libtm::parallel_for(0, 200, [](long i) {
    std::vector<long> own(2);
    TM_ATOMIC {
      own[0] = shared++;
      own.push_back(i);
    }
    EXPECT_EQ(own[2], i);
    const long first = own[0];
    TM_ATOMIC { all.push_back(first); }
  });
  for (long i = 0; i < 200; ++i) EXPECT_EQ(all[i], i);
}

TEST(a_loop_of_blocks_stays_concurrent) {
  static std::vector<long> all;
  tm_parallel_threads(2);
  libtm::parallel_for(0, 300, [](long i) {
    TM_ATOMIC { all.push_back(i); }
  });
  for (long i = 0; i < 300; ++i) EXPECT_EQ(all[i], i);
  EXPECT_NONE_IRREVOCABLE();
}

EACH_THREAD_TEST(a_block_waits_for_a_queue) {
  static libtm::queue<long> queue;
  for (long i = 0; self->id == 0 && i < 20 * self->count; ++i) queue.push(1);
  for (long i = 0; i < 20; ++i) {
    TM_ATOMIC { shared += queue.pop(); }
  }
  EXPECT_NONE_IRREVOCABLE();
}
