/* Transfers between accounts, and now and then an audit that reads them all. */
#include "bench.h"

enum { ACCOUNTS = 1024, OPERATIONS_PER_AUDIT = 1000, LARGEST_AMOUNT = 100 };

static long balances[ACCOUNTS]; /* they always add up to 0 */

__attribute__((noinline)) static void transfer(long from, long to, long amount) {
  __transaction_atomic {
    balances[from] -= amount;
    balances[to] += amount;
  }
}

__attribute__((noinline)) static bool audit(void) {
  __transaction_atomic {
    long total = 0;
    for (long account = 0; account < ACCOUNTS; account++) total += balances[account];
    return total == 0;
  }
}

static void set_up(void) {}

/* Returns 1 for a failed audit. */
static long operate(uint64_t random) {
  if (draw(&random, OPERATIONS_PER_AUDIT) == 0) return !audit();
  const long from = draw(&random, ACCOUNTS);
  const long to = draw(&random, ACCOUNTS);
  transfer(from, to, 1 + draw(&random, LARGEST_AMOUNT));
  return 0;
}

static bool check(long failed_audits) { return failed_audits == 0 && audit(); }

const Benchmark bank_benchmark = {"bank", 5000000, set_up, operate, check};
