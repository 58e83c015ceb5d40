#pragma once

#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace libtm::core {

inline constexpr size_t kMaxThreads = 8192;

// A set of descriptors' indexes. A walk takes no lock, and its cost follows the members, so threads
// that have left cost nothing.
class ThreadSet {
 public:
  void add(size_t index) {
    words_[index / 64].fetch_or(uint64_t{1} << index % 64);
    size_t used = used_words_.load();
    while (used <= index / 64 && !used_words_.compare_exchange_weak(used, index / 64 + 1)) {
    }
  }
  void remove(size_t index) { words_[index / 64].fetch_and(~(uint64_t{1} << index % 64)); }
  bool contains(size_t index) const { return (words_[index / 64].load() >> index % 64 & 1) != 0; }

  // It meets each member that stays in the set meanwhile.
  class Walk {
   public:
    explicit Walk(const ThreadSet& set)
        : first_(set.words_), next_(first_), end_(first_ + set.used_words_.load()) {
      skip_empty_words();
    }
    bool is_over() const { return bits_ == 0; }
    size_t index() const { return 64 * (next_ - 1 - first_) + std::countr_zero(bits_); }
    void advance() {
      bits_ &= bits_ - 1;
      skip_empty_words();
    }

   private:
    void skip_empty_words() {
      while (bits_ == 0 && next_ != end_) bits_ = next_++->load();
    }

    const std::atomic<uint64_t>* first_;
    const std::atomic<uint64_t>* next_;
    const std::atomic<uint64_t>* end_;
    uint64_t bits_ = 0;
  };

 private:
  std::atomic<size_t> used_words_{0};
  std::atomic<uint64_t> words_[kMaxThreads / 64] = {};
};

}  // namespace libtm::core
