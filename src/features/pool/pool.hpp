// The threads that help with parallel loops and large merges. They start on first use and stay.
#pragma once

#include <atomic>
#include <cstdint>

#include "platform/cpu/cpu.hpp"
#include "platform/cpu/float_modes.hpp"
#include "platform/sync/wait.hpp"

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

  // Runs the job on the calling thread, and on up to `helpers` others that get to it before the
  // caller is done. They take on its floating-point modes. Returns when all are done.
  void run(unsigned helpers, Job job, void* argument);

 private:
  void start_helpers(unsigned wanted);
  bool try_start_helper();
  uint64_t wait_for_job(uint64_t previous);
  void serve(unsigned number);
  void after_fork();

  std::atomic<unsigned> chosen_threads_{0};
  std::atomic<bool> is_reserved_{false};

  // The reserver's. The last four are read by helpers while a job is open.
  unsigned started_ = 0;
  bool cannot_grow_ = false;
  unsigned wanted_ = 0;
  Job job_ = nullptr;
  void* argument_ = nullptr;
  FloatModes float_modes_;

  alignas(kCacheLine) std::atomic<uint64_t> openings_{0};  // odd while a job is open
  std::atomic<unsigned> busy_{0};
  Signal opened_;
  Signal idle_;
};

extern constinit Pool pool;

}  // namespace libtm::core
