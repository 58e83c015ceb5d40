#include "features/loops/rounds.hpp"

#include <span>
#include <utility>

#include "features/loops/outdating.hpp"
#include "features/loops/speculation.hpp"
#include "features/pool/pool.hpp"
#include "platform/time.hpp"
#include "runtime/memory/lifetimes.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core {
namespace {

// One thread applies all the logs, so more would gain little.
constexpr unsigned kMostThreads = 32;

// A thread that forks or splits an array need not be registered, and waits unseen for this long.
constexpr uint64_t kLongestClosingNs = 2'000'000;

struct alignas(kCacheLine) Worker {
  // The log is complete for this round, and stays until the next. Release and acquire.
  std::atomic<uint64_t> logged_round{0};
  alignas(kCacheLine) AccessLog log;
  tm_retiree* leftovers = nullptr;  // their destructors may run transactions
};

// The open round. A claim shows that its fields were read in time.
struct alignas(kCacheLine) Offer {
  static constexpr uint64_t kPerRound = 2 * kMostThreads;

  std::atomic<uint64_t> claims{0};  // the round's number times kPerRound, plus the helpers' blocks
  std::atomic<uint64_t> first{0};   // relaxed, since `claims` publishes these two
  std::atomic<uint64_t> length{0};  // of a block
  const Loop* loop = nullptr;
};

// These belong to whoever has reserved the pool. Worker 0 is the caller.
constinit Offer offer;
constinit Worker workers[kMostThreads];
constinit AccessLog rerun_log;
constinit Applier applier;

void keep_leftovers(Transaction& tx, Worker& worker) {
  if (tx.leftovers == nullptr) return;
  tm_retiree* oldest = tx.leftovers;
  while (oldest->next != nullptr) oldest = oldest->next;
  oldest->next = std::exchange(worker.leftovers, std::exchange(tx.leftovers, nullptr));
}

// ---- A helper's part ----

// The last block ends when the caller's does, since that leaves no gap. Relaxed: a hint.
bool helper_goes_on(const Block& block) {
  if (pool.is_open()) return true;
  const uint64_t blocks = offer.claims.load(std::memory_order_relaxed) % Offer::kPerRound;
  return block.first < offer.first.load(std::memory_order_relaxed) +
                           blocks * offer.length.load(std::memory_order_relaxed);
}

bool try_claim(const Worker& own, Block& block) {
  const Loop& loop = *offer.loop;
  for (uint64_t claims = offer.claims.load();;) {
    const uint64_t round = claims / Offer::kPerRound;
    const uint64_t place = claims % Offer::kPerRound + 1;
    const uint64_t first = offer.first.load(std::memory_order_relaxed);
    const uint64_t length = offer.length.load(std::memory_order_relaxed);
    if (round == 0 || round == own.logged_round.load() ||
        (loop.iterations - first - 1) / place < length) {
      return false;
    }
    if (!offer.claims.compare_exchange_strong(claims, claims + 1)) continue;
    const uint64_t start = first + place * length;
    block = {start, start + loop.count_from(start, length), round, false, helper_goes_on};
    return true;
  }
}

void help(void* /*argument*/) {
  Transaction& tx = pool.transaction_for_job();
  Worker& own = workers[Pool::number_of_this_thread()];
  Block block{};
  if (!try_claim(own, block)) return;
  speculate(tx, *offer.loop, block, own.log);
  keep_leftovers(tx, own);
  own.logged_round.store(block.snapshot, std::memory_order_release);
}

// ---- The caller's ----

class Leader {
 public:
  Leader(Transaction& tx, const Loop& loop, unsigned threads)
      : tx_(tx), loop_(loop), team_(workers, threads) {}

  // Runs the block of `length` iterations from applier.next(), and as many more as helpers take.
  // False if it got stuck.
  bool run_round(uint64_t length, Pace& pace);

  void destroy_all_leftovers();

 private:
  bool has_logged(const Worker& worker) const {
    return worker.logged_round.load(std::memory_order_acquire) == round_;
  }
  void wait_for_helpers(uint64_t now, uint64_t own_ns) const;
  const AccessLog* log_from(uint64_t iteration) const;
  bool try_apply(const AccessLog& log);
  bool try_rerun_unit();

