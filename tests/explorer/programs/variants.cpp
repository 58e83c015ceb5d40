// Settings that take the engines down their rarer paths.
#include "explore.hpp"

namespace explorer {
namespace {

constexpr const char* kRedux = "redux-ts redux-cti";
constexpr const char* kWithLockTable = "eager swiss redux-ts tl2 2pl mvcc tpo epoch destm";

const Add kVariants[] = {
    Variant{.settings = "TM_RETRY_LIMIT=1"},
    Variant{.settings = "TM_PRIVATIZATION=1"},
    Variant{kWithLockTable, "TM_CLOCK_LIMIT=16 TM_LOCK_TABLE_SIZE=2"},
    Variant{"eager swiss tl2 2pl mvcc norec epoch", "TM_RETRY_LIMIT=1000000"},
    Variant{"swiss", "TM_CM=passive TM_BACKOFF=none TM_CTI=iwork"},
    Variant{"swiss", "TM_CM=aggressive TM_BACKOFF=exponential"},
    Variant{"swiss", "TM_CM=polite TM_BACKOFF=wait-winner TM_CTI=ifair"},
    Variant{"swiss", "TM_CM=karma TM_CTI=iprio"},
    Variant{"swiss", "TM_CM=polka+priority TM_CM_THRESHOLD=2 TM_CM_RESET=1"},
    Variant{"swiss", "TM_CM=greedy TM_BACKOFF=wait-winner"},
    Variant{"swiss", "TM_CM=randomized-rounds"},
    Variant{"swiss", "TM_CM=passive+karma+greedy TM_CM_TRANSITION=cycle TM_LOCK_HASH=folded"},
    Variant{"epoch dstm", "TM_CM=greedy TM_BACKOFF=wait-winner"},
    Variant{"epoch dstm", "TM_CM=aggressive"},
    Variant{"auto", "TM_AUTO_MODE=random TM_LOOP_METHOD=random"},
    Variant{"auto", "TM_AUTO_MODE=random TM_CLOCK_LIMIT=16 TM_LOCK_TABLE_SIZE=2"},
    Variant{"auto", "TM_AUTO_MODE=random TM_PRIVATIZATION=1 TM_RETRY_LIMIT=2"},
    Variant{"auto", "TM_AUTO_MODE=serial"},
    Variant{"auto", "TM_AUTO_MODE=lock TM_LOOP_METHOD=rounds"},
    Variant{"auto", "EXPLORER_ONE_CPU=1"},
    Variant{"auto swiss", "TM_SEQUENCER=round-robin"},
    Variant{"tpo", "TM_SEQUENCER=none"},
    Variant{kRedux, "TM_CONSISTENCY=vwc"},
    Variant{kRedux, "TM_CONSISTENCY=serializable"},
    Variant{kRedux, "TM_CONSISTENCY=serializable TM_PRIVATIZATION=1"},
};

}  // namespace
}  // namespace explorer
