// C++ exceptions inside transactions.
//
// They do not keep other transactions out. A rollback frees an exception that its attempt has made,
// without the destructor, and closes the handlers that it has opened. The undo log may point into
// an exception, so that outlives its handler until the outcome is known.
#pragma once

#include <cstddef>

#include "cxx_runtime.hpp"
#include "runtime/descriptor/transaction.hpp"

namespace libtm::itm {

// The Itanium C++ ABI's __cxa_eh_globals.
struct ExceptionGlobals {
  void* caught;
  unsigned in_flight;
};

extern constinit CxxSymbol<ExceptionGlobals*()> exception_globals;

// A restart may jump out of the unwinding of an exception that the runtime has not seen.
inline unsigned exceptions_in_flight() {
  return exception_globals.if_found() != nullptr ? exception_globals()->in_flight : 0;
}

inline void set_exceptions_in_flight(unsigned count) {
  if (exception_globals.if_found() != nullptr) exception_globals()->in_flight = count;
}

// For an exception that is leaving a block: the outermost, whose commit may yet fail,
void discard_on_rollback(const core::Transaction& tx, void* exception);
// or an inner one, for code that may catch it unseen.
void keep_until_outcome(const core::Transaction& tx, void* exception);

bool has_allocated_exception(const core::Transaction& tx);

}  // namespace libtm::itm
