// What libtm::map knows of the order of standard types. Included by <tm/containers.hpp>.
#ifndef LIBTM_CONTAINERS_KEY_ORDER_HPP
#define LIBTM_CONTAINERS_KEY_ORDER_HPP

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include "keyed.hpp"

namespace libtm::detail {

// No program can give these another operator<, and it looks at nothing but the keys.
template <class Key>
inline constexpr bool kIsStandardKey =
    std::is_arithmetic_v<Key> || std::is_same_v<Key, std::string>;

template <class First, class Second>
inline constexpr bool kIsStandardKey<std::pair<First, Second>> =
    kIsStandardKey<First>&& kIsStandardKey<Second>;

template <class First, class... Rest>
inline constexpr bool kIsStandardKey<std::tuple<First, Rest...>> = kIsStandardKey<First> &&
                                                                   (kIsStandardKey<Rest> && ...);

// Of two standard keys, the lesser never has the greater prefix.
template <class Key>
std::uint64_t prefix_of([[maybe_unused]] const Key& key) {
  if constexpr (std::is_convertible_v<const Key&, std::string_view>) {
    const std::string_view text = key;
    std::uint64_t bytes = 0;
    if (text.size() >= sizeof bytes)
      return __builtin_bswap64(tm_bits_at(text.data(), sizeof bytes));
    std::copy(text.begin(), text.end(), reinterpret_cast<char*>(&bytes));
    return __builtin_bswap64(bytes);
  } else if constexpr (!std::is_arithmetic_v<Key>) {
    return detail::prefix_of(std::get<0>(key));
  } else if constexpr (std::is_integral_v<Key> && sizeof key <= sizeof(std::uint64_t)) {
    return static_cast<std::uint64_t>(key) ^ std::uint64_t{std::is_signed_v<Key>} << 63;
  } else {
    return 0;
  }
}

// Compares the keys in a map with what is sought, by their prefixes where those tell.
template <class Key, class Less>
class KeyOrder {
  static constexpr bool kAscends =
      std::is_same_v<Less, std::less<Key>> || std::is_same_v<Less, std::less<>>;
  static constexpr bool kDescends =
      std::is_same_v<Less, std::greater<Key>> || std::is_same_v<Less, std::greater<>>;
  static constexpr bool kIsStandard = kIsStandardKey<Key> && (kAscends || kDescends);

  template <class Sought>
  static constexpr bool kHasPrefix =
      kIsStandard && !kLiesInPlace<Key> &&
      (std::is_same_v<Sought, Key> || (std::is_same_v<Key, std::string> &&
                                       (std::is_same_v<Sought, std::string_view> ||
                                        std::is_same_v<std::decay_t<const Sought>, const char*>)));

 public:
  // Whether a copy of a KeySlot can still be compared when its entry has been erased.
  static constexpr bool kOutlivesEntry = kIsStandard && kLiesInPlace<Key>;

  KeyOrder() : less_() {}
  explicit KeyOrder(Less less) : less_(std::move(less)) {}

  template <class Sought>
  static Probe<Sought> probe_for(const Sought& key) {
    if constexpr (kHasPrefix<Sought>) {
      return {key, kAscends ? detail::prefix_of(key) : ~detail::prefix_of(key)};
    } else {
      return {key, 0};
    }
  }

  template <class Sought>
  bool is_before(const KeySlot<Key>& own, const Probe<Sought>& probe) const {
    if constexpr (kHasPrefix<Sought>) {
      if (own.digest != probe.digest) return own.digest < probe.digest;
    }
    return less_(own.element.get(), probe.key);
  }

  template <class Sought>
  bool is_after(const KeySlot<Key>& own, const Probe<Sought>& probe) const {
    if constexpr (kHasPrefix<Sought>) {
      if (own.digest != probe.digest) return own.digest > probe.digest;
    }
    return less_(probe.key, own.element.get());
  }

 private:
  Less less_;
};

}  // namespace libtm::detail

#endif
