// From a function's address to its transactional clone's, for calls through pointers. Each module
// registers its table when it is loaded, and takes it back before it is unloaded. Each compiler's
// interface has an index of its own, since their clones ask different things of the runtime.
#pragma once

#include <cstddef>

namespace libtm::abi {

struct TableEntry {
  void* function;
  void* clone;
};

// Publishes an index in which `table` has `count` entries.
void set_table(const TableEntry* table, size_t count);

// Inside a transaction. Null if there is none.
void* find_clone(const void* function);

}  // namespace libtm::abi
