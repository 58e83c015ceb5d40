// libtm::unordered_map. Included by <tm/containers.hpp>.
#ifndef LIBTM_CONTAINERS_UNORDERED_MAP_HPP
#define LIBTM_CONTAINERS_UNORDERED_MAP_HPP

#include <functional>
#include <utility>

#include "hash_table.hpp"
#include "keyed.hpp"

namespace libtm {

// Its other operations are in keyed.hpp.
template <class Key, class Value, class Hash = std::hash<Key>, class Equal = std::equal_to<Key>>
class [[gnu::abi_tag("v2")]] unordered_map
    : public detail::Keyed<Key, Value, detail::HashTable<Key, Value, Hash, Equal>,
                           detail::kIsTransparent<Hash> && detail::kIsTransparent<Equal>>{
      public : unordered_map() : unordered_map::Keyed(std::in_place){} explicit unordered_map(
          Hash hash, Equal equal = Equal()) :
          unordered_map::Keyed(std::in_place, std::move(hash), std::move(equal)){}

      bool empty() const {return this->size() == 0;
}  // namespace libtm
}
;

}  // namespace libtm

#endif
