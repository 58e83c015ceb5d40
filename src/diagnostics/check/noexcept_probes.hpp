// Finds accesses below a noexcept function, where the exception of a rollback would end in
// std::terminate. Unwind tables cannot tell, so a probe throws one. A terminate handler then
// reports the place, and finishes the rollback by a jump.
#pragma once

#include "runtime/descriptor/transaction.hpp"

namespace libtm::core::check::noexcept_probes {

// When the library loads. The others do nothing unless it finds a C++ runtime.
void start();
void begin();
void roll_back();

// It restarts the transaction if a rollback from here would unwind a call that none has yet.
void visit_access(Transaction& tx);

}  // namespace libtm::core::check::noexcept_probes
