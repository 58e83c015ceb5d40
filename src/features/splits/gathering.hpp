// Putting the threads' copies together. The caller keeps all other attempts out, and has called
// stop_free_reducers().
#pragma once

#include "features/splits/split.hpp"
#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

// Until each has made a lone reduction by the slow path again.
void stop_free_reducers();

// What an element holds in all, given the bits that are in the array.
uint64_t gather(const Split& split, const void* element, uint64_t in_array);

// Makes the copies of an element hold nothing, as a part of the transaction.
void clear_copies(Transaction& tx, const Split& split, const void* element);

// With the gate closed: moves all into the array, and releases the copies.
void merge_copies(const Split& split);
void free_spare_blocks();

}  // namespace libtm::core
