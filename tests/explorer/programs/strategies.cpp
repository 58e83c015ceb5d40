// More ways for swiss to wait and to kill, and programs aimed at mvcc and 2pl.
#include "explore.hpp"

namespace explorer {
namespace {

const Add kVariants[] = {
    Variant{"swiss", "TM_CM=priority TM_BACKOFF=wait-winner TM_CTI=iwork"},
    Variant{"swiss", "TM_CM=karma+greedy TM_CM_THRESHOLD=2 TM_BACKOFF=none TM_CTI=ifair"},
};

// Two snapshots of one thread beside two writers, and waits that form a ring.
const Add kPrograms[] = {
    Program{.name = "snapshots-in-a-row",
            .script = "[? ra rb] [? rb ra] | [wa wb] | [+a ub]",
            .only = "mvcc"},
    Program{.name = "ring-of-locks",
            .script = "[wa rb wb] | [wb +c] | [rc wc +a]",
            .only = "2pl TM_CM=priority",
            .is_large = true},
};

}  // namespace
}  // namespace explorer
