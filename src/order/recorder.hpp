// TM_RECORD: a sequencer whose turn is a short lock. The engine validates and commits while it
// holds the lock, so the log's order is one in which the transactions could have run one by one.
#pragma once

#include <atomic>
#include <cstdint>

#include "order/log_writer.hpp"
#include "order/sequencer.hpp"
#include "platform/cpu/cpu.hpp"

namespace libtm::core {

// The lone reductions that a thread has made without a turn, and that the log does not have yet.
struct alignas(kCacheLine) ReductionCount {
  explicit ReductionCount(uint64_t name) : thread_name(name) {}

  uint64_t thread_name;
  uint64_t count = 0;
  ReductionCount* next = nullptr;
  std::atomic<bool> has_left{false};
};

class Recorder final : public Sequencer {
 public:
  bool open(const char* path) { return log_.open(path); }

  bool try_take_turn(Ticket& ticket) override;
  bool take_turn(Ticket& ticket, Alarm& alarm) override;
  void pass_turn(Ticket& ticket) override;

  // Gives up the turn without a commit.
  void unlock();

  // Never while a transaction that sees such reductions commits.
  void count_reduction(Member& member) {
    if (member.reductions == nullptr) add_count(member);
    ++member.reductions->count;
  }

  // It never waits: the lock's holder may be joining this thread.
  void leave(Member& member);
  void finish();
  void after_fork() { log_.abandon(); }

 private:
  // What the log has numbered: a thread's name with no site, or a thread's index with a site.
  struct Entry {
    uint64_t thread;
    const char* site;
    uint32_t index_plus_one;
  };

  // A thread that has left, until the lock's next holder writes that down.
  struct Departure {
    Member member;
    Departure* next;
  };

  void add_count(Member& member);
  void write_reductions();
  void write_departures();
  Entry& entry_for(uint64_t thread, const char* site) const;
  void make_room();
  uint32_t index_of(Member& member);
  uint32_t source_of(uint32_t thread, const char* site);

  // All that a commit writes, but for the log's byte, shares one cache line.
  alignas(kCacheLine) std::atomic<bool> is_locked_{false};
  Signal unlocked_;
  LogWriter log_;

  alignas(kCacheLine) std::atomic<const Ticket*> heir_{nullptr};  // has waited long, and is next
  std::atomic<Departure*> departures_{nullptr};                   // the latest first
  std::atomic<ReductionCount*> counts_{nullptr};
  Entry* entries_ = nullptr;
  size_t slots_ = 0;
  uint32_t threads_ = 0;
  uint32_t sources_ = 0;
};

}  // namespace libtm::core
