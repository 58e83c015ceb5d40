#pragma once

#include <cstring>
#include <initializer_list>

namespace libtm::tinystm {

template <class Value>
struct Named {
  const char* name;
  Value value;
};

// Stores the value of that name as an `As`. False if there is none.
template <class As, class Value>
bool look_up(const char* name, void* into, std::initializer_list<Named<Value>> table) {
  for (const Named<Value>& row : table) {
    if (name == nullptr || strcmp(row.name, name) != 0) continue;
    *static_cast<As*>(into) = static_cast<As>(row.value);
    return true;
  }
  return false;
}

}  // namespace libtm::tinystm