  Transaction& tx_;
  const Loop& loop_;
  std::span<Worker> team_;
  uint64_t round_ = 0;
};

// One that takes much longer than the caller has most likely lost its core.
void Leader::wait_for_helpers(uint64_t now, uint64_t own_ns) const {
  constexpr uint64_t kLooksPerBlock = 256;
  const uint64_t deadline = now + 2 * own_ns + 5'000;
  const auto are_done = [&] {
    const uint64_t logs = std::ranges::count_if(team_, [&](auto& one) { return has_logged(one); });
    return logs == offer.claims.load() % Offer::kPerRound;
  };
  while (!are_done() && now_ns() < deadline) delay_ns(own_ns / kLooksPerBlock + 1);
}

// The earliest of the helpers' that starts there or later; null if there is none.
const AccessLog* Leader::log_from(uint64_t iteration) const {
  const AccessLog* earliest = nullptr;
  for (const Worker& worker : team_) {
    if (!has_logged(worker) || worker.log.first < iteration) continue;
    if (earliest == nullptr || worker.log.first < earliest->first) earliest = &worker.log;
  }
  return earliest;
}

bool Leader::try_rerun_unit() {
  const uint64_t first = applier.next();
  speculate(tx_, loop_, {first, loop_.iterations, snapshots.current(), true, nullptr}, rerun_log);
  Applier::Cursor cursor(rerun_log);
  applier.apply(cursor);
  return applier.next() != first;
}

bool Leader::try_apply(const AccessLog& log) {
  for (Applier::Cursor cursor(log); !cursor.is_at_end();) {
    if (cursor.iteration < applier.next()) {
      cursor.skip_unit();
      continue;
    }
    if (cursor.iteration == applier.next()) {
      applier.apply(cursor);
      if (cursor.is_at_end()) break;
      tx_.counters[Cause::read_conflict].add();
    }
    if (!try_rerun_unit()) return false;
  }
  return true;
}

bool Leader::run_round(uint64_t length, Pace& pace) {
  const uint64_t first = applier.next();
  round_ = snapshots.current();
  offer.first.store(first, std::memory_order_relaxed);
  offer.length.store(length, std::memory_order_relaxed);
  offer.claims.store(round_ * Offer::kPerRound, std::memory_order_release);
  pool.open();

  AccessLog& own = team_[0].log;
  const uint64_t began = now_ns();
  speculate(tx_, loop_, {first, first + length, round_, true, [](const Block&) { return true; }},
            own);
  pool.close();
  const uint64_t now = now_ns();
  const bool is_whole = own.end == first + length;
  if (own.end != first) pace.note(own.end - first, now - began);
  if (is_whole) wait_for_helpers(now, now - began);
  offer.claims.store(0);
  snapshots.advance();

  bool is_going = own.end != first;
  for (const AccessLog* log = &own; is_going && log != nullptr; log = log_from(log->first + 1))
    is_going = try_apply(*log);
  while (is_going && applier.next() != applier.start_of_chunk()) is_going = try_rerun_unit();
  if (!is_going) applier.take_back_chunk();
  keep_leftovers(tx_, team_[0]);
  return is_going;
}

void Leader::destroy_all_leftovers() {
  for (Worker& worker : team_) {
    tx_.leftovers = std::exchange(worker.leftovers, nullptr);
    destroy_leftovers(tx_);
  }
}

}  // namespace

RoundsOutcome run_in_rounds(Transaction& caller, const Loop& loop, uint64_t first,
                            Steering& steering) {
  const unsigned threads = std::min(steering.threads(), kMostThreads);
  pool.prepare(threads - 1, help, nullptr);
  gate.close();
  if (gate.is_attended()) {  // since the steering looked
    gate.open();
    return {first, false};
  }
  offer.loop = &loop;
  applier.start_at(loop, first);
  Leader leader(caller, loop, threads);
  Pace& pace = steering.profile().pace_of(Method::rounds);
  const uint64_t reopens_at = now_ns() + kLongestClosingNs;
  // While a helper is held up in the body, another round is better than waiting for it.
  const auto goes_on = [&] {
    if (applier.next() == loop.iterations || !may_close_gate(loop)) return false;
    if (!pool.is_idle()) return true;
    const uint64_t now = now_ns();
    return steering.goes_on(applier.next(), now) && now < reopens_at;
  };
  bool is_stuck = false;
  do {
    is_stuck = !leader.run_round(steering.share_from(applier.next()), pace);
  } while (!is_stuck && goes_on());
  pool.wait_until_idle();
  caller.counters[Event::commits].add(applier.chunks_done());
  gate.open();
  leader.destroy_all_leftovers();
  return {applier.next(), is_stuck};
}

}  // namespace libtm::core
