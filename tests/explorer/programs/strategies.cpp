// The strategies of swiss: each way to wait and to kill. The others only decide differently.
#include "explore.hpp"

namespace explorer {
namespace {

const Add kVariants[] = {
    Variant{"swiss", "TM_CM=priority TM_BACKOFF=wait-winner TM_CTI=iwork"},
    Variant{"swiss", "TM_CM=karma+greedy TM_CM_THRESHOLD=2 TM_BACKOFF=none TM_CTI=ifair"},
};

}  // namespace
}  // namespace explorer
