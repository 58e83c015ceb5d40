#include "features/splits/copies.hpp"

#include <cstdlib>
#include <span>
#include <utility>

#include "platform/allocation.hpp"
#include "platform/arrays.hpp"
#include "platform/sanitizers.hpp"

namespace libtm::core {

struct Slab {
  static constexpr size_t kBytes = size_t{2} << 20;
  static constexpr size_t kBlocks = (kBytes - alignof(Block)) / sizeof(Block);

  size_t spares;
  bool is_leaving;
  Block blocks[kBlocks];
};

void Spares::try_add_slab() {
  auto* slab = static_cast<Slab*>(allocate_zeroed_array(Slab::kBytes));
  if (slab == nullptr) return;
  show_pointers_in(slab, Slab::kBytes);
  taken_ += Slab::kBlocks;
  for (size_t i = Slab::kBlocks; i-- > 0;) {
    slab->blocks[i].slab = slab;
    give(&slab->blocks[i]);
  }
}

Block* Spares::take() {
  if (first_ == nullptr && taken_ >= Slab::kBlocks / 2) try_add_slab();
  Block* block = first_;
  if (block != nullptr) {
    first_ = block->next;
    --count_;
    if (block->slab != nullptr) --block->slab->spares;
  } else {
    block = static_cast<Block*>(allocate_lines(sizeof(Block)));
    if (block == nullptr) return nullptr;
    block->slab = nullptr;
  }
  ++taken_;
  return block;
}

void Spares::give(Block* block) {
  block->next = std::exchange(first_, block);
  if (block->slab != nullptr) ++block->slab->spares;
  ++count_;
  --taken_;
}

void Spares::trim(size_t most) {
  if (most != 0 && count_ < most + Slab::kBlocks) return;
  size_t surplus = count_ - most;
  for (Block** link = &first_; *link != nullptr;) {
    Block* const block = *link;
    Slab* const slab = block->slab;
    if (slab != nullptr && slab->spares == Slab::kBlocks && surplus >= Slab::kBlocks) {
      slab->is_leaving = true;
      surplus -= Slab::kBlocks;
    }
    if (slab != nullptr ? !slab->is_leaving : surplus == 0) {
      link = &block->next;
      continue;
    }
    *link = block->next;
    --count_;
    if (slab == nullptr) {
      --surplus;
      free(block);
    } else if (--slab->spares == 0) {
      hide_pointers_in(slab, Slab::kBytes);
      free_array(slab, Slab::kBytes);
    }
  }
}

bool Copies::try_prepare(const Split& split) {
  if (distances_ == nullptr)
    distances_ = allocate_zeroed<uintptr_t>((split.bytes >> split.block_shift()) + 1);
  return distances_ != nullptr;
}

// A fork may come between any two of these steps.
void Copies::link(const Split& split, Block& block) {
  block.next = first_;
  std::atomic_signal_fence(std::memory_order_seq_cst);
  first_ = &block;
  distances_[block.number] = bits_of(block.cells) - split.origin_of(block.number);
}

Block* Copies::unlink_first() {
  if (first_ == nullptr) return nullptr;
  distances_[first_->number] = 0;
  return std::exchange(first_, first_->next);
}

char* Copies::find_or_add(const Split& split, size_t block, Spares& spares) {
  if (char* cells = find(split, block)) return cells;
  Block* added = spares.take();
  if (added == nullptr) return nullptr;
  added->number = block;
  split.clear(added->cells, split.elements_in(block));
  link(split, *added);
  return added->cells;
}

bool Copies::try_widen(ExactSum& sum) {
  has_wide_sums_ = true;
  sum.wide = create<WideSum>();
  return sum.wide != nullptr;
}

size_t Copies::absorb(const Split& split, Copies& other, Spares& spares) {
  size_t count = 0;
  for (; Block* block = other.unlink_first(); ++count) {
    if (char* cells = find(split, block->number)) {
      split.fold(cells, block->cells, split.elements_in(block->number));
      spares.give(block);
    } else {
      link(split, *block);
    }
  }
  return count;
}

void Copies::discard(const Split& split, Spares& spares) {
  while (Block* block = unlink_first()) {
    const size_t sums = has_wide_sums_ ? split.elements_in(block->number) : 0;
    for (const ExactSum& sum : std::span(reinterpret_cast<ExactSum*>(block->cells), sums)) {
      if (sum.wide != nullptr) free(sum.wide);
    }
    spares.give(block);
  }
}

void Copies::release(const Split& split, Spares& spares) {
  discard(split, spares);
  free(std::exchange(distances_, nullptr));
}

}  // namespace libtm::core
