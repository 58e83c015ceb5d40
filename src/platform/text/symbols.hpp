#pragma once

#include "platform/text/text.hpp"

struct link_map;

namespace libtm::core {

// Appends "name" or "name+offset" if the address lies in a variable that the symbol table of its
// program or library names, static ones included. Slow: it reads that file.
bool name_variable(const void* address, Text& into);

// Likewise appends the name of the function, if its mangled name is wanted.
bool name_function(const void* address, bool (*is_wanted)(const char* symbol), Text& into);

// The program or library that holds the address, or null.
const link_map* module_of(const void* address);

}  // namespace libtm::core
