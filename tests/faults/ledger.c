#include "ledger.h"

#include <tm/tm.h>

enum { ACCOUNTS = 8, TRANSFERS_PER_AUDIT = 8 };

static struct {
  _Alignas(128) long balance;
  long withdrawals;
} accounts[ACCOUNTS];

void transfer(uint64_t* random) {
  const uint64_t choice = next_random(random);
  const int from = choice % ACCOUNTS;
  const int to = choice / ACCOUNTS % ACCOUNTS;
  const long amount = 1 + (long)(choice >> 56);
  TM_BEGIN();
  TM_WRITE(accounts[from].balance, TM_READ(accounts[from].balance) - amount);
  TM_WRITE(accounts[from].withdrawals, TM_READ(accounts[from].withdrawals) + 1);
  TM_RDX(accounts[to].balance, amount, TM_ADD);
  TM_END();
}

long audit(void) {
  TM_BEGIN_RO();
  long sum = 0;
  long transfers = 0;
  for (int i = 0; i < ACCOUNTS; i++) {
    sum += TM_READ(accounts[i].balance);
    transfers += TM_READ(accounts[i].withdrawals);
  }
  EXPECT_EQ(sum, 0);
  TM_END();
  return transfers;
}

static void take_step(uint64_t* random, long step) {
  transfer(random);
  if (step % TRANSFERS_PER_AUDIT == 0) audit();
}

void trade(const test_thread* self, long transfers) {
  uint64_t random = test_seed() + self->id;
  for (long step = 0; step < transfers; step++) take_step(&random, step);
}

long trade_until(const test_thread* self, const test_flag* stop) {
  enum { STEPS_PER_REST = 256 };
  uint64_t random = test_seed() + self->id;
  long step = 0;
  while (!is_raised(stop)) {
    take_step(&random, step++);
    if (step % STEPS_PER_REST == 0) let_others_run();
  }
  return step;
}
