/* Accounts whose sum is always 0, so that a partial commit or a torn snapshot shows. */
#ifndef LIBTM_TESTS_LEDGER_H
#define LIBTM_TESTS_LEDGER_H

#include <stdint.h>

#include "support/suite.h"

/* One transaction that moves money by a write and a reduction, and counts itself. */
void transfer(uint64_t* random);

/* One transaction that checks the sum. Returns the number of transfers so far. */
long audit(void);

/* Transfers, with an audit now and then. */
void trade(const test_thread* self, long transfers);

/* The same until the flag rises. Returns the number of its transfers. */
long trade_until(const test_thread* self, const test_flag* stop);

#endif
