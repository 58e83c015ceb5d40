// Vars and containers that die in the middle of a transaction.
#include <algorithm>
#include <array>
#include <cstring>
#include <functional>
#include <memory>
#include <new>
#include <optional>
#include <thread>
#include <vector>

#include <tm/containers.hpp>

#include "tracked.hpp"

using libtm::atomically;
using libtm::var;

TEST_CASE("ownership", "cpp");

namespace {

// Room for a T that shows any store after its death.
template <class T>
class Grave {
 public:
  T& fill() { return *new (bytes_) T(); }
  void bury(T& object) {
    object.~T();
    memset(static_cast<void*>(bytes_), kPattern, sizeof bytes_);
    __asm__ __volatile__("" : : "r"(bytes_) : "memory");
  }
  bool is_untouched() const {
    return std::all_of(bytes_, bytes_ + sizeof bytes_, [](char byte) { return byte == kPattern; });
  }

 private:
  static constexpr char kPattern = 0x5a;
  alignas(T) char bytes_[sizeof(T)];
};

struct Account {
  void use() {
    balance = balance + 5;
    deposits += 7;
    interest += 0.5;
    history = {1, 2, 3};
  }

  var<long> balance;
  var<int> deposits;
  var<double> interest;
  var<std::array<int, 3>> history;
};

struct Ledger {
  void use() {
    owner = 1;
    owner.modify([](Tracked& own) { own = own + 1; });
    for (long key = 0; key < 3; ++key) {
      sorted.insert_or_assign(key, key);
      hashed.insert_or_assign(key, key);
      queued.push(key);
      listed.push_back(key);
    }
    sorted.erase(1), hashed.erase(1), queued.pop(), listed.pop_back();
  }

  var<Tracked> owner;
  libtm::map<Tracked, Tracked> sorted;
  libtm::unordered_map<Tracked, Tracked, PoorHash> hashed;
  libtm::queue<Tracked> queued;
  libtm::vector<Tracked> listed;
};

enum Ending { kCommit, kThrow, kRestart, kThrowInside, kRetryInside, kThrowAfterInner, kEndings };

void run_to_ending(int ending, const std::function<void()>& body) {
  bool has_restarted = false;
  const auto fail = [&] { body(), throw Failure{1}; };
  const auto restart_once = [&] {
    body();
    if (!std::exchange(has_restarted, true)) libtm::restart();
  };
  if (ending == kCommit) atomically(body);
  if (ending == kThrow) failure_of(fail);
  if (ending == kRestart) atomically(restart_once);
  if (ending == kThrowInside) atomically([&] { failure_of(fail); });
  if (ending == kRetryInside) libtm::or_else([&] { body(), libtm::retry(); }, [] {});
  if (ending == kThrowAfterInner)
    atomically([&] { failure_of([&] { atomically(body), throw Failure{1}; }); });
}

// Another registered thread, so that `auto` need not run alone.
class Bystander {
 public:
  Bystander() {
    thread_ = std::thread([this] {
      TM_THREAD_ENTER();
      TM_PAUSE();
      raise_flag(&has_entered_);
      await_flag(&may_leave_);
    });
    await_flag(&has_entered_);
  }
  ~Bystander() {
    raise_flag(&may_leave_);
    thread_.join();
  }

 private:
  test_flag has_entered_{}, may_leave_{};
  std::thread thread_;
};

template <class T>
void expect_rest_in_peace(int ending, bool is_born_inside) {
  const Bystander bystander;
  const auto grave = std::make_unique<Grave<T>>();
  T* alive = is_born_inside ? nullptr : &grave->fill();
  if (alive != nullptr) alive->use();
  run_to_ending(ending, [&] {
    if (alive == nullptr) alive = &grave->fill();
    alive->use();
    grave->bury(*std::exchange(alive, nullptr));
  });
  if (alive != nullptr) grave->bury(*alive);
  EXPECT(grave->is_untouched());
  EXPECT_EQ(Tracked::alive, 0);
}

}  // namespace

LOOP_TEST(a_dead_var_is_never_written, 2 * kEndings) {
  expect_rest_in_peace<Account>(_i / 2, _i % 2);
}

LOOP_TEST(nor_is_a_dead_container_and_its_values_go_once, 2 * kEndings) {
  expect_rest_in_peace<Ledger>(_i / 2, _i % 2);
}

TEST(nor_is_one_that_was_only_reduced) {
  const Bystander bystander;
  const auto whole = std::make_unique<Grave<var<long>>>();
  const auto real = std::make_unique<Grave<var<double>>>();
  const auto reduce = [](auto& grave) {
    auto& sum = grave.fill();
    sum += 1, sum += 2;
    grave.bury(sum);
  };
  atomically([&] { reduce(*whole); });
  atomically([&] { reduce(*real); });
  EXPECT(whole->is_untouched() && real->is_untouched());
}

TEST(containers_may_be_locals_of_a_body) {
  for (int ending = 0; ending < kEndings; ++ending) {
    run_to_ending(ending, [] {
      Ledger local;
      local.use();
      EXPECT(local.sorted.size() == 2 && local.queued.pop() == 1 && local.owner.load() == 2);
    });
    EXPECT_EQ(Tracked::alive, 0);
  }
}

