// A thread's copies of the blocks that it has touched. They hold what it has yet to add to an
// array.
#pragma once

#include "features/splits/split.hpp"
#include "platform/cpu/cpu.hpp"

namespace libtm::core {

struct Slab;

struct Block {
  Block* next;
  Slab* slab;     // or null if it has an allocation of its own
  size_t number;  // in its array
  alignas(kCacheLine) char cells[kBlockBytes +
                                 sizeof(ExactSum)];  // with room for a misaligned last one
};

// Blocks kept for the next split, so that one in each time step causes no page faults. A thread
// that needs many gets them in slabs of a huge page, since scattered reductions would miss the TLB.
class Spares {
 public:
  // Null if there is no memory.
  Block* take();
  void give(Block* block);
  // Frees those beyond about `most`, except in slabs that are partly in use.
  void trim(size_t most = kMostBlocks);

 private:
  static constexpr size_t kMostBlocks = 4096;

  void try_add_slab();

  Block* first_ = nullptr;
  size_t count_ = 0;
  size_t taken_ = 0;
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
  // Gives one of its cells a WideSum. False if there is no memory.
  bool try_widen(ExactSum& sum);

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
  bool has_wide_sums_ = false;
};

}  // namespace libtm::core
