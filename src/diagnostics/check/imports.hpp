#pragma once

#include <span>

namespace libtm::core::check {

struct Import {
  const char* name;
  void* replacement;
};

// The function that a call by that name reaches, or null.
void* definition_of(const char* name);

// Then the program's own calls to it pass through no import.
bool is_defined_by_program(const char* name);

enum class Callers {
  all,
  // Not the C++ runtime, nor a program that holds the allocator, whose calls would be among its
  // own.
  program,
};

// Sends the calls that the program and its libraries make to those functions to the replacements.
// It leaves out libtm, the C library and the allocator's library, and whatever is loaded later.
void redirect_imports(std::span<const Import> imports, Callers callers);

}  // namespace libtm::core::check
