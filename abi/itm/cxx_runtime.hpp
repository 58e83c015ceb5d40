// The program's C++ runtime, found by name. A C program has none, and may load one later.
#pragma once

#include <atomic>

namespace libtm::itm {

// Null if the process has no such symbol.
void* find_cxx_symbol(const char* name);

// A misuse if it has none.
void* require_cxx_symbol(const char* name);

// Relaxed: every thread finds the same address.
template <class Type>
class CxxSymbol {
 public:
  constexpr explicit CxxSymbol(const char* name) : name_(name) {}

  void look_up() { address_.store(find_cxx_symbol(name_), std::memory_order_relaxed); }

  Type* if_found() const {
    return reinterpret_cast<Type*>(address_.load(std::memory_order_relaxed));
  }

  Type* get() {
    if (if_found() == nullptr) address_.store(require_cxx_symbol(name_), std::memory_order_relaxed);
    return if_found();
  }

  template <class... Arguments>
  auto operator()(Arguments... arguments) {
    return get()(arguments...);
  }

 private:
  const char* name_;
  std::atomic<void*> address_{nullptr};
};

// At load, where it can be done: a look-up takes the loader's lock, whose holder may be waiting
// for the transaction.
template <class First, class... Rest>
void look_up_together(First& first, Rest&... rest) {
  first.look_up();
  if (first.if_found() != nullptr) (rest.look_up(), ...);
}

}  // namespace libtm::itm
