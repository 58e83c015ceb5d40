// The reference counts of std::shared_ptr. Code outside transactions changes them atomically, so
// they bypass the engine: a new reference counts at once, and a rollback takes it back; one that is
// dropped counts until the commit.
//
// The last reference is different, since its object's destructor belongs to the block. The attempt
// claims the object by marking the count, and destroys it with instrumented code. Only an attempt
// that has read the same shared_ptr can meet the mark, and it restarts.
#include "shared_counts.hpp"

#include <tm/block.h>

#include <algorithm>
#include <atomic>
#include <limits>
#include <span>

#include "abi.hpp"

using namespace libtm::abi;
using namespace libtm::core;

namespace {

constexpr const char* kPlace = "std::shared_ptr";

// `One` is the count of one reference. All the strong ones together hold one weak one. Slot 2 of
// the virtual table destroys the object, and `FreeSlot` this block.
template <class Count, Count One, size_t FreeSlot>
struct Counts {
  static constexpr Count kClaimed = std::numeric_limits<Count>::min() / 2;
  static constexpr size_t kDestroySlot = 2;
  using Member = Count Counts::*;
  using Method = void (*)(Counts*);

  // ---- As the library does it ----

  void drop_weak_now() {
    if (std::atomic_ref(weak).fetch_sub(1) == One) methods[FreeSlot](this);
  }

  void drop_now() {
    if (std::atomic_ref(strong).fetch_sub(1) != One) return;
    methods[kDestroySlot](this);
    drop_weak_now();
  }

  // ---- Actions ----

  // Inside the gate, where the reference that was copied still counts.
  template <Member Which>
  static void take_back(void* counts) {
    std::atomic_ref(static_cast<Counts*>(counts)->*Which).fetch_sub(1);
  }

  static void give_up_claim(void* counts) {
    std::atomic_ref(static_cast<Counts*>(counts)->strong).fetch_add(One - kClaimed);
  }

  static void drop_weak_after_commit(void* counts) {
    static_cast<Counts*>(counts)->drop_weak_now();
  }

  // If the others have gone meanwhile, the destructor gets a block of its own.
  static void drop_after_commit(void* counts) {
    static constexpr tm_block kLastDrop{
        kPlace, [](void* last, int /*is_cancelled*/) { static_cast<Counts*>(last)->drop_now(); },
        [](void* last, int /*is_cancelled*/) { static_cast<Counts*>(last)->drop(); },
        TM_BLOCK_WRITES, 0};
    const std::atomic_ref count(static_cast<Counts*>(counts)->strong);
    for (Count seen = count.load(); seen > One;) {
      if (count.compare_exchange_weak(seen, seen - 1)) return;
    }
    tm_run_block(&kLastDrop, counts, 0, 0);
  }

  // ---- In a transaction ----

  // The attempt has made this block, and its engine has yet to write the counts.
  bool is_buffered() const {
    const UpdateSet& updates = current().updates;
    return updates.find(bits_of(&strong)) != nullptr ||
           updates.find(bits_of(&weak) & -8) != nullptr;
  }

  Count add_buffered(Member which, Count change) {
    const Count old = read(this->*which);
    write(this->*which, old + change);
    return old;
  }

  void call(size_t slot) {
    void* const method = reinterpret_cast<void*>(read(methods)[slot]);
    reinterpret_cast<Method>(tm_llvm_clone_of(method, kPlace))(this);
  }

  // Only an attempt that is out of date can copy a reference that is gone.
  void add() {
    if (is_buffered()) return static_cast<void>(add_buffered(&Counts::strong, 1));
    prepare_to_count();
    const std::atomic_ref count(strong);
    for (Count seen = count.load(); seen >= One;) {
      if (count.compare_exchange_weak(seen, seen + 1))
        return tm_destroy_on_abort(take_back<&Counts::strong>, this);
    }
    libtm_private_restart(current(), Cause::write_conflict);
  }

  // A claim that comes later sees the count, and one that came earlier is seen here.
  void add_weak() {
    if (is_buffered()) return static_cast<void>(add_buffered(&Counts::weak, 1));
    prepare_to_count();
    std::atomic_ref(weak).fetch_add(1);
    tm_destroy_on_abort(take_back<&Counts::weak>, this);
    if (is_claimed() && !has_claimed()) libtm_private_restart(current(), Cause::write_conflict);
  }

