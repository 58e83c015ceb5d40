#include "runtime/limbo.hpp"

#include <malloc.h>

#include <cstdlib>
#include <utility>

#include "runtime/gate.hpp"

namespace libtm::core {

bool Limbo::try_add(void* block) {
  if (!fresh_.try_make_room()) return false;
  fresh_.push_into_room(block);
  weight_ += kBlockWeight + malloc_usable_size(block);
  return true;
}

void Limbo::collect(const Presence& owner) {
  weight_ = 0;
  if (!sealed_.empty()) {
    if (!gate.has_passed(sealed_epoch_, owner)) return;
    for (void* block : sealed_) free(block);
    sealed_.clear();
  }
  if (fresh_.empty()) return;
  std::swap(fresh_, sealed_);
  sealed_epoch_ = gate.advance_epoch();
}

void Limbo::drain(const Presence& owner) {
  collect(owner);
  collect(owner);
  if (fresh_.empty()) fresh_.release();
  if (sealed_.empty()) sealed_.release();
}

}  // namespace libtm::core
