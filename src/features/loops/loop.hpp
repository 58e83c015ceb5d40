// A sequential loop, and the calls of its body. Its chunks are the same whoever runs them and
// however, so reductions fold alike in every way and at every thread count.
//
// Iterations are counted from 0 here, whatever the program's first index.
#pragma once

#include <algorithm>
#include <cstdint>

#include <tm/scope.h>
#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

struct Loop {
  // About `wanted` iterations from `first`, in whole chunks.
  uint64_t count_from(uint64_t first, uint64_t wanted) const {
    return std::min(wanted <= chunk ? chunk : wanted - wanted % chunk, iterations - first);
  }
  uint64_t chunks() const { return (iterations - 1) / chunk + 1; }
  int64_t index_of(uint64_t iteration) const {
    return static_cast<int64_t>(static_cast<uint64_t>(begin) + iteration);
  }

  void call_body(const Transaction& tx, uint64_t iteration) const {
    if (body != nullptr) return body(index_of(iteration), context);
    bodies(index_of(iteration), index_of(iteration + 1), &tx.flags, context);
  }

  int64_t begin = 0;
  uint64_t iterations = 1;       // at least 1
  uint64_t chunk = 1;            // likewise
  bool may_join_chunks = false;  // in one transaction
  bool is_sequenced = false;     // each chunk takes a turn in the round, or in a log
  void (*body)(int64_t i, void* context) = nullptr;  // the program gives one of these two
  tm_bodies bodies = nullptr;
  void* context = nullptr;
  const tm_body* around = nullptr;  // its calls, if a rollback must unwind them
  const char* site = nullptr;
};

struct Iterated {
  uint64_t next;
  bool has_ended_loop;  // a body broke out, or threw
};

// Inside with_scope(): runs the iterations up to `end` from `first`, which starts a chunk. It stops
// early after a chunk if the transaction has made a floating-point reduction.
Iterated call_bodies(Transaction& tx, const Loop& loop, uint64_t first, uint64_t end);

bool run_with_scope(Transaction& tx, const Loop& loop, tm_chunk& calls);

// Calls work(), which calls bodies as a part of the thread's transaction. True if one of them has
// ended the loop.
template <class Work>
bool with_scope(Transaction& tx, const Loop& loop, Work work) {
  struct Calls : tm_chunk {
    Work work;
  };
  const auto run = [](const tm_chunk* calls) { static_cast<const Calls*>(calls)->work(); };
  Calls calls{{run, loop.context}, work};
  return run_with_scope(tx, loop, calls);
}

// Both at once.
Iterated iterate(Transaction& tx, const Loop& loop, uint64_t first, uint64_t end);

// Ends the calling thread's innermost loop when the body returns, unless a rollback or a cancel
// takes that back.
void break_loop(Transaction& tx);

}  // namespace libtm::core
