// Splits in the round, and under record and replay. A lone reduction takes no turn there, and yet
// the run repeats, for two reasons:
//
// - Copies give the same total however the operands were divided among threads, in any order.
// - A transaction that reads or writes split data sees a fixed set of lone reductions. In the
//   round it waits until every other thread has come to its next turn. A log says how many each
//   thread had made.
#pragma once

#include "features/splits/split.hpp"
#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

bool is_repeatable_run();

// Chooses a way to accumulate whose result does not depend on order. False if there is none.
bool try_make_order_free(Split& split);

// For a thread outside any transaction. False if the reduction needs a transaction after all.
bool try_reduce_without_turn(Transaction& tx, void* address, uint64_t operand, unsigned kind);

// For an attempt that runs alone, before its first read or write of split data. It may restart.
void hold_back_lone_reductions(Transaction& tx);
// After any attempt's commit, or its rollback is complete.
void let_lone_reductions_go_on(Transaction& tx);
// Between attempts, if the next is to read or write split data.
void await_lone_reductions(Transaction& tx);

}  // namespace libtm::core
