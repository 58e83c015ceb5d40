// Included by <tm/containers.hpp>.
#ifndef LIBTM_CONTAINERS_COUNT_HPP
#define LIBTM_CONTAINERS_COUNT_HPP

#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <new>

#include "contents.hpp"

namespace libtm::detail {

// The size of a map, whose changes do not conflict with each other. Once the map has grown, the
// first few threads each count in a part of their own. Any other change is a reduction, which slows
// the transaction's later reads and passes a cache line around.
class [[gnu::abi_tag("v2")]] Count {
 public:
  Count() = default;
  Count(const Count&) = delete;
  Count& operator=(const Count&) = delete;
  ~Count() { std::free(parts_); }

  void add(long change) {
    Parts* const parts = libtm::load(parts_);
    long* const own = parts != nullptr ? parts->own() : nullptr;
    if (own == nullptr) return libtm::reduce<op::add>(rest_, change);
    libtm::store(*own, libtm::load(*own) + change);
  }

  std::size_t total() const {
    long sum = libtm::load(rest_);
    if (const Parts* parts = libtm::load(parts_)) {
      for (unsigned part = 0; part < kParts; ++part)
        sum += libtm::load(parts->words[part * kWordsApart]);
    }
    return static_cast<std::size_t>(sum);
  }

  // Without memory it stays as it is.
  void spread() {
    if (libtm::load(parts_) != nullptr) return;
    if (void* block = tm_malloc(sizeof(Parts))) libtm::store(parts_, ::new (block) Parts);
  }

  void clear() {
    tm_free(libtm::load(parts_));
    libtm::store(parts_, nullptr);
    libtm::store(rest_, 0);
  }

 private:
  static constexpr unsigned kParts = 4;
  // Which keeps their stripes' lock words off each other's cache lines too.
  static constexpr std::size_t kWordsApart = 256 / sizeof(long);

  struct Parts {
    // A thread's record passes to a later thread, and its part with it. Relaxed: any thread could
    // rightly use any part.
    TM_MARK_("pure") long* own() {
      for (unsigned part = 0; part < kParts; ++part) {
        const tm_thread* owner = owners[part].load(std::memory_order_relaxed);
        if (owner == tm_current ||
            (owner == nullptr && owners[part].compare_exchange_strong(owner, tm_current)))
          return &words[part * kWordsApart];
      }
      return nullptr;
    }

    std::atomic<const tm_thread*> owners[kParts] = {};
    char gap[kCacheLine];
    long words[(kParts - 1) * kWordsApart + 1] = {};
  };

  Parts* parts_ = nullptr;
  [[maybe_unused]] char gap_[kCacheLine];  // every operation reads what lies before
  long rest_ = 0;
};

}  // namespace libtm::detail

#endif
