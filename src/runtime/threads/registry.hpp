#pragma once

#include <atomic>
#include <cstddef>
#include <iterator>
#include <span>

#include "platform/sync/mutex.hpp"
#include "platform/text/message.hpp"
#include "runtime/descriptor/transaction.hpp"
#include "runtime/threads/thread_set.hpp"

namespace libtm::core {

// Every descriptor there has been. Reading it takes no lock.
class Registry {
 public:
  // Registered or not. The count is stored after the pointer that it covers.
  std::span<Transaction* const> all() const { return {descriptors_, created_.load()}; }
  Transaction& by_number(unsigned number) const { return *descriptors_[number - 1]; }

  // The descriptors in a set, as a range.
  struct Threads {
    Threads begin() const { return *this; }
    static std::default_sentinel_t end() { return {}; }
    bool operator==(std::default_sentinel_t /*end*/) const { return walk.is_over(); }
    Transaction& operator*() const { return *descriptors[walk.index()]; }
    void operator++() { walk.advance(); }

    Transaction* const* descriptors;
    ThreadSet::Walk walk;
  };
  Threads threads_in(const ThreadSet& set) const { return {descriptors_, ThreadSet::Walk(set)}; }
  // Those that are registered.
  Threads threads() const { return threads_in(members_); }

  bool has(const Transaction& tx) const { return members_.contains(tx.number - 1); }
  size_t registered() const { return registered_.load(); }

  // Whether any thread but the caller is registered.
  bool has_other_threads() const {
    return registered() > (current_if_registered() != nullptr ? 1 : 0);
  }

  // Gives the calling thread a descriptor, and takes it back.
  Transaction& add();
  void remove(Transaction& tx);

  // In the child.
  void after_fork();

 private:
  Transaction& find_or_create();

  std::atomic<size_t> created_{0};
  std::atomic<size_t> registered_{0};
  ThreadSet members_;
  Transaction* descriptors_[kMaxThreads] = {};
  size_t first_free_ = 0;  // all before it are registered
  Mutex mutex_{"the thread registry"};
};

extern constinit Registry registry;

// Until done(), which the end of the other thread's attempt makes true. `purpose` is for a message.
void wait_for_thread(Transaction& other, const char* purpose, auto done) {
  wait_until(other.shared.changed, done, [&] {
    warn(
        "stalled waiting for thread %d to finish its transaction, in order to %s; a thread must "
        "not block inside a transaction",
        other.system_id.load(), purpose);
  });
}

}  // namespace libtm::core
