// libtm::map. Included by <tm/containers.hpp>.
#ifndef LIBTM_CONTAINERS_MAP_HPP
#define LIBTM_CONTAINERS_MAP_HPP

#include <functional>
#include <optional>
#include <type_traits>
#include <utility>

#include "btree.hpp"
#include "keyed.hpp"

namespace libtm {

// Its other operations are in keyed.hpp.
template <class Key, class Value, class Less = std::less<Key>>
class [[gnu::abi_tag("v2")]] map : public detail::Keyed<Key, Value, detail::BTree<Key, Value, Less>,
                                                        detail::kIsTransparent<Less>> {
  using Tree = detail::BTree<Key, Value, Less>;
  using Base = detail::Keyed<Key, Value, Tree, detail::kIsTransparent<Less>>;
  template <class Sought>
  using Given = typename detail::Lookup<detail::kIsTransparent<Less>>::template Type<Sought, Key>;

 public:
  using value_type = std::pair<Key, Value>;

  map() : Base(std::in_place) {}
  explicit map(Less less) : Base(std::in_place, std::move(less)) {}

  bool empty() const { return index_->empty(); }

  // The entry with the least key; the greatest; the least from `key` on; the least after it.
  std::optional<value_type> first() const { return entry_at<false>(Tree::none()); }
  std::optional<value_type> last() const { return entry_at<true>(Tree::all()); }
  template <class Sought = Key>
  std::optional<value_type> lower_bound(const Given<Sought>& key) const {
    return entry_at<false>(index_->before(Tree::probe_for(Base::accepted(key))));
  }
  template <class Sought = Key>
  std::optional<value_type> upper_bound(const Given<Sought>& key) const {
    return entry_at<false>(index_->up_to(Tree::probe_for(Base::accepted(key))));
  }

  // These call visit(key, value) until it returns false: from the first key not before `from`, or
  // backwards from the last not after it. They see what the visitor changes further on.
  template <class Sought = Key, class Visit>
  void scan(const Given<Sought>& from, Visit&& visit) const {
    scan_from<false>(index_->before(Tree::probe_for(Base::accepted(from))), visit);
  }
  template <class Sought = Key, class Visit>
  void scan_back(const Given<Sought>& from, Visit&& visit) const {
    scan_from<true>(index_->up_to(Tree::probe_for(Base::accepted(from))), visit);
  }

  // The same from the least key, or the greatest.
  template <class Visit>
  void scan(Visit && visit) const {
    scan_from<false>(Tree::none(), visit);
  }
  template <class Visit>
  void scan_back(Visit && visit) const {
    scan_from<true>(Tree::all(), visit);
  }

  using Base::for_each;

  // for_each for the keys in [from, to).
  template <class Visit, std::enable_if_t<!detail::kReturnsBool<Visit, Key, Value>, int> = 0>
  void for_each(const Key& from, const Key& to, Visit&& visit) const {
    visit_range(from, to, visit);
  }
  template <class Visit, std::enable_if_t<detail::kReturnsBool<Visit, Key, Value>, int> = 0>
  LIBTM_FOR_EACH_CANNOT_STOP_ void for_each(const Key& from, const Key& to, Visit&& visit) const {
    visit_range(from, to, visit);
  }

 private:
  using Base::index_;

  template <bool GoesBack, class IsBefore>
  std::optional<value_type> entry_at(IsBefore is_before) const {
    if constexpr (detail::kIsCopyable<Value>) {
      const auto copy = [&]() -> std::optional<value_type> {
        const detail::KeySlot<Key>* key = nullptr;
        const detail::Element<Value>* slot = nullptr;
        index_->template walk<GoesBack, false>(is_before, [&](const auto& own, const auto& value) {
          return key = &own, slot = &value, false;
        });
        if (key == nullptr) return std::nullopt;
        return std::optional<value_type>(std::in_place, key->element.get(),
                                         detail::load_slot(*slot).get());
      };
      return detail::operate(Tree::kSite, copy, read_only);
    } else {
      detail::refuse_copy_out<Value>();
    }
  }

  template <bool GoesBack, class IsBefore, class Visit>
  void scan_from(IsBefore is_before, Visit & visit) const {
    using Result = std::invoke_result_t<Visit&, const Key&, const Value&>;
    static_assert(std::is_constructible_v<bool, Result>,
                  "libtm: the visitor of a scan returns true to go on and false to stop; use "
                  "for_each to visit all");
    if constexpr (std::is_constructible_v<bool, Result>) {
      const auto visit_entry = [&](const auto& key, const auto& slot) {
        return static_cast<bool>(visit(key.element.get(), detail::load_slot(slot).get()));
      };
      detail::join_or_begin(
          Tree::kSite, [&] { index_->template walk<GoesBack, true>(is_before, visit_entry); },
          read_only);
    }
  }

  template <class Visit>
  void visit_range(const Key& from, const Key& to, Visit& visit) const {
    Base::visit_entries(visit, [&](auto add) {
      const auto is_within = index_->before(Tree::probe_for(to));
      index_->template walk<false, false>(index_->before(Tree::probe_for(from)),
                                          [&](const auto& key, const auto& slot) {
                                            return is_within(key) && (add(key.element, slot), true);
                                          });
    });
  }
};

}  // namespace libtm

#endif
