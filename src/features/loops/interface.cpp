#include <tm/loops.h>
#include <tm/scope.h>

#include <algorithm>
#include <cinttypes>

#include "config/settings.hpp"
#include "features/loops/schedule.hpp"
#include "features/pool/pool.hpp"
#include "runtime/core/checks.hpp"

using namespace libtm::core;

namespace {

constexpr long kMostLoopThreads = 1024;

// It decides how floating-point reductions round, so it depends on the range alone.
uint64_t default_chunk(uint64_t iterations) {
  constexpr uint64_t kFewestChunks = 256;
  constexpr uint64_t kLongestChunk = 16;
  return std::clamp<uint64_t>(iterations / kFewestChunks, 1, kLongestChunk);
}

// `loop` has the body and what goes with it.
void run(int64_t begin, int64_t end, int64_t chunk, Loop loop) {
  if (chunk < 0) {
    misuse("tm_parallel_for has a chunk of %" PRId64 "; give 1 or more, or 0 for the default",
           chunk);
  }
  if (begin >= end) return;
  if (loop.body == nullptr && loop.bodies == nullptr)
    misuse("tm_parallel_for has no body; give it a function");
  loop.begin = begin;
  loop.iterations = static_cast<uint64_t>(end) - static_cast<uint64_t>(begin);
  if (Transaction* tx = current_if_inside()) {
    loop.chunk = loop.iterations;
    iterate(*tx, loop, 0, loop.iterations);
    return;
  }
  commit_postponed();
  Transaction& caller = registered_transaction();  // which loads the settings, if need be
  loop.chunk = chunk != 0 ? static_cast<uint64_t>(chunk) : default_chunk(loop.iterations);
  loop.is_sequenced = caller.standing_sequencer != nullptr;
  // TM_CHECK compares two runs of a transaction, which must have the same iterations.
  loop.may_join_chunks = chunk == 0 && !loop.is_sequenced && !settings.checks;
  run_loop(caller, loop, pool.threads());
}

}  // namespace

void tm_parallel_for(int64_t begin, int64_t end, int64_t chunk, void (*body)(int64_t i, void* ctx),
                     void* ctx) {
  tm_run_loop(begin, end, chunk, body, ctx, nullptr, "tm_parallel_for");
}

void tm_run_loop(int64_t begin, int64_t end, int64_t chunk, void (*body)(int64_t i, void* ctx),
                 void* ctx, const tm_body* around, const char* site) {
  run(begin, end, chunk, {.body = body, .context = ctx, .around = around, .site = site});
}

void tm_run_bodies(int64_t begin, int64_t end, int64_t chunk, tm_bodies bodies, void* ctx,
                   const tm_body* around, const char* site) {
  run(begin, end, chunk, {.bodies = bodies, .context = ctx, .around = around, .site = site});
}

void tm_parallel_break() {
  Transaction* tx = current_if_inside();
  if (tx == nullptr) {
    misuse("tm_parallel_break has no loop to end; call it in the body of tm_parallel_for");
  }
  break_loop(*tx);
}

void tm_parallel_threads(long threads) {
  if (threads < 0 || threads > kMostLoopThreads) {
    misuse(
        "tm_parallel_threads(%ld) is not a number of threads; give 1 to %ld, or 0 for TM_THREADS",
        threads, kMostLoopThreads);
  }
  pool.choose_threads(threads);
}
