// Programs without libtm: standard containers, and a list of what would undo each change. That list
// keeps removed values alive until the outermost transaction ends, as libtm may and no longer.
#include <map>
#include <utility>
#include <vector>

#include "world.hpp"

namespace ownership {
namespace {

struct Retry {};

class Model : public World {
 public:
  Object* construct(int kind, void* place) override;

  void on_undo(Body undo) {
    if (depth_ > 0) undo_.push_back(std::move(undo));
  }

  void atomically(bool /*is_read_only*/, const Body& body) override {
    const std::size_t undo_size = undo_.size();
    const std::size_t doomed_size = doomed_.size();
    ++depth_;
    try {
      body();
    } catch (...) {
      if (depth_ > permanent_depth_) {
        doomed_.resize(doomed_size);
        for (; undo_.size() > undo_size; undo_.pop_back()) undo_.back()();
      }
      leave();
      throw;
    }
    leave();
  }

  void or_else(const Body& first, const Body& second) override {
    atomically(false, [&] {
      try {
        return atomically(false, first);
      } catch (const Retry&) {
      }
      second();
    });
  }

  void retry() override { throw Retry(); }
  void irrevocable() override { permanent_depth_ = depth_; }

  Resident* create(int kind, int rank) override {
    auto* const resident = new Resident(*this, kind, rank);
    on_undo([resident] { delete resident; });
    return resident;
  }
  void destroy(Resident* resident) override {
    if (depth_ == 0) return delete resident;
    doomed_.push_back(resident);
  }

 private:
  void leave() {
    permanent_depth_ = std::min(permanent_depth_, --depth_);
    if (depth_ > 0) return;
    undo_.clear();
    for (const Resident* resident : std::exchange(doomed_, {})) delete resident;
  }

  int depth_ = 0;
  int permanent_depth_ = 0;  // the transactions down to here cannot be undone
  std::vector<Body> undo_;
  std::vector<Resident*> doomed_;
};

class Row : public Object {
 public:
  explicit Row(Model& model) : model_(model) {
    for (auto& cell : cells_) cell = std::make_shared<long>();
  }

  Value get(int key) override { return {*cells_[key] & kKinds[kind].mask}; }
  void put(int key, const Value& value) override {
    model_.on_undo([cell = cells_[key], old = *cells_[key]] { *cell = old; });
    *cells_[key] = value.number;
  }
  void add(int key, long number) override { put(key, {*cells_[key] + number}); }
  void rebuild(int key, long number) override { cells_[key] = std::make_shared<long>(number); }

 private:
  Model& model_;
  std::array<std::shared_ptr<long>, kKeys> cells_;
};

// Stands for the counted values of one entry. Copies of the entry share it.
class Tally {
 public:
  explicit Tally(int values) : values_(values) { live_values += values_; }
  Tally(const Tally&) = delete;
  Tally& operator=(const Tally&) = delete;
  ~Tally() { live_values -= values_; }

 private:
  int values_;
};

// Every other shape, as entries in the order of their keys.
class Table : public Object {
 public:
  Table(Model& model, const Kind& its_kind) : model_(model), kind_(its_kind) {
    if (is_single()) (*entries_)[0] = entry_for({});
  }

  Value get(int key) override {
    if (kind_.shape == Shape::queue) return {static_cast<long>(entries_->size())};
    const auto found = entries_->find(is_single() ? 0 : key);
    return found != entries_->end() ? found->second.value : Value{kMissing};
  }

  void put(int key, const Value& value) override {
    if (value.number == kThrowsWhenCopied) throw Failure();
    if (is_single() || kind_.shape == Shape::map) return set(is_single() ? 0 : key, value);
    set(entries_->empty() ? 0 : entries_->rbegin()->first + 1, value);
  }

  void add(int key, long number) override {
    if (is_single()) {
      Value& value = change().at(0).value;
      value.number = (value.number + number) & kind_.mask;
    } else if (kind_.shape == (entries_->contains(key) ? Shape::vector : Shape::map)) {
      set(key, {number});
    }
  }

  Value remove(int key) override {
    if (is_single()) return {};
    if (kind_.shape == Shape::map) return {change().erase(key) != 0 ? 0 : kMissing};
    if (entries_->empty()) return {kMissing};
    const auto end = kind_.shape == Shape::queue ? entries_->begin() : --entries_->end();
    return change().extract(end).mapped().value;
  }

  void clear() override {
    if (kind_.shape == Shape::map || kind_.shape == Shape::vector) change().clear();
  }

  // If the body stores another value, the later change goes to the one that it replaced.
  void modify(const Body& body) override {
    if (kind_.shape != Shape::box) return body();
    add(0, 1);
    const std::shared_ptr<Tally> identity = entries_->at(0).tally;
    body();
    if (kind_.modifies_in_place && entries_->at(0).tally == identity) add(0, 2);
  }

  long visit(const Body& body) override {
    long sum = 0;
    if (kind_.shape == Shape::box || kind_.shape == Shape::map) {
      for (const auto& [key, entry] : *entries_) sum += key + entry.value.number;
    }
    // for_each is a nested transaction.
    kind_.shape == Shape::map && !entries_->empty() ? model_.atomically(true, body) : body();
    return sum;
  }

 private:
  struct Entry {
    Value value;
    std::shared_ptr<Tally> tally;
  };
  using Entries = std::map<int, Entry>;

  bool is_single() const { return kind_.shape == Shape::box || kind_.shape == Shape::pointer; }

  Entries& change() {
    model_.on_undo([entries = entries_, old = *entries_] { *entries = old; });
    return *entries_;
  }

  Entry entry_for(const Value& value) const {
    return {{value.number & kind_.mask, kind_.keeps_links ? value.link : nullptr},
            std::make_shared<Tally>(kind_.counted_values)};
  }

  void set(int key, const Value& value) { change()[key] = entry_for(value); }

  Model& model_;
  const Kind& kind_;
  std::shared_ptr<Entries> entries_ = std::make_shared<Entries>();
};

Object* Model::construct(int kind, void* place) {
  if (kKinds[kind].shape == Shape::row) return ::new (place) Row(*this);
  return ::new (place) Table(*this, kKinds[kind]);
}

}  // namespace

std::unique_ptr<World> make_model() { return std::make_unique<Model>(); }

}  // namespace ownership
