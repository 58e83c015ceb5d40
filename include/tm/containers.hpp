// Containers for C++17. Each operation is a transaction, or a part of the caller's. Keys are any
// copyable types. Values may also hold vars and containers.
//
// Their ABI tags keep them apart from those of 1.1, which had another layout.
#ifndef LIBTM_CONTAINERS_HPP
#define LIBTM_CONTAINERS_HPP

#include "needs_cxx17.hpp"

#include "containers/map.hpp"
#include "containers/queue.hpp"
#include "containers/unordered_map.hpp"
#include "containers/vector.hpp"
#include "tm.hpp"

#endif
