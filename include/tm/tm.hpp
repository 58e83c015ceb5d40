// libtm for C++17.
//
//   libtm::var<long> from{100}, to{0};
//   const long left = libtm::atomically([&] {
//     if (from < amount) throw std::range_error("overdrawn");  // rolls back and propagates
//     from = from - amount;
//     to += amount;  // a reduction: deposits do not conflict
//     return from.load();
//   });
//
// A rollback unwinds the body with an exception, so destructors run. A function that accesses
// shared data must therefore not be noexcept, and a destructor that does must be noexcept(false).
// The macros of <tm/tm.h> mix freely with all of this.
#ifndef LIBTM_TM_HPP
#define LIBTM_TM_HPP

#include "needs_cxx17.hpp"

#include "atomically.hpp"
#include "comparisons.hpp"
#include "lifetime.hpp"
#include "loops.hpp"
#include "split.hpp"
#include "tm.h"
#include "var.hpp"
#include "wait.hpp"

#endif
