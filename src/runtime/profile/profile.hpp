// TM_PROFILE: commits, aborts, wasted time and conflicting addresses for each begin site. While it
// is off, none of this is reached from the path without conflicts.
#pragma once

#include <cstdio>

#include "runtime/transaction.hpp"

namespace libtm::core::profile {

// The engine itself, or under TM_PROFILE one whose begin starts to watch the attempt first.
const Engine* wrap(const Engine* engine);

// Puts the profile's layer in front of the transaction's present entry points.
void watch_accesses(Transaction& tx);

// Before the attempt's writes are undone.
void note_abort(Transaction& tx, Cause cause);
void note_commit(Transaction& tx);

// The profile's part of the report. The second prints a member of a JSON object, after a comma.
void print_text(FILE* out);
void print_json(FILE* out);

}  // namespace libtm::core::profile