  void drop_weak() {
    if (!is_buffered()) return tm_destroy_on_commit(drop_weak_after_commit, this);
    if (add_buffered(&Counts::weak, -1) == One) call(FreeSlot);
  }

  void drop() {
    if (current().state == State::uninstrumented) return drop_now();
    if (is_buffered()) {
      if (add_buffered(&Counts::strong, -1) != One) return;
      call(kDestroySlot);
      return drop_weak();
    }
    Count waiting = 0;
    for_each_waiting_drop([&](Action& /*drop*/) { ++waiting; });
    if (std::atomic_ref(strong).load() > One + waiting)
      return tm_destroy_on_commit(drop_after_commit, this);
    if (has_weak_references()) {
      tm_llvm_irrevocable(kPlace, "the last reference to an object that has a weak_ptr");
      return drop_now();
    }
    claim(One + waiting);
    call(kDestroySlot);
    call(FreeSlot);
  }

  bool is_claimed() { return std::atomic_ref(strong).load() < One - 1; }
  bool has_weak_references() { return std::atomic_ref(weak).load() != One; }

  bool has_claimed() const {
    for (const Action& action : current().actions) {
      if (action.function == give_up_claim && action.argument == this) return true;
    }
    return false;
  }

  // Only the latest, or a block that drops many would take quadratic time; and none that a cancel
  // could leave standing.
  void for_each_waiting_drop(auto visit) {
    constexpr size_t kMostActions = 64;
    Transaction& tx = current();
    size_t first = tx.actions.size() - std::min(tx.actions.size(), kMostActions);
    if (!tx.savepoints.empty()) first = std::max(first, tx.savepoints.back().first_action);
    for (Action& action : std::span(tx.actions.begin() + first, tx.actions.end())) {
      if (action.function == drop_after_commit && action.argument == this) visit(action);
    }
  }

  void claim(Count own) {
    prepare_to_count();
    if (!std::atomic_ref(strong).compare_exchange_strong(own, kClaimed + (own - One)))
      libtm_private_restart(current(), Cause::write_conflict);
    for_each_waiting_drop([](Action& drop) { drop = {Action::Kind::spent, nullptr}; });
    tm_destroy_on_abort(give_up_claim, this);
    if (has_weak_references()) libtm_private_restart(current(), Cause::write_conflict);
  }

  // The action that takes the change back must fit, since a log that cannot grow rolls back.
  static void prepare_to_count() {
    libtm_private_add_action(current(), {Action::Kind::spent, nullptr});
    current().actions.pop();
    current().flags |= Transaction::kHoldsReferences;
  }

  Method* methods;
  Count strong;
  Count weak;
};

using Gnu = Counts<int, 1, 3>;    // libstdc++'s _Sp_counted_base
using Llvm = Counts<long, 0, 4>;  // libc++'s __shared_weak_count

template <class Block>
void settle(Transaction& tx) {
  // By index, since a destructor may add actions.
  for (size_t i = 0; i < tx.actions.size(); ++i) {
    const Action action = tx.actions[i];
    if (action.function != Block::drop_after_commit) continue;
    tx.actions[i] = {Action::Kind::spent, nullptr};
    static_cast<Block*>(action.argument)->drop_now();
  }
}

}  // namespace

void libtm::abi::settle_shared_counts(Transaction& tx) {
  settle<Gnu>(tx);
  settle<Llvm>(tx);
}

#define LLVM_COUNTS(name, Block, step) \
  LLVM_API void tm_llvm_##name##_##step(void* counts) { static_cast<Block*>(counts)->step(); }

LLVM_COUNTS(gnu, Gnu, add)
LLVM_COUNTS(gnu, Gnu, drop)
LLVM_COUNTS(gnu, Gnu, add_weak)
LLVM_COUNTS(gnu, Gnu, drop_weak)
LLVM_COUNTS(libcxx, Llvm, add)
LLVM_COUNTS(libcxx, Llvm, drop)
LLVM_COUNTS(libcxx, Llvm, add_weak)
LLVM_COUNTS(libcxx, Llvm, drop_weak)
