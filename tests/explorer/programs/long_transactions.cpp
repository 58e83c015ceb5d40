// Transactions with enough locks for a contention manager to count them as long.
#include <cstdlib>

#include "explore.hpp"

namespace explorer {
namespace {

constexpr int kAccounts = 12;
constexpr int kThreads = 3;

struct alignas(32) Account {
  uint64_t balance;
};

Account* accounts = nullptr;

void open_accounts() {
  accounts = static_cast<Account*>(calloc(kAccounts, sizeof *accounts));
  share(accounts);
}

// Two go through the accounts in opposite directions, and the third starts in the middle.
void pay_all(int thread) {
  TM_BEGIN();
  for (int i = 0; i < kAccounts; ++i) {
    const int index = thread == 0 ? i : thread == 1 ? kAccounts - 1 - i : (i + 6) % kAccounts;
    TM_WRITE(accounts[index].balance, TM_READ(accounts[index].balance) + 1);
  }
  TM_END();
}

void expect_all_paid() {
  for (int i = 0; i < kAccounts; ++i) EXPECT(accounts[i].balance == kThreads);
}

const Add kProgram = Program{.name = "long-transactions",
                             .threads = kThreads,
                             .run = pay_all,
                             .prepare = open_accounts,
                             .check = expect_all_paid,
                             .is_large = true};

}  // namespace
}  // namespace explorer
