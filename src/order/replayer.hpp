// TM_REPLAY: a sequencer that hands out turns as a log says, and notices a run that departs from
// it.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <string_view>

#include "order/log_format.hpp"
#include "order/sequencer.hpp"
#include "platform/cpu/cpu.hpp"

namespace libtm::core {

class Replayer final : public Sequencer {
 public:
  // A file that is no sound log ends the process with status 2.
  void open(const char* path);

  // With the member's name set.
  void enter(Member& member);
  void leave(Member& member);

  bool try_take_turn(Ticket& ticket) override;
  bool take_turn(Ticket& ticket, Alarm& alarm) override;
  void pass_turn(Ticket& ticket) override;

  // A lone reduction of split data must come after each gather that did not see it.
  bool try_count_reduction(const Member& member);
  void wait_to_reduce(const Member& member);

  // At exit.
  void finish();

 private:
  // A stay lasts from a thread's registration to its exit.
  struct Stay {
    uint64_t commits_by_end;  // the thread's, earlier stays included
    Stay* next;
  };

  // Reductions that a thread made between two gathers.
  struct Batch {
    uint64_t gathers_before;
    uint64_t reductions_by_end;  // the thread's, earlier batches included
    Batch* next;
  };

  struct alignas(kCacheLine) Thread {
    uint64_t name;
    uint64_t commits;  // so far
    uint64_t commits_in_log;
    uint64_t commits_at_entry;
    Stay* stay;  // the present one; null if the log does not see it end
    Stay** last_stay;
    Batch* batch;  // the present one; null after the last
    Batch* last_batch;
    std::atomic<uint64_t> reductions;      // so far
    std::atomic<uint64_t> reductions_due;  // before the next gather
    std::atomic<int> system_id;            // 0 while it is not registered
    Signal called;
  };

  struct Source {
    uint32_t thread;
    std::string_view site;  // in the log
    const char* seen;       // in this run
  };

  static constexpr uint32_t kOver = UINT32_MAX;      // in place of a source: the log has ended
  static constexpr uint32_t kBusy = UINT32_MAX - 1;  // its thread has taken the turn

  void index_log();
  void call_next();
  bool may_reduce(const Member& member);
  const Thread* find_late_reducer() const;
  void check_is_expected(Ticket& ticket);
  void check_site(Source& source, const char* site);
  void explain_stall(const Member& member);
  void note_end(Ticket& ticket);
  [[noreturn, gnu::format(printf, 2, 3)]] void depart(const char* format, ...) const;

  const char* path_ = nullptr;
  std::span<const uint8_t> log_;
  log_format::Summary summary_;
  std::span<Thread> threads_;
  std::span<Source> sources_;
  Stay* stays_ = nullptr;  // these two keep them reachable for a leak checker
  Batch* batches_ = nullptr;
  std::atomic<bool> has_noted_end_{false};
  bool has_noted_edit_ = false;
  Signal ended_;  // for threads that the log does not have
  Signal gathered_;
  std::atomic<uint64_t> gathers_{0};  // that have committed

  // The holder of the turn writes these.
  alignas(kCacheLine) std::atomic<uint32_t> due_{kOver};
  std::atomic<uint32_t> holder_{0};  // the thread of the source that is due or busy
  std::atomic<uint64_t> commits_{0};
  std::atomic<bool> is_gather_due_{false};
  log_format::Cursor cursor_;
};

}  // namespace libtm::core
