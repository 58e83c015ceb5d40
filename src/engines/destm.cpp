// DeSTM (Ravichandran, Gavrilovska and Pande, PACT 2014), as the TPO paper describes it and on the
// same base protocol, TL2. Guarantees opacity, and the same commit order on every run.
//
// In each round every thread runs one transaction, and a token goes around twice. The first lap
// lets each start, so none starts before the last round is over and none commits before all have
// started. The second gives each the right to try to commit.
//
// DeSTM needs conflicts to be deterministic, and those of a lock table depend on addresses. So here
// a thread whose try fails keeps the token for the next.
#include "engines/parts/commit_time_locking.hpp"
#include "order/standing_order.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core {

using Steps = CommitTimeLocking<LaterVersion::aborts>;

extern constinit const Engine kDestmEngine = [] {
  Engine engine = Steps::kEngine;
  engine.prefers_round = true;
  engine.start = [] {
    Steps::kEngine.start();
    standing_order.starts_in_turn = true;
  };
  return engine;
}();

}  // namespace libtm::core
