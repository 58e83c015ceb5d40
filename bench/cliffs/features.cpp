#include "features.hpp"

#include <algorithm>
#include <deque>
#include <numeric>
#include <random>
#include <string>
#include <thread>
#include <tm/containers.hpp>
#include <tm/tm.hpp>

namespace cliffs {
namespace {

using libtm::atomically;

// A load whose threads repeat one step, on a table of counters that grows with the size.
class Steps : public Load {
 public:
  explicit Steps(Shape shape) : shape_(shape), batch_(8 * shape.size), cells_(4096 * shape.size) {}

  long run(int thread, const std::atomic<bool>& is_over) override {
    std::minstd_rand random(thread + 1);
    long units = 0;
    do {
      units += step(thread, static_cast<long>(random() % (cells_.size() - batch_)));
    } while (!is_over.load(std::memory_order_relaxed));
    return units;
  }

  long finish() override { return std::accumulate(cells_.begin(), cells_.end(), 0L); }

 protected:
  // `first` is a random index with a batch of cells behind it. Gives the units done.
  virtual long step(int thread, long first) = 0;

  void increment(long index) { TM_WRITE(cells_[index], TM_READ(cells_[index]) + 1); }

  long increment_batch(long first) {
    for (long i = first; i < first + batch_; ++i) increment(i);
    return batch_;
  }

  const Shape shape_;
  const long batch_;
  std::vector<long> cells_;
};

// ---- Transactions ----

struct Plain : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long first) override {
    return atomically([&] { return increment_batch(first); });
  }
};

struct Lone : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long first) override {
    TM_RDX(cells_[first], 1, TM_ADD);
    return TM_READ(cells_[first]) > 0 ? 1 : 0;
  }
};

struct Nesting : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long first) override {
    atomically([&] {
      for (long i = first; i < first + batch_; ++i) atomically([&] { increment(i); });
    });
    return batch_;
  }
};

struct OrElse : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long first) override {
    const auto give_up = [&] {
      increment_batch(first);
      libtm::retry();
    };
    return libtm::or_else(give_up, [&] { return increment_batch(first); });
  }
};

struct Exceptions : Steps {
  using Steps::Steps;
  struct Failure {};

  long step(int /*thread*/, long first) override {
    try {
      atomically([&] {
        increment_batch(first);
        throw Failure();
      });
    } catch (const Failure&) {
      return atomically([&] { return increment_batch(first); });
    }
    return 0;
  }
};

struct Irrevocable : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long first) override {
    return atomically([&] {
      libtm::irrevocable();
      return increment_batch(first);
    });
  }
};

struct Actions : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long first) override {
    long called = 0;
    atomically([&] {
      increment_batch(first);
      for (long i = 0; i < batch_; ++i) libtm::on_commit([&called] { ++called; });
    });
    return called;
  }
};

struct Declarations : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long first) override {
    const long count = 8 * batch_;
    const auto index = [&](long i) { return (first + 2 * i) % static_cast<long>(cells_.size()); };
    std::vector<tm_extent> extents(count);
    for (long i = 0; i < count; ++i) extents[i] = TM_WRITES(cells_[index(i)]);
    tm_declare(extents.data(), extents.size());
    atomically([&] {
      for (long i = 0; i < count; ++i) increment(index(i));
    });
    return count;
  }
};

struct LongReader : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long /*first*/) override {
    const long reads = 100'000 * shape_.size;
    const long sum = atomically(libtm::read_only, [&] {
      long zeros = 0;
      for (long i = 0; i < reads; ++i) zeros += TM_READ(cells_[i % 4096]) == 0 ? 1 : 0;
      return zeros;
    });
    zeros_ += sum;
    return reads;
  }
  long finish() override { return zeros_; }

  std::atomic<long> zeros_{0};
};

struct ShortThreads : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long first) override {
    std::vector<std::thread> threads(shape_.size);
    for (auto& each : threads) each = std::thread([&] { atomically([&] { increment(first); }); });
    for (auto& each : threads) each.join();
    return shape_.size;
  }
};

// ---- Values and containers ----

// Its destructor does more than free memory.
struct Tracked {
  Tracked() { ++alive; }
  Tracked(const Tracked& other) : text(other.text) { ++alive; }
  Tracked& operator=(const Tracked&) = default;
  ~Tracked() { --alive; }

