#include "engines/objects/record.hpp"

#include <utility>

namespace libtm::core {

constinit PerThread<Opener> openers;

Record& Record::open_for(Transaction& tx) {
  Record*& first = openers.of(tx).first_record;
  show_all_of(tx);
  Record* record = first;
  while (record == nullptr || !record->try_open()) {
    if (record != nullptr) {
      record = record->next_own_;
      continue;
    }
    record = create<Record>(&tx);
    if (record == nullptr) out_of_log_memory();
    record->enlist(tx);
    record->next_own_ = std::exchange(first, record);
  }
  record->opened_ = 0;
  record->progress_.store(Progress::active,
                          std::memory_order_relaxed);  // acquiring a cell publishes it
  return *record;
}

Locator& Record::add(Cell& cell, tm_version* version) {
  if (opened_ == locators_.size()) {
    make_room(locators_);
    void* memory = reallocate(nullptr, sizeof(Locator));
    if (memory == nullptr) out_of_log_memory();
    locators_.push_into_room(new (memory) Locator{this});
  }
  Locator& locator = *locators_[opened_++];
  locator.cell = &cell;
  locator.old = locator.fresh = version;
  locator.is_written = false;
  return locator;
}

void Record::release_all() const {
  for (Locator* locator : opened()) {
    if (locator->is_written) locator->release();
  }
}

void Record::shrink_all_of(Transaction& tx, size_t kept) {
  Opener* own = openers.find(tx);
  if (own == nullptr) return;
  own->index.release();
  for (Record* record = own->first_record; record != nullptr; record = record->next_own_) {
    if (record->locators_.size() <= kept || !record->try_open()) continue;
    Log<Locator*> fewer;
    for (Locator* locator : record->locators_) {
      if (fewer.size() < kept && fewer.try_make_room()) {
        fewer.push_into_room(locator);
      } else {
        retire_or_leak(tx, locator);
      }
    }
    std::exchange(record->locators_, fewer).release();
    record->opened_ = 0;
    record->unpin();
  }
}

tm_version* peek(Cell& cell) {
  const Transaction* tx = current_if_registered();
  const Opener* own = tx != nullptr ? openers.find(*tx) : nullptr;
  Record* const record = own != nullptr ? own->record : nullptr;
  if (const Locator* locator = record != nullptr ? own->find(&cell.latest) : nullptr) {
    // A rollback runs destructors before it tells the engine.
    return tx->state == State::rolling_back ? locator->old : locator->fresh;
  }
  for (;;) {
    tm_version* const version = resolve(cell, [](Locator& other) { return other.value(); });
    if (record == nullptr || !record->widen()) return version;
  }
}

}  // namespace libtm::core
