// A model of best-effort hardware. Conflicts are found at each access, by cache line, and the
// requester wins. Writes stay in Transaction::updates until the commit. One lock stands for the
// coherence protocol, so the model shows what would abort and not how fast anything would be.
#include "engines/htm/model.hpp"

#include <algorithm>
#include <bit>

#include "engines/htm/attempt.hpp"
#include "engines/htm/footprint.hpp"
#include "runtime/for_engines.hpp"

namespace libtm::core::htm {
namespace {

using Use = Footprint::Use;

struct Preset {
  uint64_t line_bytes;
  uint64_t footprint_bytes;  // read or written
  uint64_t write_bytes;
  bool is_power8;
};

// In the order of HtmModel. The first two are from table 2.3 of Pedrero's thesis. The last has the
// largest sizes that mostly committed on a Xeon of family 6, model 207.
constexpr Preset kPresets[] = {{128, 8 << 10, 8 << 10, true},
                               {64, 4 << 20, 22 << 10, false},
                               {64, 128 << 10, 46 << 10, false}};

// One thread's. Others use `footprint` and `doom`, under the model's lock, while it is listed.
struct Processor {
  explicit Processor(uint64_t seed) : random(seed) {}

  Footprint footprint;
  Abort doom = Abort::none;
  Processor* next = nullptr;
  unsigned nesting = 0;
  bool tracks_reads = true;
  uint64_t steps_to_interrupt = 0;  // 0: never
  Random random;
};

// Apart from the model, so that it takes no room in the library's file.
constinit PerThread<Processor> processors;

class Model final : public Hardware {
 public:
  void configure() {
    const Preset& preset = kPresets[static_cast<size_t>(settings.htm_model)];
    const auto given_or = [](uint64_t given, uint64_t usual) { return given != 0 ? given : usual; };
    line_shift_ = std::countr_zero(given_or(settings.htm_line_bytes, preset.line_bytes));
    most_lines_ = given_or(settings.htm_footprint_bytes, preset.footprint_bytes) >> line_shift_;
    most_written_lines_ = given_or(settings.htm_write_bytes, preset.write_bytes) >> line_shift_;
    abilities_ = {
        .suspends = preset.is_power8, .has_rollback_only = preset.is_power8, .is_model = true};
  }

  Abort begin(const uint64_t* lock) override { return start(lock); }
  Abort begin_rollback_only() override { return start(nullptr); }

  void commit() override {
    Processor& self = own();
    if (self.nesting > 1) {
      --self.nesting;
      return;
    }
    self.steps_to_interrupt = std::min<uint64_t>(self.steps_to_interrupt, 1);
    lock_and_step(self);
    transaction().updates.write_back();
    unlist(self);
    lock_.unlock();
  }

  void abort(Abort /*why*/) override {
    if (!is_active()) return;
    lock_.lock();
    unlist(own());
    lock_.unlock();
  }

  bool is_active() override {
    const Processor* self = processors.find(transaction());
    return self != nullptr && self->nesting != 0;
  }

  uint64_t load(const void* address, size_t size) override {
    lock_and_access(address, Use::read);
    const uint64_t bits =
        transaction().updates.read(address, size, [&] { return load_shared(address, size); });
    lock_.unlock();
    return bits;
  }

  void store(void* address, uint64_t bits, size_t size) override {
    lock_and_access(address, Use::written);
    lock_.unlock();
    write_to(transaction().updates, address, bits, size);
  }

  uint64_t load_untracked(const uint64_t* word) override {
    lock_.lock();
    doom_holders(word, Use::read, nullptr);
    const uint64_t bits = load_shared(word, sizeof *word);
    lock_.unlock();
    return bits;
  }

  void note_untracked_store(const uint64_t* word) override {
    lock_.lock();
    doom_holders(word, Use::written, nullptr);
    lock_.unlock();
  }

  void reset_after_fork() override { lock_.reset(); }

 private:
  static Transaction& transaction() { return Transaction::from(tm_current); }
  static Processor& own() { return *processors.find(transaction()); }

  uintptr_t line_of(const void* address) const { return bits_of(address) >> line_shift_; }

  Abort start(const uint64_t* lock) {
    constexpr uint64_t kMostStepsToInterrupt = 16;
    Processor& self = processors.of(transaction(), settings.htm_seed << 16 | transaction().number);
    if (self.nesting != 0) {
      ++self.nesting;
      return Abort::none;
    }
    if (!self.footprint.try_reserve(most_lines_ + 1)) return Abort::persistent;
    const bool is_unlucky = self.random.below(100) < settings.htm_spurious;
    self.steps_to_interrupt = is_unlucky ? 1 + self.random.below(kMostStepsToInterrupt) : 0;
    self.tracks_reads = lock != nullptr;
    self.doom = Abort::none;
    self.footprint.clear();
    if (lock != nullptr) self.footprint.add(line_of(lock), Use::read);

    lock_.lock();
    const bool is_locked = lock != nullptr && load_shared(lock, sizeof *lock) != 0;
    if (!is_locked) {
      self.nesting = 1;
      self.next = running_;
      running_ = &self;
    }
    lock_.unlock();
    return is_locked ? Abort::lock_held : Abort::none;
  }

  void unlist(Processor& self) {
    Processor** link = &running_;
    while (*link != &self) link = &(*link)->next;
    *link = self.next;
    self.nesting = 0;
  }

  [[noreturn]] void unlock_and_fail(Processor& self, Abort why) {
    unlist(self);
    lock_.unlock();
    restart_after(transaction(), why);
  }

  void lock_and_step(Processor& self) {
    lock_.lock();
    if (self.doom != Abort::none) unlock_and_fail(self, self.doom);
    if (self.steps_to_interrupt != 0 && --self.steps_to_interrupt == 0) {
      unlock_and_fail(self, Abort::transient);
    }
  }

  void lock_and_access(const void* address, Use use) {
    Processor& self = own();
    lock_and_step(self);
    if (self.footprint.use_of(line_of(address)) >= use) return;
    if (use == Use::written || self.tracks_reads) self.footprint.add(line_of(address), use);
    if (self.footprint.lines() > most_lines_ ||
        self.footprint.written_lines() > most_written_lines_) {
      unlock_and_fail(self, Abort::capacity);
    }
    doom_holders(address, use, &self);
  }

  void doom_holders(const void* address, Use use, const Processor* requester) {
    const Use conflicting = use == Use::written ? Use::read : Use::written;
    for (Processor* other = running_; other != nullptr; other = other->next) {
      if (other != requester && other->footprint.use_of(line_of(address)) >= conflicting) {
        other->doom = Abort::conflict;
      }
    }
  }

  Mutex lock_{"the model of hardware transactions"};
  Processor* running_ = nullptr;
  unsigned line_shift_ = 0;
  size_t most_lines_ = 0;
  size_t most_written_lines_ = 0;
};

constinit Model model;

}  // namespace

Hardware& configured_model() {
  model.configure();
  return model;
}

}  // namespace libtm::core::htm
