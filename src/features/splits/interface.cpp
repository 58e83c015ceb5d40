#include "features/splits/interface.hpp"

#include <tm/split.h>

#include "features/splits/accesses.hpp"
#include "features/splits/table.hpp"
#include "runtime/core/checks.hpp"

namespace libtm::core {

void require_array(const char* macro, const void* array, size_t count, size_t size,
                   size_t alignment) {
  constexpr size_t kMostBytes = size_t{1} << 47;
  if (count > kMostBytes / size) {
    misuse("%s has a count of %td, which no array has; give the number of elements", macro,
           static_cast<ptrdiff_t>(count));
  }
  if (count != 0 && (array == nullptr || tm_is_misaligned(array, alignment))) {
    misuse("%s of %p, which is null or misaligned; give it an array of aligned elements", macro,
           array);
  }
}

void start_split(const char* macro, const Split& split, Attachment* attachment) {
  tm_registered_thread();  // which starts the runtime, if need be
  attach(kSplitHooks);
  split_table.add(macro, split, attachment);
}

}  // namespace libtm::core

using namespace libtm::core;

namespace {

void split(const char* macro, void* array, size_t count, Reduction by, bool is_exact) {
  require_outside(macro);
  if (!by.is_valid()) {
    misuse(
        "%s has no such operator for this type; use TM_ADD, TM_MUL, TM_MIN or TM_MAX, or on "
        "integers TM_AND, TM_OR or TM_XOR; on complex numbers only TM_ADD",
        macro);
  }
  require_array(macro, array, count, by.size(), by.size());
  start_split(
      macro, {.begin = bits_of(array), .bytes = count * by.size(), .by = by, .is_exact = is_exact});
}

}  // namespace

void tm_split(void* array, size_t count, unsigned kind) {
  split("TM_SPLIT", array, count, Reduction(kind), false);
}

void tm_split_exact(void* array, size_t count, unsigned kind) {
  if (!Reduction(kind).is_floating()) {
    misuse("TM_SPLIT_EXACT is for float and double; integer sums are exact under TM_SPLIT");
  }
  split("TM_SPLIT_EXACT", array, count, Reduction(kind), true);
}

void tm_merge(const volatile void* array) {
  require_outside("TM_MERGE");
  split_table.merge(const_cast<const void*>(array));
}

int tm_is_split(const void* address, unsigned kind) {
  const Split* split = split_index.find(address, 1);
  return split != nullptr && split->has_kind(kind) ? 1 : 0;
}
