#include "features/loops/steering.hpp"

#include <iterator>
#include <utility>

#include "config/settings.hpp"
#include "engines/engines.hpp"
#include "features/pool/pool.hpp"
#include "platform/time.hpp"
#include "runtime/threads/gate.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {
namespace {

// How long a thread's share should take. A longer one costs less to hand over, and meets more
// dependences.
enum Grain : unsigned { kMedium, kFine, kCoarse };
constexpr unsigned kGrains = 3;
constexpr uint64_t kGrainNs[kGrains] = {20'000, 5'000, 80'000};

constexpr Way kInOrder = 0;
constexpr Way kWays = 1 + 2 * kGrains;
static_assert(kWays <= Tuner::kMostWays);

constexpr Way way_of(Method method, unsigned grain = kMedium) {
  return method == Method::in_order ? kInOrder
                                    : 1 + (method == Method::rounds ? 0 : kGrains) + grain;
}
constexpr Method method_of(Way way) {
  if (way == kInOrder) return Method::in_order;
  return way <= kGrains ? Method::rounds : Method::transactions;
}
constexpr unsigned grain_of(Way way) { return (way - 1) % kGrains; }

constinit BodyProfile profiles[31];

bool is_tuned() { return settings.loop_method == LoopMethod::measured; }

Way forced_way() {
  if (settings.loop_method == LoopMethod::random)
    return Transaction::from(tm_current).random.below(kWays);
  if (settings.loop_method == LoopMethod::in_order) return kInOrder;
  return way_of(settings.loop_method == LoopMethod::rounds ? Method::rounds : Method::transactions);
}

// A named engine is there to be studied, so it is not bypassed just for speed.
bool is_engine_adaptive() { return chosen_engine.load()->start == kAutoEngine.start; }

bool may_run_rounds(const Loop& loop) { return may_close_gate(loop) && !gate.is_attended(); }

// A program that names a chunk so long has divided the work itself.
bool is_divided(const Loop& loop, unsigned threads) {
  constexpr uint64_t kFewChunksEach = 4;
  return !loop.may_join_chunks && loop.iterations / loop.chunk <= kFewChunksEach * threads;
}

// A loop starts in order, unless it has no chunk to spare for finding out how heavy they are.
BodyProfile& profile_of(const Loop& loop, unsigned threads) {
  constexpr uint64_t kFewChunksEach = 16;
  const void* body = loop.body != nullptr ? reinterpret_cast<const void*>(loop.body)
                                          : reinterpret_cast<const void*>(loop.bodies);
  BodyProfile& profile = profiles[bits_of(body) % std::size(profiles)];
  if (profile.body == body) return profile;
  (profile = {}).body = body;
  if (!is_engine_adaptive() || loop.chunks() <= kFewChunksEach * threads)
    profile.tuner.settle_on(way_of(Method::transactions));
  return profile;
}

}  // namespace

bool may_close_gate(const Loop& loop) {
  return is_engine_adaptive() && !loop.is_sequenced &&
         registry.registered() <= 1 + pool.registered_helpers();
}

Steering::Steering(const Loop& loop, unsigned threads)
    : loop_(loop),
      threads_(threads),
      profile_(is_divided(loop, threads) ? own_profile_ : profile_of(loop, threads)),
      noted_at_(now_ns()) {
  if (&profile_ == &own_profile_) profile_.tuner.settle_on(way_of(Method::transactions));
}

// Transactions cost more than rounds, and are for what those cannot do. The coarse grain gains
// only where the medium one does.
Ways Steering::open_ways() const {
  if (&profile_ == &own_profile_) return 0;
  const Method incumbent = method_of(profile_.tuner.incumbent());
  const auto grains_of = [&](Method method) {
    return only(way_of(method, kMedium)) | only(way_of(method, kFine)) |
           (method == incumbent ? only(way_of(method, kCoarse)) : 0);
  };
  const bool has_rounds = may_run_rounds(loop_);
  const bool has_transactions =
      !has_rounds || profile_.needs_more_than_logs || incumbent == Method::transactions;
  return only(kInOrder) | (has_rounds ? grains_of(Method::rounds) : 0) |
         (has_transactions ? grains_of(Method::transactions) : 0);
}

Way Steering::wanted_way() const {
  Tuner& tuner = profile_.tuner;
  const auto is_barred = [&](Way way) {
    return method_of(way) == Method::rounds && !may_run_rounds(loop_);
  };
  if (!is_tuned()) {
    const Way forced = forced_way();
    return is_barred(forced) ? way_of(Method::transactions) : forced;
  }
  if (is_barred(tuner.incumbent())) tuner.settle_on(way_of(Method::transactions));
  if (is_barred(tuner.way())) tuner.settle_on(tuner.incumbent());
  return tuner.way();
}

Method Steering::choose_method() {
  const Tuner& tuner = profile_.tuner;
  way_ = wanted_way();
  // The time that a helper takes to wake is no part of a trial, and is spent in order.
  if (way_ != kInOrder && tuner.is_on_trial() && tuner.incumbent() == kInOrder) {
    if (!profile_.has_helper_for_trial) profile_.has_helper_for_trial = pool.try_muster();
    if (!profile_.has_helper_for_trial) way_ = kInOrder;
  }
  return method_of(way_);
}

// Shorter towards the end, and never so long that a stretch of heavy iterations would fall to one.
uint64_t Steering::share_from(uint64_t first, uint64_t fixed_ns) const {
  constexpr uint64_t kNsPerFixedNs = 10;
  constexpr uint64_t kLongestNs = 2'000'000;
  const uint64_t ns = std::clamp(kNsPerFixedNs * fixed_ns, kGrainNs[grain_of(way_)], kLongestNs);
  const uint64_t count = profile_.pace_of(method_of(way_)).count_for(ns);
  const uint64_t fair = (loop_.iterations - first) / threads_ + loop_.chunk - 1;
  const uint64_t most = loop_.iterations / (fixed_ns != 0 ? 1 : 8) / threads_;
  return loop_.count_from(first, std::min({count, std::max(count / 4, fair), most}));
}

void Steering::note(uint64_t next, uint64_t now) {
  Tuner& tuner = profile_.tuner;
  const Stretch stretch{way_, next - std::exchange(noted_up_to_, next),
                        now - std::exchange(noted_at_, now)};
  if (!is_tuned()) return;
  // Beside a chunk that fills a sample, the cost of a transaction is nothing.
  const bool is_heavy = way_ == kInOrder && tuner.incumbent_rate() == 0 &&
                        stretch.work <= loop_.chunk && stretch.ns >= BodyProfile::kSampleNs;
  if (is_heavy && !std::exchange(profile_.has_been_heavy, true))
    return tuner.settle_on(way_of(Method::transactions));
  tuner.note(stretch, open_ways());
  if (!tuner.is_on_trial()) profile_.has_helper_for_trial = false;
  if (way_ == kInOrder || tuner.way() != kInOrder) return;
  Transaction::from(tm_current).counters[Event::loop_fallbacks].add();
  if (!tuner.is_on_trial()) pool.dismiss();
}

bool Steering::goes_on(uint64_t next, uint64_t now, uint64_t shortest_ns) {
  if (next == loop_.iterations) return false;
  if (is_tuned() && now < noted_at_ + std::max(shortest_ns, profile_.tuner.left_ns()))
    return way_ == profile_.tuner.way();
  note(next, now);
  const Way wanted = wanted_way();
  if (method_of(wanted) != method_of(way_)) return false;
  way_ = wanted;
  return true;
}

void Steering::end_stretch(uint64_t next) { note(next, now_ns()); }

}  // namespace libtm::core
