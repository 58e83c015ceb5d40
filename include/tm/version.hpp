// A value on the heap that transactions replace whole. Included by <tm/tm.hpp>.
#ifndef LIBTM_VERSION_HPP
#define LIBTM_VERSION_HPP

#include "needs_cxx17.hpp"

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>
#include <utility>

#include "object.h"
#include "only_frees_memory.hpp"

namespace libtm::detail {

struct DropVersion {
  void operator()(tm_version* version) const { tm_drop_version(version); }
};

template <class T>
struct Version : tm_version {
  static constexpr bool kIsCounted = !only_frees_memory_v<T>;
  using Owner = std::unique_ptr<Version, DropVersion>;

  template <class... Arguments>
  static Owner make(Arguments&&... arguments) {
    std::unique_ptr<void, void (*)(void*)> block(
        alignof(Version) > alignof(std::max_align_t)
            ? std::aligned_alloc(alignof(Version), sizeof(Version))
            : std::malloc(sizeof(Version)),
        std::free);
    if (!block) throw std::bad_alloc();
    Owner version(::new (block.get())
                      Version(std::in_place, std::forward<Arguments>(arguments)...));
    static_cast<void>(block.release());
    return version;
  }

  Version(const Version&) = delete;
  Version& operator=(const Version&) = delete;

  // In a union, since a late attempt may still look at the rest when the value is gone.
  union {
    T value;
  };

 private:
  template <class... Arguments>
  explicit Version(std::in_place_t /*tag*/, Arguments&&... arguments)
      : tm_version{{destroy, nullptr},
                   sizeof(Version),
                   0,
                   0,
                   kIsCounted ? TM_VERSION_COUNTED : 0,
                   0,
                   0},
        value(std::forward<Arguments>(arguments)...) {}
  ~Version() {}

  static void destroy(tm_retiree* part) noexcept {
    auto* version = static_cast<Version*>(reinterpret_cast<tm_version*>(part));
    std::destroy_at(std::addressof(version->value));
    kIsCounted ? tm_free_version(version) : std::free(version);
  }
};

}  // namespace libtm::detail

#endif
