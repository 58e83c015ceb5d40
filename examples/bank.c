/* Threads move money between accounts and audit the bank meanwhile. No audit ever sees money in
 * flight, and a transfer that would overdraw an account is cancelled. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include <tm/tm.h>

#include "team.h"

enum { ACCOUNTS = 64, OPENING_BALANCE = 100, TRANSFERS = 2000, TRANSFERS_PER_AUDIT = 100 };

static long balances[ACCOUNTS];
static long refused_transfers;
static long failed_audits;

static bool transfer(int from, int to, long amount) {
  if (TM_TRY()) {
    TM_RDX(balances[to], amount, TM_ADD); /* deposits do not conflict with each other */
    const long left = TM_READ(balances[from]) - amount;
    if (left < 0) TM_CANCEL(); /* takes the deposit back */
    TM_WRITE(balances[from], left);
    TM_END();
    return true;
  }
  return false;
}

static bool audit(void) {
  TM_BEGIN_RO();
  long total = 0; /* set after the begin, so that a rerun starts from 0 too */
  bool overdrawn = false;
  for (int account = 0; account < ACCOUNTS; account++) {
    const long balance = TM_READ(balances[account]);
    total += balance;
    overdrawn |= balance < 0;
  }
  TM_END();
  return total == ACCOUNTS * OPENING_BALANCE && !overdrawn;
}

static void serve_customers(int id) {
  unsigned seed = id;
  for (int i = 1; i <= TRANSFERS; i++) {
    const int from = rand_r(&seed) % ACCOUNTS;
    const int to = rand_r(&seed) % ACCOUNTS;
    /* Outside a transaction, an access is a transaction of its own. */
    if (!transfer(from, to, rand_r(&seed) % OPENING_BALANCE)) TM_RDX(refused_transfers, 1, TM_ADD);
    if (i % TRANSFERS_PER_AUDIT == 0 && !audit()) TM_RDX(failed_audits, 1, TM_ADD);
  }
}

int main(void) {
  for (int account = 0; account < ACCOUNTS; account++) balances[account] = OPENING_BALANCE;
  run_team(serve_customers);
  printf("%s: %d transfers, %ld refused, %ld failed audits\n", tm_engine_name(),
         THREADS * TRANSFERS, refused_transfers, failed_audits);
  return failed_audits == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
