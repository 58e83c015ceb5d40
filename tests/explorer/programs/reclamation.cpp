// Cell a points to a block that one thread keeps replacing while others use it. The explorer's heap
// reports any access to a block that has been freed.
#include <cstdlib>

#include "explore.hpp"

namespace explorer {
namespace {

uint64_t* blocks[256];
size_t block_count = 0;

uint64_t* block_in(uint64_t bits) { return reinterpret_cast<uint64_t*>(bits); }

uint64_t new_block() {
  auto* block = static_cast<uint64_t*>(TM_MALLOC(sizeof(uint64_t)));
  share(block);
  EXPECT(block_count < sizeof blocks / sizeof *blocks);
  blocks[block_count++] = block;
  return reinterpret_cast<uintptr_t>(block);
}

void link_first_block() { cell('a') = new_block(); }

template <bool FreesInside>
void replace() {
  TM_BEGIN();
  uint64_t* old = block_in(TM_READ(cell('a')));
  TM_WRITE(cell('a'), new_block());
  if (FreesInside) TM_FREE(old);
  TM_END();
  if (!FreesInside) TM_FREE(old);
}

void use(bool writes) {
  TM_BEGIN(!writes);
  uint64_t* block = block_in(TM_READ(cell('a')));
  const uint64_t count = TM_READ(*block);
  if (writes) TM_WRITE(*block, count + 1);
  TM_END();
}

// The second replacement is what frees the first block.
template <bool FreesInside>
void run(int thread) {
  if (thread != 0) {
    use(true);
    use(false);
    return;
  }
  replace<FreesInside>();
  replace<FreesInside>();
}

void run_crowd(int thread) {
  for (int round = 0; round < 2; ++round) thread < 2 ? replace<true>() : use(round == 0);
}

void expect_only_linked_block_left() {
  TM_SHUTDOWN();
  for (size_t i = 0; i < block_count; ++i) {
    EXPECT(is_freed(blocks[i]) == (blocks[i] != block_in(cell('a'))));
  }
}

constexpr Program with_blocks(Program program) {
  program.prepare = link_first_block;
  program.check = expect_only_linked_block_left;
  return program;
}

const Add kPrograms[] = {
    with_blocks({.name = "free-inside", .threads = 2, .run = run<true>}),
    with_blocks({.name = "free-outside", .threads = 2, .run = run<false>, .comes_and_goes = true}),
    with_blocks({.name = "free-in-a-crowd",
                 .threads = 3,
                 .run = run_crowd,
                 .is_large = true,
                 .comes_and_goes = true}),
};

}  // namespace
}  // namespace explorer
