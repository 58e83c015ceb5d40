// The operator of a viewed array, with its identity: one of libtm's, or the program's own.
#pragma once

#include <span>

#include "sets/reduction.hpp"

namespace libtm::core {

class Combiner {
 public:
  using Function = void (*)(void* into, const void* from, void* context);

  // For an array of that many bytes. Each is false if there is no memory.
  bool try_prepare(size_t bytes, Reduction by);
  bool try_prepare(size_t bytes, std::span<const char> identity, Function function, void* context);
  void release();

  size_t element_size() const { return size_; }
  std::span<const char> identity() const { return {identities_, size_}; }

  // For up to a page of a view, which need not be whole elements.
  bool is_untouched(const char* view, size_t offset, size_t bytes) const;

  // Combines the elements that overlap one page of a view into the array's, and leaves the identity
  // in the view. It passes over what holds the identity already. A view is padded to whole lines.
  void absorb(char* into, char* from, size_t bytes) const;

 private:
  using LineKernel = void (*)(char* into, char* from, size_t lines, const char* identities);

  void absorb_elements(char* into, char* from, size_t bytes) const;

  size_t size_ = 0;
  char* identities_ = nullptr;  // repeated, for comparisons
  LineKernel kernel_ = nullptr;
  Function function_ = nullptr;
  void* context_ = nullptr;
};

}  // namespace libtm::core
