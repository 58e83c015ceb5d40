// What a reduction needs to know of the split arrays. A thread may read it inside the gate, while
// it reduces freely, or with the mutex. SplitTable changes it.
#pragma once

#include "features/splits/search_tree.hpp"
#include "platform/cpu/cpu.hpp"
#include "platform/sync/mutex.hpp"

namespace libtm::core {

struct SplitIndex {
  // One that has any of the bytes and is not resting, or null.
  const Split* find(const void* address, size_t size) const;

  SearchTree arrays;
  // It changes whenever the threads' inline paths must forget the arrays that they know.
  uint64_t generation = 0;

  // Keeps out the lone reductions of a repeatable run, which do not pass the gate. Lock it after
  // closing the gate, and then call stop_free_reducers().
  alignas(kCacheLine) Mutex mutex{"the split arrays"};

  // For ThreadSanitizer, which cannot see the gate: a change to the table follows all earlier
  // reductions, and precedes all later ones.
  char reductions_token = 0;
  char changes_token = 0;
};

inline constinit SplitIndex split_index;

inline const Split* SplitIndex::find(const void* address, size_t size) const {
  const Split* split = arrays.find_overlapping(address, size);
  if (split == nullptr || !split->is_resting) return split;
  // A short access may still reach into a neighbour.
  for (size_t offset = 0; offset < size; ++offset) {
    const void* byte = static_cast<const char*>(address) + offset;
    if (split->overlaps(byte, 1)) continue;
    const Split* other = arrays.find_overlapping(byte, 1);
    if (other != nullptr && !other->is_resting) return other;
  }
  return nullptr;
}

}  // namespace libtm::core
