/* A program that makes each of the runtime's logs grow. Every one of its transactions adds 1 to
 * every word of an array, each in another way. */
#ifndef LIBTM_TESTS_EVERY_LOG_H
#define LIBTM_TESTS_EVERY_LOG_H

#include <stdbool.h>

/* False if the result is wrong. */
bool use_every_log(void);

/* Whether memory shows all or nothing of each transaction. Safe in a signal handler. */
bool is_between_transactions(void);

#endif
