// For a program built with ThreadSanitizer on a libtm that is not. Transactions run one at a time
// under a lock that the sanitizer is told about, and their accesses are the program's own inline
// loads and stores. So it reports the races between transactions and other code.
#include "engines/watched.hpp"

#include "platform/message.hpp"
#include "platform/sanitizers.hpp"
#include "runtime/transaction.hpp"

namespace libtm::core {
namespace {

constinit const Engine* replaced = nullptr;
constinit uint64_t lock_token = 0;

// The replaced engine's start may ask for a commit order, which works on any engine.
void start() {
  if (replaced->start != nullptr) replaced->start();
  kLockEngine.start();
}

void begin(Transaction& tx) {
  if ((tx.flags & Transaction::kRetried) == 0) tx.start.checkpoint.note_calls();
  tx.undo().try_make_room();  // or the first write would not be inline
  kLockEngine.begin(tx);
  show_acquire(&lock_token);
}

template <auto End>
void release_and(Transaction& tx) {
  show_release(&lock_token);
  (kLockEngine.*End)(tx);
}

constexpr Engine kWatchedEngine{
    .start = start,
    .begin = begin,
    .commit = release_and<&Engine::commit>,
    .rollback = release_and<&Engine::rollback>,
    .after_fork = [] { kLockEngine.after_fork(); },
    .runs_alone = true,
};

}  // namespace

const Engine* engine_to_run(const EngineRow& row) {
  if (!is_hidden_from_tsan()) return row.engine;
  if (row.engine != &kAutoEngine && row.engine != &kLockEngine) {
    warn(
        "ThreadSanitizer cannot see into this libtm, so transactions run one at a time; to run %s "
        "itself, build libtm with -Db_sanitize=thread",
        row.name);
  }
  replaced = row.engine;
  return &kWatchedEngine;
}

}  // namespace libtm::core
