// Values that are replaced whole. A slot points to a cell, and the cell to the latest version. That
// pointer is an ordinary word, so every engine isolates it, and the cell can outlive the slot for
// as long as a log points to it.
#pragma once

#include <tm/object.h>

#include "engines/objects/record.hpp"

namespace libtm::core {

// Whether the attempt has made it, at any level of nesting.
bool is_from_attempt(const Transaction& tx, const tm_version& version);

// Null without memory.
Cell* new_cell(tm_version* first);

// For one that no running transaction can reach, once no log of the caller's points to it.
void free_cell(void* cell);

// The word that transactions access.
tm_version*& word_in(Cell& cell);

void retire_on_commit(Transaction& tx, tm_version& version);

}  // namespace libtm::core
