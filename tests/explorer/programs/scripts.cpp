// Small programs, each aimed at one way to go wrong. model/script.cpp has the language.
#include "explore.hpp"

namespace explorer {
namespace {

const Add kPrograms[] = {
    Program{.name = "lost-update", .script = "[ra wa] | [ra wa]"},
    Program{.name = "write-skew", .script = "[ra wb] | [rb wa]"},
    Program{.name = "snapshot", .script = "[ra rb] | [wa wb]"},
    Program{.name = "snapshot-read-only", .script = "[? ra rb] | [wa wb] [wb wa]"},
    Program{.name = "snapshot-opening", .script = "[? ra rb] | [rb wa] | [wb]"},
    Program{.name = "snapshot-of-writer", .script = "[wc ra rb] | [wb wa]"},
    Program{.name = "doomed-reader", .script = "(ra rb !) | [wa wb]"},
    Program{.name = "read-twice", .script = "[ra ra wb] | [wa]"},
    Program{.name = "extension", .script = "[ra rb rc] | [wb] [wa wc]"},
    Program{.name = "crossed-writes", .script = "[wa wb] | [wb wa]"},
    Program{.name = "neighbours", .script = "[rb wa re] | [we wb]"},
    Program{.name = "half-word", .script = "[ua ra] | [wa] [ra]"},
    Program{.name = "same-value-again", .script = "[ra rb ra] | [wa wb] [za]"},
    Program{.name = "real-time", .script = "[wa] | [wb] | [ra rb]"},
    Program{.name = "write-against-hint", .script = "[? ra wb] | [? rb wa]"},

    Program{.name = "reductions", .script = "[+a +b] | [+b +a]"},
    Program{.name = "reductions-and-reader", .script = "[+a +b] | [ra rb] [*a]"},
    Program{.name = "reduction-then-read", .script = "[+a ra *b] | [wb +a]"},
    Program{.name = "reductions-and-writes", .script = "[wa +b] | [wb +a]"},

    Program{.name = "ordered", .script = "[1 ra wa] [3 ra wa] | [2 ra wa]"},
    Program{.name = "ordered-read-only", .script = "[1 wa wb] [3 wa] | [2? ra rb]"},
    Program{.name = "ordered-blind", .script = "[1 wa *b] | [2 wa +b]"},
    Program{.name = "ordered-beside-unordered", .script = "[1 ra wb] | [2 rb wa] | [ra wa wb]"},
    Program{.name = "ordered-irrevocable", .script = "[1 I ra wa] | [2 ra wa R]"},

    Program{.name = "barrier-and-plain-accesses", .script = "[wa] B [rb] La | Wb B [ra]"},
    Program{.name = "ahead-by-one", .script = "[wa] S1 [rb wc] | [ra wb] S1 [ra rc]"},
    Program{.name = "ahead-by-two", .script = "S2 [ra wb] [rb +c] [rc] | [wa rb] [wc] S2 [rb]"},
    Program{.name = "ahead-of-plain-store", .script = "S3 [ra wb] Y Lb | Wa B"},
    Program{.name = "ahead-twice", .script = "S2 [ra wa] S2 [rb wa] | [wa] S2 [wb] S2 [ra]"},
    Program{.name = "ahead-and-undone", .script = "S3 (wa !) [ra wb R] [I rb] | [I wa] S1 [rb]"},
    Program{.name = "pause", .script = "[ra wa] P [ra wa] | P [ra wa] [ra]"},
    Program{.name = "promotion",
            .script = "[wa wb] | [rc wc wc wc wc wc wc wc wc wc wc wc wc +b wc wc ra wc wd R]",
            .only = "tpo"},

    Program{
        .name = "declared-apart", .script = "D [ra wb] D [rc] | D [ra wc] D [rb]", .only = "tpo"},
    Program{
        .name = "declared-in-conflict", .script = "D [ra wa] | D [ra wb R]", .only = "tpo swiss"},
    Program{.name = "declared-beside-others", .script = "[wa wb] | D [ra rb wc]", .only = "tpo"},

    Program{.name = "cancel", .script = "(wa wb !) [ra] | [ra rb]"},
    Program{.name = "nested-cancel", .script = "[wa (wa +b wc !) rb] | [rc ra wb]"},
    Program{.name = "nested-cancel-keeps-reads", .script = "[(ra !) wb] | [rb wa]"},
    Program{.name = "restart", .script = "[wa wb R] | [ra rb wa]"},
    Program{.name = "irrevocable", .script = "[ra I wa wb] | [rb ra wa]"},
    Program{.name = "both-irrevocable", .script = "[wa I rb] | [wb I ra]"},
    Program{.name = "irrevocable-holds-locks", .script = "[rc wa +d I rb] | [wb ra wc]"},

    Program{
        .name = "come-and-go", .script = "[ra wa wb] [rb] | [rb ra wa]", .comes_and_goes = true},
    Program{.name = "come-back", .script = "[ra wa] X [ra wa] | [ra wa]", .needs_free_order = true},
    Program{.name = "clock-wrap",
            .script = "[ra wa] [wa wb] [ra rb] | [rb wb] [ra rb wa]",
            .only = "TM_CLOCK_LIMIT=16",
            .warm_ups = 8},
};

}  // namespace
}  // namespace explorer
