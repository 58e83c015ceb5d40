#include "clone_tables.hpp"

#include <pthread.h>

#include <atomic>
#include <bit>
#include <cstdlib>
#include <span>

#include "api/foreign.hpp"

using namespace libtm::core;

namespace libtm::abi {
namespace {

struct Clone {
  uintptr_t function;
  void* clone;
  const TableEntry* table;
};

// A hash table of the clones of all modules, whose slots follow it. At most half are in use. Never
// changed once it is published, so transactions search it without a lock.
struct Index {
  size_t used;
  size_t capacity;  // a power of two

  std::span<Clone> slots() { return {reinterpret_cast<Clone*>(this + 1), capacity}; }

  // The function's slot, or else the empty one where it belongs.
  Clone& slot_of(uintptr_t function) { return probe(function, function); }

  // Several modules may have a clone of one function, and each may be unloaded first.
  void add(const Clone& clone) {
    if (clone.function == 0) return;  // a weak function that is not linked
    probe(clone.function, 0) = clone;
    ++used;
  }

  Clone& probe(uintptr_t start, uintptr_t wanted) {
    constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
    for (size_t place = start * kGoldenRatio >> 32;; ++place) {
      Clone& slot = slots()[place & (capacity - 1)];
      if (slot.function == wanted || slot.function == 0) return slot;
    }
  }
};

constinit Index empty_index{0, 0};
constinit std::atomic<Index*> published{&empty_index};
constinit pthread_mutex_t publishing = PTHREAD_MUTEX_INITIALIZER;

}  // namespace

void set_table(const TableEntry* table, size_t count) {
  pthread_mutex_lock(&publishing);
  Index* old = published.load();
  const size_t capacity = std::bit_ceil(2 * (old->used + count));
  auto* index = static_cast<Index*>(calloc(1, sizeof(Index) + capacity * sizeof(Clone)));
  if (index == nullptr) {
    libtm_private_misuse("out of memory for a module's clone table; raise the memory limit");
  }
  index->capacity = capacity;
  for (const Clone& clone : old->slots()) {
    if (clone.table != table) index->add(clone);
  }
  for (const TableEntry& entry : std::span(table, count)) {
    index->add({bits_of(entry.function), entry.clone, table});
  }
  published.store(index);
  pthread_mutex_unlock(&publishing);
  if (old != &empty_index) tm_destroy_on_commit(free, old);
}

void* find_clone(const void* function) {
  Index& index = *published.load();
  return index.used != 0 ? index.slot_of(bits_of(function)).clone : nullptr;
}

}  // namespace libtm::abi
