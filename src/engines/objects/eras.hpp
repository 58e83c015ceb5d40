// Reclamation that a stopped thread cannot hold up (interval-based: Wen, Izraelevitz, Cai, Beadle
// and Scott, PPoPP 2018). A version lives from one era to another, and an attempt reserves the eras
// in which it has looked. So it holds back only what was alive then. Nothing here waits.
#pragma once

#include <tm/object.h>

#include <atomic>
#include <cstdint>

#include "runtime/for_engines.hpp"

namespace libtm::core {

uint64_t present_era();

// It is never freed, so any thread may pin it at any time.
class Reservation {
 public:
  // Once, before the others.
  void enlist(const Transaction& thread);
  // By the thread, before it opens one and after it has closed the last for now. Sweeps pass over a
  // thread that has none in use.
  static void show_all_of(const Transaction& thread);
  static void try_hide_all_of(const Transaction& thread);

  // From the present era on, with one pin. False if it is still pinned.
  bool try_open();

  // Call it after loading a pointer. True if it had to, and then the load must be repeated.
  bool widen();

  void pin() { pins_.fetch_add(1); }
  void unpin() { pins_.fetch_sub(1); }

 private:
  friend class Sweep;

  std::atomic<unsigned> pins_{0};
  std::atomic<uint64_t> first_{0};
  std::atomic<uint64_t> last_{0};
  Reservation* next_ = nullptr;
};

// For a version that is unlinked. It runs no destructor of the program's.
void retire_in_era(tm_version& version);

// Leaves those that nobody has reserved to destroy_unreachable().
void sweep_eras();

// A tm_retiree::destroy for a block that needs no more.
void free_retiree(tm_retiree* retiree);

}  // namespace libtm::core
