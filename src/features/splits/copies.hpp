// A thread's copies of the blocks that it has touched. They hold what it has yet to add to an
// array.
#pragma once

#include "features/splits/split.hpp"
#include "platform/cpu/cpu.hpp"

namespace libtm::core {

struct Block {
  Block* next;
  size_t number;  // in its array
  alignas(kCacheLine) char cells[kBlockBytes +
                                 sizeof(ExactSum)];  // with room for a misaligned last one
};

// Blocks kept for the next split, so that one in each time step causes no page faults.
class Spares {
 public:
  // Null if there is no memory.
  Block* take();
  void give(Block* block);
  // Frees those beyond `most`.
  void trim(size_t most = kMostBlocks);

 private:
  static constexpr size_t kMostBlocks = 4096;

  Block* first_ = nullptr;
  size_t count_ = 0;
};

// One thread's of one array.
class Copies {
 public:
  // False if there is no memory. The table is resident only where it is touched.
  bool try_prepare(const Split& split);

  // Null if there is no copy of that block.
  char* find(const Split& split, size_t block) const {
    if (distances_ == nullptr || distances_[block] == 0) return nullptr;
    return reinterpret_cast<char*>(split.origin_of(block) + distances_[block]);
  }
  // Null if there is no memory.
  char* find_or_add(const Split& split, size_t block, Spares& spares);

  // Takes all that `other` holds, and returns how many blocks that was.
  size_t absorb(const Split& split, Copies& other, Spares& spares);
  void discard(const Split& split, Spares& spares);
  // The same, and frees the table.
  void release(const Split& split, Spares& spares);

  const uintptr_t* distances() const { return distances_; }
  const Block* first() const { return first_; }

 private:
  void link(const Split& split, Block& block);
  Block* unlink_first();

  uintptr_t* distances_ = nullptr;  // from each block of the array to its copy, or 0
  Block* first_ = nullptr;
};

}  // namespace libtm::core
