// Scripts whose cells a, b, e and f are split by TM_ADD.
#include "explore.hpp"

namespace explorer {

void split_cells() {
  expect_no_round();
  TM_SPLIT(&cell('a'), &cell('f') - &cell('a') + 1, TM_ADD);
  TM_THREAD_EXIT();
}

void merge_cells() { TM_MERGE(&cell('a')); }

namespace {

constexpr Program split(const char* name, const char* script) {
  return {.name = name, .script = script, .prepare = split_cells, .check = merge_cells};
}

// Each chunk has a chance to be long enough for tentative copies. The fifth reads.
void loop_over_split_cells(int /*thread*/) {
  tm_parallel_threads(2);
  tm_parallel_for(
      1, 7, 1,
      [](int64_t i, void* /*unused*/) {
        pass_time(100'000);
        TM_RDX(cell('a'), i, TM_ADD);
        if (i == 5) TM_WRITE(cell('c'), TM_READ(cell('a')));
      },
      nullptr);
}

const Add kPrograms[] = {
    split("split-lone", "+a +a +b | [ra rb ra]"),
    split("split-lone-and-write", "+a +a +a | [wa] [ra]"),
    split("split-atomic", "[+a wc] [+a +b] | [rc ra rb]"),
    split("split-undone", "[+a (+a wb !) +b R] | +b [*b] [ra]"),
    split("split-ordered", "[1 +a] [3 +a] | [2 ra wb]"),
    split("split-ahead", "+a +a S2 [+a] [+b] | [ra] S1 [rb]"),
    Program{.name = "split-loop",
            .threads = 1,
            .run = loop_over_split_cells,
            .prepare = split_cells,
            .check =
                [] {
                  merge_cells();
                  EXPECT(cell('a') == 21 && cell('c') == 15);
                },
            .is_large = true},
};

}  // namespace
}  // namespace explorer