  static inline std::atomic<long> alive{0};
  std::string text;
};

std::string& text_of(std::string& value) { return value; }
std::string& text_of(Tracked& value) { return value.text; }

template <class Value>
struct Boxed : Steps {
  explicit Boxed(Shape shape) : Steps(shape), boxes_(64 * shape.size) {}
  long step(int /*thread*/, long first) override {
    Value value;
    text_of(value).assign(100, 'x');
    return atomically([&] {
      for (long i = first; i < first + batch_; ++i) boxes_[i % boxes_.size()] = value;
      return increment_batch(first);
    });
  }

  std::deque<libtm::var<Value>> boxes_;
};

struct CreateDestroy : Steps {
  explicit CreateDestroy(Shape shape) : Steps(shape), objects_(64 * shape.size) {}
  long step(int /*thread*/, long first) override {
    return atomically([&] {
      for (long i = first; i < first + batch_; ++i) {
        Tracked*& object = objects_[i % objects_.size()];
        libtm::destroy(TM_READ(object));
        TM_WRITE(object, libtm::create<Tracked>());
      }
      return increment_batch(first);
    });
  }
  long finish() override {
    for (Tracked* object : objects_) libtm::destroy(object);
    return Steps::finish();
  }

  std::vector<Tracked*> objects_;
};

template <class Map>
struct Keyed : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long first) override {
    const long key = first / 4;
    atomically([&] {
      const long count = map_.find(key).value_or(0);
      map_.erase(key);
      map_.insert(key, count + 1);
    });
    return 1;
  }
  long finish() override {
    long sum = 0;
    for (size_t key = 0; key < cells_.size() / 4; ++key) sum += map_.find(key).value_or(0);
    return sum;
  }

  Map map_;
};

struct Queue : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long /*first*/) override {
    for (long i = 0; i < batch_; ++i) queue_.push(1);
    long taken = 0;
    for (long i = 0; i < batch_; ++i) taken += queue_.try_pop().value_or(0);
    taken_ += taken;
    return batch_;
  }
  long finish() override { return taken_; }

  libtm::queue<long> queue_;
  std::atomic<long> taken_{0};
};

struct Vector : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long /*first*/) override {
    for (long i = 0; i < batch_; ++i) vector_.push_back(1);
    long taken = 0;
    for (long i = 0; i < batch_; ++i) taken += vector_.pop_back();
    taken_ += taken;
    return batch_;
  }
  long finish() override { return taken_; }

  libtm::vector<long> vector_;
  std::atomic<long> taken_{0};
};

// ---- Waiting ----

// Threads that sleep in a queue's pop(), and answer each job.
class Workers {
 public:
  explicit Workers(long count) : threads_(count) {
    const uint64_t sleeps = tm_stat("retry_sleeps");
    for (auto& each : threads_) {
      each = std::thread([this] {
        while (const long job = jobs_.pop()) answers_.push(job);
      });
    }
    while (tm_stat("retry_sleeps") < sleeps + count) std::this_thread::yield();
  }
  ~Workers() {  // NOLINT(bugprone-exception-escape): only a bounded queue waits
    for (size_t i = 0; i < threads_.size(); ++i) jobs_.push(0);
    for (auto& each : threads_) each.join();
  }

  long ask(long job) {
    jobs_.push(job);
    return answers_.pop();
  }

 private:
  libtm::queue<long> jobs_;
  libtm::queue<long> answers_;
  std::vector<std::thread> threads_;
};

struct IdleWaiters : Plain {
  explicit IdleWaiters(Shape shape) : Plain(shape), workers_(4 * shape.size) {}

  Workers workers_;
};

struct HandOvers : Steps {
  explicit HandOvers(Shape shape) : Steps(shape), workers_(4 * shape.size) {}
  long step(int /*thread*/, long first) override {
    TM_RDX(cells_[first], workers_.ask(1), TM_ADD);
    return 1;
  }

  Workers workers_;
};

// ---- Splits ----

