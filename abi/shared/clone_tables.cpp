#include "clone_tables.hpp"

#include <pthread.h>

#include <algorithm>
#include <atomic>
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

// The clones of all modules follow it, sorted by function. Never changed once it is published, so
// transactions search it without a lock.
struct Index {
  size_t size;

  std::span<Clone> clones() { return {reinterpret_cast<Clone*>(this + 1), size}; }
  void append(const Clone& clone) { clones().data()[size++] = clone; }
};

constinit Index empty_index{0};
constinit std::atomic<Index*> published{&empty_index};
constinit pthread_mutex_t publishing = PTHREAD_MUTEX_INITIALIZER;

}  // namespace

void set_table(const TableEntry* table, size_t count) {
  pthread_mutex_lock(&publishing);
  Index* old = published.load();
  auto* index = static_cast<Index*>(malloc(sizeof(Index) + (old->size + count) * sizeof(Clone)));
  if (index == nullptr) {
    libtm_private_misuse("out of memory for a module's clone table; raise the memory limit");
  }
  index->size = 0;
  for (const Clone& clone : old->clones()) {
    if (clone.table != table) index->append(clone);
  }
  for (const TableEntry& entry : std::span(table, count)) {
    index->append({bits_of(entry.function), entry.clone, table});
  }
  std::ranges::sort(index->clones(), {}, &Clone::function);
  published.store(index);
  pthread_mutex_unlock(&publishing);
  if (old != &empty_index) tm_destroy_on_commit(free, old);
}

void* find_clone(const void* function) {
  const std::span<Clone> clones = published.load()->clones();
  const auto found = std::ranges::lower_bound(clones, bits_of(function), {}, &Clone::function);
  return found != clones.end() && found->function == bits_of(function) ? found->clone : nullptr;
}

}  // namespace libtm::abi
