// A wake-up that is lost leaves a thread asleep for ever, which the explorer reports as a deadlock.
#include "explore.hpp"

namespace explorer {
namespace {

const Add kPrograms[] = {
    Program{.name = "wait", .script = "[Ta] | [wa]"},
    Program{.name = "wait-again", .script = "[Tb wc] [? Ta] | [wb] [Tc] +a"},
    Program{.name = "wait-for-either", .script = "[(wb !) Ta Tb] | [wa] [I wb]"},
    Program{.name = "wait-together", .script = "[Ta] | [Ta wb] | [wa] [Tb]", .is_large = true},
    Program{.name = "wait-in-group", .script = "[Ta] | [Ta] | [Ta] | [wa]", .is_large = true},
    Program{.name = "wait-for-token",
            .script = "[Ta za] [wa] | [Ta za] [wa] | [Ta] | [wa]",
            .is_large = true},
    Program{.name = "wait-in-order", .script = "[1 Ta wb] | [wa] [2 Tb]"},
    Program{.name = "wait-ahead", .script = "S2 [wa] [Tb] | S1 [Ta wb]", .is_large = true},
    Program{.name = "wait-for-split",
            .script = "[Ta] | +b +b +a",
            .prepare = split_cells,
            .check = merge_cells,
            .is_large = true},
};

}  // namespace
}  // namespace explorer
