/* Transfers between accounts, among audits that read every account. */
#include "harness/loop.h"

static long operations = 20000000, accounts = 1024;
static double audits = 1;

enum { OPENING_BALANCE = 1000, LARGEST_TRANSFER = 100 };

static long* balances;

static bool is_audit(size_t i) {
  Random random = random_for(i);
  return random_chance(&random, audits);
}

KERNEL bool books_balance(Access via) {
  long total = 0;
  for (long account = 0; account < accounts; account++) total += LOAD(via, balances[account]);
  return total == accounts * OPENING_BALANCE;
}

/* Accounts may be overdrawn, so transfers commute and every balance can be checked. */
KERNEL Tally operate(Access via, size_t i) {
  Random random = random_for(i);
  if (random_chance(&random, audits)) return (Tally){.faults = !books_balance(via)};
  long* from = &balances[random_below(&random, accounts)];
  long* to = &balances[random_below(&random, accounts)];
  const long amount = 1 + random_below(&random, LARGEST_TRANSFER);
  STORE(via, *from, LOAD(via, *from) - amount);
  STORE(via, *to, LOAD(via, *to) + amount);
  return (Tally){0};
}
STRUCTURE_BODIES(operate);

static void prepare(void) {
  balances = allocate(accounts, sizeof *balances);
  for (long account = 0; account < accounts; account++) balances[account] = OPENING_BALANCE;
}

static void work(Worker* worker) {
  run_loop(worker, (Loop){operate_bodies, operations, .chunk = 1, .reads_only = is_audit});
}

static uint64_t check(Tally total) {
  (void)total;
  require(books_balance(DIRECTLY), "money was made or lost");
  return digest_of(balances, accounts * sizeof *balances);
}

WORKLOAD(.name = "bank", .group = "structures",
         .summary = "Transfers between accounts, and audits that read them all",
         .variants = STRUCTURE_VARIANTS,
         .parameters = PARAMETERS(SCALED(operations, 1e12, "transfers and audits"),
                                  WHOLE(accounts, 1, 1e9, "accounts"),
                                  REAL(audits, 0, 100, "percentage of operations that audit")),
         .prepare = prepare, .work = work, .check = check, .repeatable = REPEATABLE_ALWAYS);
