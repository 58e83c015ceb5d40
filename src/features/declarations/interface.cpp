// TM_DECLARE: keeps the declaration for the engine, and holds the transaction to it.
#include <pthread.h>
#include <tm/barrier.h>
#include <tm/declare.h>

#include "features/ranks.hpp"
#include "platform/text/symbols.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/data/frames.hpp"
#include "runtime/memory/actions.hpp"
#include "runtime/threads/gate.hpp"

using namespace libtm::core;

namespace {

[[gnu::noinline]] void check_undeclared(Transaction& tx, const void* address, bool is_write) {
  const uintptr_t place = place_in_frames(tx, address);
  if (is_deeper_than_begin(tx, place) || is_in_own_block(tx, address)) return;
  // Other threads may share the frame of the begin, and the engine may rely on the declaration.
  if (place != 0) return tx.state < State::alone ? restart(tx, Cause::irrevocable) : void();
  Text name;
  if (!name_variable(address, name)) name.append("%p", address);
  misuse("the transaction that began at %s %s %s, which its TM_DECLARE lacks; add %s of it",
         tx.site, is_write ? "writes" : "reads", name.c_str(), is_write ? "TM_WRITES" : "TM_READS");
}

const Access& checked(tm_thread* self, const void* address, size_t size, bool is_write) {
  Transaction& tx = Transaction::from(self);
  if (!tx.declared.allow(bits_of(address), size, is_write)) check_undeclared(tx, address, is_write);
  return tx.behind[rank::declarations];
}

uint64_t read(tm_thread* self, const void* address, size_t size) {
  return checked(self, address, size, false).read(self, address, size);
}

void write(tm_thread* self, void* address, uint64_t bits, size_t size) {
  checked(self, address, size, true).write(self, address, bits, size);
}

void reduce(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  checked(self, address, Reduction(kind).size(), true).reduce(self, address, operand, kind);
}

constexpr Hooks kHooks{
    .rank = rank::declarations,
    .attempt_started =
        [](Transaction& tx) {
          if (tx.declared.empty()) return;
          tx.flags |= Transaction::kHasChores;
          wrap_accesses(tx, rank::declarations);
        },
    .wrap = [](Transaction& /*tx*/, const Access& next) -> Access {
      return {next.paths & TM_PATH_LOCAL_WRITE, read, write, reduce};
    },
    .cancelled = [](Transaction& tx) { tx.declared.clear(); },
    .committed = [](Transaction& tx) { tx.declared.clear(); },
};

void attend_once() {
  static constinit pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, [] {
    attach(kHooks);
    gate.close();
    gate.attend(+1);
    gate.open();
  });
}

}  // namespace

void tm_declare(const tm_extent* extents, size_t count) {
  require_outside("TM_DECLARE");
  Transaction& tx = registered_transaction();
  // Transactions that run ahead of a barrier share one attempt.
  if (tx.standing_sequencer != nullptr) tm_barrier_sync();
  attend_once();
  tx.set_reduces_freely(false);  // a lone reduction must use the declaration up
  tx.declared.clear();
  for (const tm_extent& extent : std::span(extents, count)) {
    const auto begin = reinterpret_cast<uintptr_t>(extent.address);
    // Without memory the transaction is an ordinary one.
    if (!tx.declared.try_add(begin, extent.bytes, extent.is_written != 0))
      return tx.declared.clear();
  }
}
