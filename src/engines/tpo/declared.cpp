#include "engines/tpo/declared.hpp"

#include <algorithm>

namespace libtm::core::declared {
namespace {

alignas(kCacheLine) constinit Log<Transaction*> admitted;

// The alarm is looked at after the data, since a writer raises it before it stores.
uint64_t read(Transaction& tx, const void* address, size_t size) {
  const uint64_t bits = tx.updates.read(address, size, [&] { return load_shared(address, size); });
  restart_if_killed(tx);
  return bits;
}

}  // namespace

constinit const Access kAdmittedAccess = access_of<read, buffer_write>();

bool try_admit(Transaction& tx) {
  const auto conflicts = [&](const Transaction* other) {
    return declarations.find(tx)->conflicts_with(*declarations.find(*other));
  };
  if (std::ranges::any_of(admitted, conflicts) || !admitted.try_make_room()) return false;
  admitted.push_into_room(&tx);
  return true;
}

void discharge(Transaction& tx) {
  admitted.truncate(std::remove(admitted.begin(), admitted.end(), &tx) - admitted.begin());
}

void evict_those_in_the_way_of(const Transaction& writer) {
  for (Transaction* other : admitted) {
    const Declaration* own = declaration_of(writer);
    if (own == nullptr || own->conflicts_with(*declarations.find(*other))) {
      kill_enemy(writer, *other, nullptr);
    }
  }
}

}  // namespace libtm::core::declared
