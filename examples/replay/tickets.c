/* A bug that depends on the commit order, for catch-and-replay.sh to catch.
 *
 * Each seller checks that a seat is left in one transaction and sells it in another. If two check
 * before either sells, the last seat is sold twice. The cure is to do both in one transaction. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <tm/tm.h>

#include "../team.h"

enum { SEATS = 13 };

static long sold;
static char sellers[SEATS + THREADS + 1]; /* who sold each seat */

static void serve_customer(void) { nanosleep(&(struct timespec){.tv_nsec = 20000}, NULL); }

static void sell_seats(int id) {
  for (;;) {
    serve_customer();
    TM_BEGIN_RO();
    const long seats_left = SEATS - TM_READ(sold);
    TM_END();
    if (seats_left <= 0) return;

    serve_customer();
    TM_BEGIN();
    const long seat = TM_READ(sold);
    TM_WRITE(sellers[seat], (char)('A' + id));
    TM_WRITE(sold, seat + 1);
    TM_END();
  }
}

int main(void) {
  run_team(sell_seats);
  printf("%ld of %d seats sold, by %s%s\n", sold, SEATS, sellers, sold > SEATS ? ": OVERSOLD" : "");
  return sold > SEATS ? EXIT_FAILURE : EXIT_SUCCESS;
}
