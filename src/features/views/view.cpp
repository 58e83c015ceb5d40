#include "features/views/view.hpp"

#include <atomic>
#include <cstring>
#include <utility>

#include "platform/allocation.hpp"

namespace libtm::core {
namespace {

// Most of a sparse view's ages are 0, so they are passed over by words.
size_t next_in_use(std::span<const uint8_t> ages, size_t page) {
  for (uint64_t word = 0; page + sizeof word <= ages.size(); page += sizeof word) {
    memcpy(&word, &ages[page], sizeof word);
    if (word != 0) break;
  }
  while (page < ages.size() && ages[page] == 0) ++page;
  return page;
}

// Of the views that were populated and have yet to be merged.
constinit std::atomic<size_t> populated_bytes{0};

// The first `+=` in a page faults twice, and the second fault interrupts every other core. That
// costs many times as much as a page that is populated in vain, so modest views get all at once.
bool try_allow_populating(size_t bytes) {
  constexpr size_t kMostForOne = size_t{16} << 20;
  constexpr size_t kMostForAll = size_t{64} << 20;
  if (bytes > kMostForOne) return false;
  if (populated_bytes.fetch_add(bytes) + bytes <= kMostForAll) return true;
  populated_bytes.fetch_sub(bytes);
  return false;
}

}  // namespace

// The identity and the ages follow the record.
View* View::create(const Shape& shape) {
  const size_t pages = shape.pages();
  void* record = allocate_zeroed<char>(sizeof(View) + shape.identity.size() + pages);
  if (record == nullptr) return nullptr;
  View* view = new (record) View;
  char* identity = static_cast<char*>(record) + sizeof(View);
  std::ranges::copy(shape.identity, identity);
  view->shape_ = {shape.bytes, shape.alignment, {identity, shape.identity.size()}};
  view->ages_ = {reinterpret_cast<uint8_t*>(identity + shape.identity.size()), pages};
  if (shape.is_small()) {
    const Unnoticed unnoticed;
    const size_t padded = (shape.bytes + shape.alignment - 1) & -shape.alignment;
    view->cells_ = static_cast<char*>(aligned_alloc(shape.alignment, padded));
    if (view->cells_ != nullptr) fill_with(shape.identity, view->cells_, padded);
    std::ranges::fill(view->ages_, 1);
    view->pages_in_use_ = pages;
  } else if (view->memory_.try_map(pages, shape.alignment, shape.identity)) {
    view->cells_ = view->memory_.begin();
    view->is_newly_populated_ = try_allow_populating(shape.bytes);
    if (view->is_newly_populated_) view->memory_.populate(pages);
  }
  if (view->cells_ != nullptr) return view;
  free(record);
  return nullptr;
}

void View::destroy() {
  shape_.is_small() ? free(cells_) : memory_.unmap();
  free(this);
}

bool View::fits(const Shape& shape) const {
  return shape.pages() == ages_.size() &&
         reinterpret_cast<uintptr_t>(cells_) % shape.alignment == 0 &&
         std::ranges::equal(shape.identity, shape_.identity);
}

void View::find_written_pages() {
  if (std::exchange(is_newly_populated_, false)) populated_bytes.fetch_sub(shape_.bytes);
  if (pages_in_use_ == ages_.size()) return;
  memory_.mark_written(ages_);
  pages_in_use_ = 0;
  for (size_t page = 0; (page = next_in_use(ages_, page)) < ages_.size(); ++page) ++pages_in_use_;
}

bool View::is_any_in_use(size_t first_page, size_t pages) const {
  return next_in_use(ages_.subspan(first_page, pages), 0) < pages;
}

void View::drop_idle_pages() {
  for (size_t first = 0; first < ages_.size();) {
    const void* oldest = memchr(&ages_[first], kOldest, ages_.size() - first);
    if (oldest == nullptr) return;
    first = static_cast<const uint8_t*>(oldest) - ages_.data();
    // One call covers all up to the next page that stays.
    size_t end = first;
    size_t idle = 0;
    for (; (end = next_in_use(ages_, end)) < ages_.size() && ages_[end] == kOldest; ++end) ++idle;
    if (!memory_.try_drop(first, end - first)) return;
    std::ranges::fill(ages_.subspan(first, end - first), 0);
    pages_in_use_ -= idle;
    first = end;
  }
}

size_t View::footprint() const {
  return pages_in_use_ * page_bytes() + ages_.size() * sizeof(uint64_t) + memory_.pattern_bytes();
}

}  // namespace libtm::core
