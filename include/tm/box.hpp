// How a libtm::var holds a value that cannot be copied as bytes. Included by <tm/tm.hpp>.
#ifndef LIBTM_BOX_HPP
#define LIBTM_BOX_HPP

#include "needs_cxx17.hpp"

#include <cstddef>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "operation.hpp"
#include "version.hpp"

namespace libtm::detail {

// The tag keeps its functions apart from those of objects built on the headers of 1.1.
template <class T>
class [[gnu::abi_tag("v2")]] Box {
 public:
  template <class... Arguments>
  explicit Box(Arguments && ... arguments) {
    auto first = Version<T>::make(std::forward<Arguments>(arguments)...);
    if (tm_start_versions(&slot_, first.get()) == 0) throw std::bad_alloc();
    static_cast<void>(first.release());
  }
  Box(const Box&) = delete;
  Box& operator=(const Box&) = delete;
  ~Box() { tm_abandon_versions(&slot_); }

  template <class Given>
  void store(Given && value) {
    // Made once, however often the transaction of its own runs.
    auto fresh = Version<T>::make(std::forward<Given>(value));
    if (is_inside()) return install(fresh.release());
    operate("libtm::var", [&] { replace_by(fresh.get()); });
    static_cast<void>(fresh.release());
  }

  // These two are called inside a transaction.
  const T& view() const { return latest().value; }

  template <class Change>
  auto modify(Change & change) {
    Version<T>* own = &latest();
    if (!detail::try_prepare_change(*own)) {
      own = Version<T>::make(std::as_const(own->value)).release();
      install(own);
    }
    return change(own->value);
  }

  T& raw() const { return static_cast<Version<T>*>(tm_latest_version(&slot_))->value; }

 private:
  Version<T>& latest() const {
    return *static_cast<Version<T>*>(guarded([this] { return tm_version_in(&slot_); }));
  }

  void install(tm_version * fresh) {
    drop_on_abort(fresh);
    guarded([&] { replace_by(fresh); });
  }

  // Only now is it known what the old value holds. Relaxed: all that store it store the same.
  void replace_by(tm_version * fresh) {
    if constexpr (!Version<T>::kIsCounted) {
      auto& old = *static_cast<Version<T>*>(tm_version_in(&slot_));
      __atomic_store_n(&old.bytes, sizeof old + detail::held_bytes(old.value), __ATOMIC_RELAXED);
    }
    tm_install_version(&slot_, fresh);
  }

  tm_version* slot_ = nullptr;
};

}  // namespace libtm::detail

#endif
