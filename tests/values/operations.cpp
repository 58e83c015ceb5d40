// Values that cannot be copied, changes in place, and the queue's waits.
#include <chrono>
#include <memory>
#include <stdexcept>
#include <thread>
#include <tm/containers.hpp>

#include "support/sleepers.h"
#include "tracked.hpp"

using libtm::atomically;
using std::chrono::hours;
using std::chrono::milliseconds;
using std::chrono::steady_clock;

TEST_CASE("operations", "cpp");

namespace {

struct Account {
  Tracked owner{};
  libtm::var<long> balance{};
  libtm::vector<Tracked> history{};
};

using Bank = libtm::unordered_map<long, Account>;
using Owned = std::unique_ptr<Tracked>;

void book(Account& account, long amount) {
  account.balance = account.balance + amount;
  account.history.push_back(amount);
  if (account.balance < 0) libtm::retry();
}

long balance_of(const Bank& bank, long key) {
  return atomically([&] {
    long balance = -1;
    bank.read(key, [&](const Account& account) { balance = account.balance; });
    return balance;
  });
}

template <class Body>
bool is_refused(Body body) {
  try {
    atomically(body);
  } catch (const std::logic_error& error) {
    return strncmp(error.what(), "libtm: ", 7) == 0;
  }
  return false;
}

}  // namespace

TEST(a_value_of_vars_and_containers_is_undone_with_any_ending) {
  {
    Bank bank;
    EXPECT(bank.try_emplace(1, 11, 50) && !bank.try_emplace(1, 12, 60));
    const auto change = [&] {
      bank.modify(1, [](Account& account) { book(account, -20); });
      bank.upsert(2, [](Account& account) { book(account, 20); });
    };
    failure_of([&] { change(), bank.erase(1), throw Failure{1}; });
    libtm::or_else([&] { change(), change(), change(); }, [] {});
    atomically([&] {
      if (TM_TRY()) {
        change();
        TM_CANCEL();
      }
      try {
        bank.upsert(3, [&](Account& account) { change(), book(account, 1), throw Failure{1}; });
      } catch (const Failure&) {
      }
    });
    EXPECT(bank.size() == 1 && balance_of(bank, 1) == 50 && Tracked::alive == 1);
    atomically(change);
    EXPECT(balance_of(bank, 1) == 30 && balance_of(bank, 2) == 20 && Tracked::alive == 4);
    bank.modify(2, [&](Account& account) { bank.erase(2), book(account, 1); });
    EXPECT_EQ(Tracked::alive, 2);
  }
  EXPECT_EQ(Tracked::alive, 0);
}

LOOP_TEST(a_retry_in_a_change_wakes_for_the_value_or_its_replacement, 2) {
  Bank bank;
  bank.try_emplace(1);
  std::thread giver([&] {
    await_sleeps(1);
    atomically([&] {
      if (_i == 1) bank.erase(1);
      bank.upsert(1, [](Account& account) { book(account, 5); });
    });
  });
  EXPECT(bank.modify(1, [](Account& account) { book(account, -3); }));
  giver.join();
  EXPECT_EQ(balance_of(bank, 1), 2);
}

// Accounts are closed and opened while others use them.
THREADS_TEST(transfers_between_values_keep_the_total) {
  const auto transfer = [](const test_thread* self) {
    Bank& bank = *static_cast<Bank*>(self->shared);
    for (long round = 0; round < scaled(200); round++) {
      const long from = (round + self->id) % 4;
      atomically([&] {
        bank.modify(from, [&](Account& source) {
          bank.upsert((from + 1) % 4, [&](Account& target) { book(target, source.balance); });
        });
        bank.erase(from);
      });
    }
  };
  {
    Bank bank;
    for (long key = 0; key < 4; key++) bank.try_emplace(key, key, 25);
    run_threads(threads, transfer, &bank);
    EXPECT_EQ(atomically([&] {
                long total = 0;
                bank.for_each([&](long /*key*/, const Account& own) { total += own.balance; });
                return total;
              }),
              100);
  }
  EXPECT_EQ(Tracked::alive, 0);
}

TEST(a_type_may_hold_a_container_of_itself) {
  struct Folder {
    Tracked size;
    libtm::map<long, Folder> children;
  };
  Folder root;
  root.children.upsert(1, [](Folder& child) { child.children.try_emplace(2); });
  EXPECT_EQ(Tracked::alive, 3);
  root.children.erase(1);
  EXPECT_EQ(Tracked::alive, 1);
}

