/* Atomic blocks: plain C or C++ in a transaction.
 *
 *   TM_ATOMIC { stock[item] -= n; carts[user].push_back(item); }
 *
 * The program behaves as if every block held one global recursive mutex. Built with tm-cc or
 * tm-c++, blocks run concurrently. Built with any other compiler, they run one at a time. */
#ifndef LIBTM_ATOMIC_H
#define LIBTM_ATOMIC_H

#include "block.h"
#include "tm.h"

#endif
