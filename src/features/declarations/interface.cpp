// TM_DECLARE: keeps the declaration for the engine, and holds the transaction to it.
#include <pthread.h>
#include <tm/barrier.h>
#include <tm/declare.h>

#include "engines/tpo/declaration.hpp"
#include "features/declarations/own_blocks.hpp"
#include "features/ranks.hpp"
#include "platform/text/symbols.hpp"
#include "runtime/access/detours.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/data/frames.hpp"
#include "runtime/threads/gate.hpp"

using namespace libtm::core;

namespace {

constinit PerThread<OwnBlocks> own_blocks;

[[gnu::noinline]] void check_undeclared(Transaction& tx, const void* address, bool is_write) {
  const uintptr_t place = place_in_frames(tx, address);
  if (is_deeper_than_begin(tx, place) || own_blocks.find(tx)->contain(tx, bits_of(address))) return;
  // Other threads may share the frame of the begin, and the engine may rely on the declaration.
  if (place != 0) return tx.state < State::alone ? restart(tx, Cause::irrevocable) : void();
  Text name;
  if (!name_variable(address, name)) name.append("%p", address);
  misuse("the transaction that began at %s %s %s, which its TM_DECLARE lacks; add %s of it",
         tx.site, is_write ? "writes" : "reads", name.c_str(), is_write ? "TM_WRITES" : "TM_READS");
}

const Access& checked(tm_thread* self, const void* address, size_t size, bool is_write) {
  Transaction& tx = Transaction::from(self);
  const Declaration& own = *declarations.find(tx);
  if (!(is_write ? own.written : own.touched).contain(bits_of(address), size))
    check_undeclared(tx, address, is_write);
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

void forget_declaration(Transaction& tx) {
  if (Declaration* own = declarations.find(tx)) own->declarer = Declaration::kNobody;
}

constexpr Hooks kHooks{
    .rank = rank::declarations,
    .attempt_started =
        [](Transaction& tx) {
          if (declaration_of(tx) == nullptr) return;
          own_blocks.find(tx)->clear();
          tx.flags |= Transaction::kHasCommitWork;
          wrap_accesses(tx, rank::declarations);
        },
    .wrap = [](Transaction& /*tx*/, const Access& next) -> Access {
      return {next.paths & TM_PATH_LOCAL_WRITE, read, write, reduce};
    },
    .after_rollback =
        [](Transaction& tx, Cause cause) {
          if (cause == Cause::cancel) forget_declaration(tx);
        },
    .committed = forget_declaration,
};

// Attempts that are running have declared nothing, so none need be waited for.
void attend_once() {
  static constinit pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, [] {
    attach(kHooks);
    gate.attend_from_now([] { return true; });
  });
}

bool try_fill(Declaration& own, std::span<const tm_extent> extents) {
  own.touched.clear();
  own.written.clear();
  for (const tm_extent& extent : extents) {
    const auto begin = reinterpret_cast<uintptr_t>(extent.address);
    if (!own.touched.try_add(begin, extent.bytes)) return false;
    if (extent.is_written != 0 && !own.written.try_add(begin, extent.bytes)) return false;
  }
  own.touched.sort();
  own.written.sort();
  return true;
}

}  // namespace

void tm_declare(const tm_extent* extents, size_t count) {
  require_outside("TM_DECLARE");
  Transaction& tx = registered_transaction();
  // Transactions that run ahead of a barrier share one attempt.
  if (tx.standing_sequencer != nullptr) tm_barrier_sync();
  attend_once();
  tx.set_reduces_freely(false);  // a lone reduction must use the declaration up
  forget_declaration(tx);
  // Without memory the transaction is an ordinary one.
  Declaration* own = declarations.try_of(tx);
  if (count == 0 || own == nullptr || own_blocks.try_of(tx) == nullptr) return;
  if (try_fill(*own, {extents, count})) own->declarer = tx.system_id.load();
}
