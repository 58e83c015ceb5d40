// The threads that help with parallel loops and large merges. They start on first use and stay.
#pragma once

#include <atomic>
#include <cstdint>

#include "platform/cpu/cpu.hpp"
#include "platform/cpu/float_modes.hpp"
#include "platform/sync/wait.hpp"
#include "runtime/descriptor/transaction.hpp"

namespace libtm::core {

class Pool {
 public:
  using Job = void (*)(void* argument);

  // How many should share in a job, the caller included. 0 goes back to TM_THREADS.
  unsigned threads() const;
  void choose_threads(unsigned threads) { chosen_threads_.store(threads); }

  // The pool serves one caller at a time.
  bool try_reserve() { return !is_reserved_.exchange(true); }
  void release() { is_reserved_.store(false); }

  // Unless there are that many already.
  void start_helpers(unsigned wanted);

  // Runs the job on the calling thread, and on up to `helpers` others that get to it before the
  // caller is done. They take on its floating-point modes. Returns when all are done.
  void run(unsigned helpers, Job job, void* argument);

  // The steps of that, for a caller that offers the same job many times. Each helper runs it at
  // most once for each opening. The pool must be idle before the next prepare(), and a release().
  void prepare(unsigned helpers, Job job, void* argument);
  void open();
  void close() { openings_.fetch_add(1); }
  bool is_idle() const { return busy_.load() == 0; }
  void wait_until_idle();
  // Relaxed: a hint.
  bool is_open() const { return openings_.load(std::memory_order_relaxed) % 2 == 1; }

  // Wakes the helpers, and does not wait. True, at some later call, once one has answered.
  bool try_muster();
  // They sleep at once, until the next muster or job. A spinning one slows its core's other thread.
  void dismiss() { is_dismissed_.store(true); }

  // From 1 for a helper, and 0 for any other thread.
  static unsigned number_of_this_thread();

  // For a job that runs transactions: registers the thread.
  Transaction& transaction_for_job();
  unsigned registered_helpers() const { return registered_helpers_.load(); }

 private:
  bool try_start_helper();
  uint64_t wait_for_job(uint64_t previous);
  void unregister_helper();
  void serve(unsigned number);
  void after_fork();

  std::atomic<unsigned> chosen_threads_{0};
  std::atomic<bool> is_reserved_{false};
  std::atomic<unsigned> registered_helpers_{0};

  // The reserver's. The last four are read by helpers while a job is open.
  unsigned started_ = 0;
  bool cannot_grow_ = false;
  bool is_mustering_ = false;
  unsigned wanted_ = 0;
  Job job_ = nullptr;
  void* argument_ = nullptr;
  FloatModes float_modes_;

  alignas(kCacheLine) std::atomic<uint64_t> openings_{0};  // odd while a job is open
  std::atomic<unsigned> busy_{0};
  std::atomic<bool> is_asked_{false};  // to answer a muster
  std::atomic<bool> is_dismissed_{false};
  Signal opened_;
  Signal idle_;
};

extern constinit Pool pool;

}  // namespace libtm::core
