// The C++ memory model, as far as stale loads go: a load may see any store that coherence,
// happens-before and the order of seq_cst operations allow. Stores take effect in the order of
// execution, and no load sees a store that has not been executed yet.
//
// Under TSO the orders mean what they compile to on x86. Every store is then a release, and becomes
// visible to all threads at once: when another thread sees it, or its own runs a locked
// instruction.
//
// The functions are for the running thread, and take the __ATOMIC_* orders. Memory itself always
// holds the latest values.
#pragma once

#include <cstddef>
#include <cstdint>

namespace explorer::weak_memory {

void reset(bool is_tso);

// The new thread starts with all that the running one has seen.
void inherit(int thread);

// Returns what the load sees, given the latest value.
uint64_t load(const void* address, size_t size, int order, uint64_t latest);

// The load of a read-modify-write.
void load_latest(const void* address, size_t size, int order);

// Before memory changes. A read-modify-write continues the release sequence.
void store(const void* address, size_t size, int order, bool is_read_modify_write);

// Before a plain store to the runtime's data, such as a constructor's.
void forget(const void* address, size_t size);

// Whether a load could see nothing but the latest store.
bool is_settled(const void* address, size_t size);

void fence(int order);
void fence_all();

}  // namespace explorer::weak_memory