template <bool IsExact>
struct Split : Steps {
  explicit Split(Shape shape) : Steps(shape), sums_(cells_.size()) {
    IsExact ? TM_SPLIT_EXACT(sums_.data(), sums_.size())
            : TM_SPLIT(sums_.data(), sums_.size(), TM_ADD);
  }
  long step(int /*thread*/, long first) override {
    for (long i = first; i < first + batch_; ++i) TM_RDX(sums_[i], 1.0, TM_ADD);
    return batch_;
  }
  long finish() override {
    TM_MERGE(sums_.data());
    return static_cast<long>(std::accumulate(sums_.begin(), sums_.end(), 0.0));
  }

  std::vector<double> sums_;
};

struct SplitAndMerge : Steps {
  using Steps::Steps;
  long step(int thread, long /*first*/) override {
    const long count = static_cast<long>(cells_.size()) / std::max(shape_.threads, 8);
    long* const own = &cells_[thread * count];
    TM_SPLIT(own, count, TM_ADD);
    for (long i = 0; i < count; ++i) TM_RDX(own[i], 1, TM_ADD);
    TM_MERGE(own);
    return count;
  }
};

// ---- Orders, loops and barriers ----

struct Ordered : Steps {
  using Steps::Steps;
  long step(int /*thread*/, long first) override {
    TM_BEGIN_ORD_IN(order_.get(), ++last_position_);
    increment_batch(first);
    TM_END();
    return batch_;
  }

  std::unique_ptr<tm_order, void (*)(tm_order*)> order_{tm_order_new(), tm_order_free};
  std::atomic<uint64_t> last_position_{0};
};

// One thread calls the loop, which brings the others.
struct Loops : Steps {
  using Steps::Steps;
  long run(int thread, const std::atomic<bool>& is_over) override {
    if (thread != 0) return 0;
    tm_parallel_threads(shape_.threads);
    return Steps::run(thread, is_over);
  }
  long step(int /*thread*/, long /*first*/) override {
    const auto count = static_cast<long>(cells_.size());
    libtm::parallel_for(0, count, [&](long i) { increment(i); });
    return count;
  }
};

struct Barriers : Steps {
  using Steps::Steps;

  // Thread 0 decides for all, between two barriers.
  long run(int thread, const std::atomic<bool>& is_over) override {
    long units = 0;
    do {
      units += step(thread, thread * batch_);
      if (thread == 0) is_last_ = is_over.load();
      TM_BARRIER_AT(barrier_.get());
    } while (!is_last_);
    return units;
  }
  long step(int /*thread*/, long first) override {
    TM_BARRIER_SPEC_AT(barrier_.get(), 1);
    TM_BEGIN();
    increment_batch(first);
    TM_END();
    TM_BARRIER_SYNC();
    return batch_;
  }

  std::unique_ptr<tm_barrier, void (*)(tm_barrier*)> barrier_{tm_barrier_new(shape_.threads),
                                                              tm_barrier_free};
  std::atomic<bool> is_last_{false};
};

template <class Kind>
std::unique_ptr<Load> make(Shape shape) {
  return std::make_unique<Kind>(shape);
}

}  // namespace

const std::vector<Feature>& all_features() {
  static const std::vector<Feature> features{
      {"plain", make<Plain>},
      {"lone", make<Lone>},
      {"boxed-string", make<Boxed<std::string>>},
      {"boxed-object", make<Boxed<Tracked>>},
      {"map", make<Keyed<libtm::map<long, long>>>},
      {"unordered-map", make<Keyed<libtm::unordered_map<long, long>>>},
      {"queue", make<Queue>},
      {"vector", make<Vector>},
      {"create-destroy", make<CreateDestroy>},
      {"nesting", make<Nesting>},
      {"or-else", make<OrElse>},
      {"exceptions", make<Exceptions>},
      {"idle-waiters", make<IdleWaiters>},
      {"hand-overs", make<HandOvers>},
      {"irrevocable", make<Irrevocable>},
      {"on-commit", make<Actions>},
      {"split", make<Split<false>>},
      {"exact-split", make<Split<true>>},
      {"split-and-merge", make<SplitAndMerge>},
      {"ordered", make<Ordered>},
      {"loops", make<Loops>},
      {"barriers", make<Barriers>},
      {"declarations", make<Declarations>},
      {"short-threads", make<ShortThreads>},
      {"long-reader", make<LongReader>},
  };
  return features;
}

}  // namespace cliffs
