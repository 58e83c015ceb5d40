// A merge over several processes, or ranks. bindings/mpi/ carries the messages.
#pragma once

#include <tm/runtime.h>

#include <cstddef>

namespace libtm::core {

// An associative and commutative operator on cells of one size.
struct CellOperator {
  size_t cell_bytes;
  void (*fold)(const void* context, void* into, const void* from, size_t count);
  const void* context;
};

// Every rank makes the same calls, with the same sizes. Each count fits an int.
struct Ranks {
  // Folds all ranks' cells into those of rank 0.
  void (*reduce)(const Ranks& ranks, void* cells, size_t count, const CellOperator& by);
  // Gives rank 0's bytes to all.
  void (*broadcast)(const Ranks& ranks, void* bytes, size_t count);
  int own_rank;
};

}  // namespace libtm::core

extern "C" TM_API void libtm_private_merge_all(void* array, const libtm::core::Ranks& ranks);
