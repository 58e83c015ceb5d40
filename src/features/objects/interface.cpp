// Objects of plain bytes. A tm_object is its cell.
#include <tm/access.h>

#include <cstring>
#include <new>
#include <span>

#include "features/objects/versions.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/outside.hpp"
#include "runtime/memory/actions.hpp"

using namespace libtm::core;

namespace {

static_assert(sizeof(tm_version) % alignof(max_align_t) == 0, "the bytes follow it");

class Slot {
 public:
  Slot(tm_object* object, const char* function) : object_(reinterpret_cast<tm_version*>(object)) {
    require_inside(function);
    if (object == nullptr) misuse("%s of null; check the result of tm_object_new", function);
  }

  tm_version** address() { return &object_; }
  Cell& cell() { return *static_cast<Cell*>(object_); }
  tm_version& latest() { return *tm_version_in(address()); }

 private:
  tm_version* object_;
};

// Its bytes are not set. Null without memory.
tm_version* new_version(size_t size) {
  void* block =
      size <= PTRDIFF_MAX - sizeof(tm_version) ? tm_malloc(sizeof(tm_version) + size) : nullptr;
  if (block == nullptr) return nullptr;
  return new (block) tm_version{{free_retiree, nullptr}, size, 0, 0, 0, 0, 0};
}

void* new_object(tm_version* first) {
  Transaction* tx = current_if_inside();
  Cell* cell = tx == nullptr || tx->actions.try_make_room() ? new_cell(first) : nullptr;
  if (tx != nullptr && cell != nullptr)
    add_action(*tx, {Action::Kind::allocated, cell, free_cell, sizeof *cell});
  return cell;
}

void free_inside(tm_object* object) {
  Transaction& tx = Transaction::from(tm_current);
  Slot slot(object, "tm_object_free");
  tm_version& latest = slot.latest();
  // So that no write replaces it meanwhile.
  TM_WRITE_BY_(&tx, word_in(slot.cell()), &latest);
  retire_on_commit(tx, latest);
  retire_on_commit(tx, slot.cell());
}

int swap_inside(std::span<const tm_swap> swaps) {
  const auto latest = [](const tm_swap& swap) -> tm_version& {
    return Slot(swap.object, "tm_compare_and_swap").latest();
  };
  for (const tm_swap& swap : swaps) {
    if (memcmp(&latest(swap) + 1, swap.expected, latest(swap).bytes) != 0) return 0;
  }
  for (const tm_swap& swap : swaps) {
    if (tm_open_write(swap.object) == nullptr) return -1;
  }
  for (const tm_swap& swap : swaps) memcpy(&latest(swap) + 1, swap.desired, latest(swap).bytes);
  return 1;
}

}  // namespace

tm_object* tm_object_new(size_t size) {
  tm_version* const version = new_version(size);
  void* const object = version != nullptr ? new_object(version) : nullptr;
  if (object == nullptr) {
    tm_free(version);
    return nullptr;
  }
  memset(version + 1, 0, size);
  return static_cast<tm_object*>(object);
}

const void* tm_open_read(tm_object* object) { return &Slot(object, "tm_open_read").latest() + 1; }

void* tm_open_write(tm_object* object) {
  Slot slot(object, "tm_open_write");
  tm_version& latest = slot.latest();
  if (is_from_attempt(Transaction::from(tm_current), latest)) {
    // The program may still use the pointer that it got outside the inner transaction.
    if (tm_is_own_version(&latest) == 0) tm_log_local(&latest + 1, latest.bytes);
    return &latest + 1;
  }
  tm_version* const copy = new_version(latest.bytes);
  if (copy == nullptr) return nullptr;
  memcpy(copy + 1, &latest + 1, latest.bytes);
  tm_install_version(slot.address(), copy);
  return copy + 1;
}

void tm_object_free(tm_object* object) {
  if (object == nullptr) return;
  if (current_if_inside() != nullptr) return free_inside(object);
  as_own_transaction(0, [&](tm_thread* /*self*/) { free_inside(object); });
}

int tm_compare_and_swap(const tm_swap* swaps, size_t count) {
  if (current_if_inside() != nullptr) return swap_inside({swaps, count});
  int result = 0;
  as_own_transaction(0, [&](tm_thread* /*self*/) { result = swap_inside({swaps, count}); });
  return result;
}