// Enough of them that the logs are searched through an index.
LOOP_TEST(a_var_in_the_place_of_a_dead_one_starts_afresh_and_its_neighbour_lives_on, 2) {
  struct Pair {
    std::optional<var<char>> dying;
    var<char> neighbour;
  };
  const Bystander bystander;
  std::vector<Pair> pairs(200);
  const auto replace_all = [&] {
    for (Pair& pair : pairs) {
      pair.neighbour += 1;
      pair.dying.emplace(1) = 2;
      *pair.dying += 2;
      EXPECT_EQ(pair.dying.emplace(10), 10);
      *pair.dying = *pair.dying + 1;
    }
  };
  const bool fails = _i == 1;
  atomically([&] {
    replace_all();
    failure_of([&] { replace_all(), throw Failure{1}; });
    for (Pair& pair : pairs) EXPECT(*pair.dying == 10 && pair.neighbour == 1);
    failure_of([&] {
      replace_all();
      if (fails) throw Failure{1};
    });
  });
  for (Pair& pair : pairs)
    EXPECT(*pair.dying == (fails ? 10 : 11) && pair.neighbour == (fails ? 1 : 2));
}

TEST(a_constructor_that_throws_leaves_nothing) {
  struct Refused : Ledger, Account {
    Refused() { Ledger::use(), Account::use(), throw Failure{2}; }
  };
  const Bystander bystander;
  EXPECT_EQ(failure_of([] { libtm::create<Refused>(); }), 2);
  atomically([] {
    for (const bool is_created : {true, false}) {
      try {
        is_created ? void(libtm::create<Refused>()) : void(std::make_shared<Refused>());
      } catch (const Failure&) {
      }
    }
  });
  EXPECT_EQ(Tracked::alive, 0);
}

// What it read of the var may have changed before the var died.
TRAIT_TEST(a_stale_read_of_a_dead_var_still_conflicts, WRITERS_PASS_READERS) {
  static std::optional<var<long>> from{100};
  alignas(64) static var<long> to;
  static test_flag has_read, has_moved;
  run_plain_threads(
      2,
      [](const test_thread* self) {
        if (self->id == 1) {
          await_flag(&has_read);
          atomically([] { to = *from, *from = 0; });
          return raise_flag(&has_moved);
        }
        const long total = atomically([] {
          const long first = from ? from->load() : 0;
          raise_flag(&has_read);
          await_flag(&has_moved);
          from.reset();
          TM_WRITE(to.raw(), TM_READ(to.raw()));
          return first + to;
        });
        EXPECT_EQ(total, 100);
      },
      nullptr);
}

THREADS_TEST(a_pop_between_the_macros_leaks_no_copy) {
  {
    libtm::queue<Tracked> jobs;
    const auto pop_and_push = [](const test_thread* self) {
      auto& shared = *static_cast<libtm::queue<Tracked>*>(self->shared);
      const Tracked job;
      for (volatile long round = 0; round < scaled(3000); round = round + 1) {
        TM_BEGIN();
        shared.try_pop();
        shared.push(job);
        TM_END();
      }
    };
    run_threads(threads, pop_and_push, &jobs);
  }
  EXPECT_EQ(Tracked::alive, 0);
}

TEST(a_held_owner_lasts_until_the_attempt_is_over) {
  for (int ending = 0; ending < kEndings; ++ending) {
    run_to_ending(ending, [] {
      const std::weak_ptr<Tracked> seen = libtm::hold(std::make_shared<Tracked>());
      EXPECT(!seen.expired());
    });
    EXPECT_EQ(Tracked::alive, 0);
  }
}

namespace {

// It has no move, so that handing it out copies it.
struct Job {
  Tracked number;
  Job(long its_number) : number(its_number) {}
  Job(const Job&) = default;
  Job& operator=(const Job&) = delete;
};

}  // namespace

LOOP_TEST(a_result_that_fails_to_reach_the_caller_undoes_its_transaction, 4) {
  libtm::queue<Job> jobs, others;
  const auto pop = [&] { return jobs.pop(); };
  const auto take = [&]() -> long {
    if (_i == 0) return pop().number;
    if (_i == 1) return jobs.try_pop()->number;
    if (_i == 2) return atomically(pop).number;
    return libtm::or_else([&] { return others.pop(); }, pop).number;
  };
  jobs.push(7);
  for (long fault = 1; !jobs.empty(); ++fault) {
    steps_until_fault = fault;
    try {
      EXPECT_EQ(take(), 7);
    } catch (const Failure&) {
      EXPECT_EQ(jobs.size(), 1);
    }
  }
  EXPECT_EQ(Tracked::alive, 0);
}

LOOP_TEST(a_nested_modify_keeps_a_bounded_number_of_copies, 2) {
  var<std::vector<Tracked>> journal{std::vector<Tracked>(1)};
  const bool some_fail = _i == 1;
  atomically([&] {
    const long copies = Tracked::copies;
    for (long i = 0; i < 100; ++i) {
      failure_of([&] {
        atomically([&] { journal.modify([](auto& own) { own[0] = own[0] + 1; }); });
        journal.modify([](auto& own) { own[0] = own[0] + 1; });
        if (some_fail && i % 10 == 5) throw Failure{1};
      });
      EXPECT(Tracked::alive <= 4);
    }
    EXPECT(some_fail || Tracked::copies == copies + 1);
  });
  EXPECT_EQ(journal->front(), some_fail ? 180 : 200);
  EXPECT_EQ(Tracked::alive, 1);
}
