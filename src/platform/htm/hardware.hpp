// Best-effort hardware transactions, as TSX, POWER8 and the model of either offer them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "platform/cpu/shared_memory.hpp"
#include "platform/htm/abort.hpp"

namespace libtm::core::htm {

// POWER8's line, and the pair of lines that x86 fetches together.
inline constexpr size_t kPadding = 128;

// For what a hardware transaction reads and no thread changes. Whatever the linker puts on the same
// line would abort the transaction with each store.
template <class Value>
struct alignas(kPadding) OnOwnLines {
  Value value;
};

struct Abilities {
  bool suspends = false;
  bool has_rollback_only = false;
  bool is_model = false;  // it sees only load() and store(), and cannot restore registers
};

// An abort of real hardware undoes every store and register since the outermost begin, which then
// returns the reason. A model reports it in its own way, from load(), store() or commit().
class alignas(kPadding) Hardware {
 public:
  const Abilities& abilities() const { return abilities_; }

  // Subscribes to `lock`, and aborts unless that is 0. Nested transactions flatten.
  virtual Abort begin(const uint64_t* /*lock*/) { return Abort::persistent; }

  // A transaction whose reads are not tracked.
  virtual Abort begin_rollback_only() { return Abort::persistent; }

  virtual void commit() {}

  // `why` is lock_held, out_of_turn or needs_software. Returns only on a model.
  virtual void abort(Abort /*why*/) {}

  virtual bool is_active() { return false; }

  // Runs the errand outside the transaction, which stays open and can still be hit. The errand must
  // store to no line that the transaction has touched. Its frames go below `stack_floor`.
  virtual bool suspended(bool (*errand)(void*), void* argument, uintptr_t /*stack_floor*/) {
    return errand(argument);
  }

  // Inside a transaction.
  virtual uint64_t load(const void* address, size_t size) { return load_shared(address, size); }
  virtual void store(void* address, uint64_t bits, size_t size) {
    store_shared(address, bits, size);
  }

  // Outside one, for a word that transactions use too. Real hardware needs no telling.
  virtual uint64_t load_untracked(const uint64_t* word) { return load_shared(word, sizeof *word); }
  virtual void note_untracked_store(const uint64_t* /*word*/) {}

  virtual void reset_after_fork() {}

 protected:
  constexpr Hardware() = default;
  ~Hardware() = default;

  Abilities abilities_;
};

static_assert(sizeof(Hardware) % kPadding == 0 && sizeof(OnOwnLines<char>) == kPadding,
              "a transaction reads these, so they must share no line with another variable");

}  // namespace libtm::core::htm
