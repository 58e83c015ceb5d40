#include "runtime/threads/registry.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#include "platform/text/message.hpp"

namespace libtm::core {

constinit Registry registry;

namespace {

Transaction* initialize(void* memory, unsigned number) {
  auto* tx = new (memory) Transaction;
  tx->number = number;
  tx->random = Random(number);
  tx->checkpoint = &tx->start.checkpoint;

  return tx;
}

}  // namespace

Transaction& Registry::find_or_create() {
  for (; first_free_ < all().size(); ++first_free_) {
    if (!members_.contains(first_free_)) return *all()[first_free_];
  }
  const size_t index = created_.load();
  if (index == kMaxThreads) {
    die("more than %zu threads use transactions at once; use fewer, or let idle ones call "
        "TM_THREAD_EXIT",
        kMaxThreads);
  }
  void* memory = aligned_alloc(alignof(Transaction), sizeof(Transaction));
  if (memory == nullptr) die("out of memory while registering a thread; raise the memory limit");
  Transaction* tx = initialize(memory, index + 1);
  descriptors_[index] = tx;
  created_.store(index + 1);
  return *tx;
}

Transaction& Registry::add() {
  mutex_.lock();
  Transaction& tx = find_or_create();
  show_acquire(&tx);  // after the descriptor's last thread
  tx.system_id.store(gettid());
  members_.add(tx.number - 1);
  registered_.store(registered() + 1);
  mutex_.unlock();
  full_fence();  // whoever has not seen this thread has nothing to hide from it

  return tx;
}

void Registry::remove(Transaction& tx) {
  mutex_.lock();

  first_free_ = std::min<size_t>(first_free_, tx.number - 1);
  members_.remove(tx.number - 1);
  registered_.store(registered() - 1);
  show_release(&tx);
  mutex_.unlock();
}

// The other threads vanished at arbitrary points away from the gate. Their descriptors start
// afresh, and what they held is leaked rather than trusted.
void Registry::after_fork() {
  Transaction* survivor = current_if_registered();
  for (Transaction* tx : all()) {
    if (tx == survivor || !has(*tx)) continue;
    members_.remove(tx->number - 1);
    const Status last = tx->shared.status();  // no attempt's number may come twice
    initialize(tx, tx->number)->shared.announce(last.with(Activity::away));
  }
  if (survivor != nullptr) survivor->system_id.store(gettid());
  registered_.store(survivor != nullptr ? 1 : 0);
  first_free_ = 0;
  mutex_.reset();
}

}  // namespace libtm::core
