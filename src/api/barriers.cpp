#include <tm/barrier.h>

#include "api/checks.hpp"
#include "order/phases.hpp"

using namespace libtm::core;

void tm_barrier_init(long threads) {
  require_outside("TM_BARRIER_INIT");
  if (threads < 1)
    misuse("TM_BARRIER_INIT(%ld) is not a number of threads; give 1 or more", threads);
  program_phases.set_threads(threads);
}

void tmbarrier() {
  require_outside("TM_BARRIER");
  if (program_phases.threads() == 0) {
    misuse("a barrier does not know how many threads meet; call TM_BARRIER_INIT first");
  }
  Alarm never_raised;
  program_phases.wait_for(program_phases.arrive(), never_raised);
}