TEST(a_transaction_copies_a_value_once_however_often_it_changes_it) {
  libtm::map<long, Tracked> map;
  map.try_emplace(1);
  atomically([&] {
    const long copies = Tracked::copies;
    for (int i = 0; i < 20; i++) {
      map.modify(1, [](Tracked& value) { value = value + 1; });
      map.read(1, [&](const Tracked& value) { EXPECT_EQ(value, i + 1); });
    }
    EXPECT_EQ(Tracked::copies, copies + 1);
  });
  EXPECT_EQ(Tracked::alive, 1);
}

TEST(a_move_only_value_is_moved_in_only_outside_a_transaction) {
  libtm::map<long, Owned> map;
  Owned first = std::make_unique<Tracked>(1), second = std::make_unique<Tracked>(2);
  EXPECT(map.try_emplace(1, std::move(first)) && !map.try_emplace(1, std::move(second)));
  // NOLINTNEXTLINE(bugprone-use-after-move): neither call has used it
  EXPECT(is_refused([&] { map.try_emplace(2, std::move(second)); }) && second != nullptr);
  EXPECT(map.modify(1, [](auto& value) { EXPECT_EQ(*value, 1); }));
  map.clear();
  EXPECT_EQ(Tracked::alive, 1);
}

TEST(and_so_is_a_queues) {
  libtm::queue<Owned> queue(2);
  Owned kept = std::make_unique<Tracked>(3);
  queue.push(std::make_unique<Tracked>(1));
  EXPECT(queue.try_push(std::make_unique<Tracked>(2)));
  // NOLINTBEGIN(bugprone-use-after-move): a push that fails leaves it
  EXPECT(!queue.try_push(std::move(kept)) && !queue.try_push_for(std::move(kept), milliseconds(1)));
  EXPECT(is_refused([&] { queue.pop(); }) && is_refused([&] { queue.drain(); }));
  EXPECT_EQ(*queue.pop(), 1);
  EXPECT(is_refused([&] { queue.push(std::move(kept)); }));
  queue.push(std::move(kept));
  // NOLINTEND(bugprone-use-after-move)
  const std::vector<Owned> rest = queue.drain(5);
  EXPECT(rest.size() == 2 && *rest[0] == 2 && *rest[1] == 3 && !queue.try_pop());
  EXPECT_EQ(Tracked::alive, 2);
}

THREADS_TEST(move_only_elements_pass_between_threads_once) {
  static std::atomic<long> balance{0};
  const auto pass = [](const test_thread* self) {
    auto& queue = *static_cast<libtm::queue<Owned>*>(self->shared);
    for (long round = 0; round < scaled(200); round++) {
      queue.push(std::make_unique<Tracked>(round));
      balance += round - *queue.pop();
    }
  };
  libtm::queue<Owned> queue(3);
  run_threads(threads, pass, &queue);
  EXPECT(balance == 0 && Tracked::alive == 0);
}

LOOP_TEST(a_timed_wait_ends_also_inside_a_transaction, 2) {
  libtm::queue<Tracked> empty, full(1);
  full.push(1);
  const auto expect_timeout = [&](auto wait) {
    const auto began = steady_clock::now();
    EXPECT(!(_i == 0 ? wait() : atomically(wait)));
    EXPECT(steady_clock::now() - began >= milliseconds(2));
  };
  expect_timeout([&] { return empty.try_pop_for(milliseconds(2)).has_value(); });
  expect_timeout([&] { return full.try_push_for(2, milliseconds(2)); });
  EXPECT(!empty.try_pop_for(hours(-1)) && Tracked::alive == 1);
  EXPECT_EQ(
      libtm::or_else([&] { return *empty.try_pop_for(hours(1)); }, [&] { return full.pop(); }), 1);
}

TEST(and_a_push_or_a_pop_ends_it_early) {
  libtm::queue<Tracked> queue(1);
  std::thread other([&] {
    await_sleeps(1);
    EXPECT(queue.try_push_for(1, hours::max()) && queue.try_push_for(2, hours::max()));
  });
  EXPECT(*queue.try_pop_for(hours::max()) == 1 && *queue.try_pop_for(hours(1)) == 2);
  other.join();
}
