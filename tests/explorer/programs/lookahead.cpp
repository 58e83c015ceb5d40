// How far hardware runs ahead of a barrier after repeated failures. No schedule changes it, but
// here a seeded fault can reach it.
#include "order/lookahead.hpp"

#include "explore.hpp"

namespace explorer {
namespace {

void shrink_one_by_one(int /*thread*/) {
  libtm::core::Lookahead lookahead;
  lookahead.reached_barrier(4, 0);
  for (uint64_t depth = 4; depth != 0; --depth) {
    EXPECT(lookahead.depth() == depth);
    EXPECT(lookahead.after_overflow() == (depth > 1));
  }
  EXPECT(lookahead.depth() == 1);
}

const Add kProgram =
    Program{.name = "lookahead", .threads = 1, .run = shrink_one_by_one, .only = "lock"};

}  // namespace
}  // namespace explorer
