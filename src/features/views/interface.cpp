#include <tm/split.h>
#include <unistd.h>

#include <utility>

#include "features/splits/interface.hpp"
#include "features/views/merge.hpp"
#include "features/views/spares.hpp"
#include "features/views/thread_cache.hpp"
#include "platform/allocation.hpp"
#include "platform/machine/openmp.hpp"
#include "platform/sanitizers.hpp"
#include "platform/text/message.hpp"
#include "runtime/core/checks.hpp"

using namespace libtm::core;

namespace {

// ---- The life of a viewed array ----

void merge(Attachment& attachment) {
  auto& array = static_cast<ViewedArray&>(attachment);
  ThreadCache::clear_all();
  merge_views(array);
  while (array.views != nullptr) {
    View& view = *std::exchange(array.views, array.views->next);
    array.shape.is_small() ? view.destroy() : keep_spare_view(view);
  }
}

void destroy(Attachment& attachment) {
  auto& array = static_cast<ViewedArray&>(attachment);
  if (array.release != nullptr) array.release(array.context);
  array.combiner.release();
  free(&array);
}

// A type's alignment divides its size, and the array may be aligned further for vector code.
size_t alignment_like(uintptr_t array, size_t element_size) {
  constexpr size_t kMostForVectors = 256;
  const auto lowest_bit = [](size_t bits) { return bits & -bits; };
  return std::max(
      {kCacheLine, lowest_bit(array | kMostForVectors), lowest_bit(array | element_size)});
}

// Null if there is no memory.
ViewedArray* new_viewed_array(const Split& split, auto... for_combiner) {
  auto* array = create<ViewedArray>(ViewedArray{{merge, destroy}});
  if (array == nullptr || !array->combiner.try_prepare(split.bytes, for_combiner...)) {
    free(array);
    return nullptr;
  }
  array->begin = reinterpret_cast<char*>(split.begin);
  array->shape = {split.bytes, alignment_like(split.begin, array->combiner.element_size()),
                  array->combiner.identity()};
  return array;
}

// ---- Taking a view ----

// For ThreadSanitizer, which sees what the library allocates and compares, but not its mutex.
void lock() {
  split_index.mutex.lock();
  show_acquire(&split_index.changes_token);
}

void unlock() {
  show_release(&split_index.changes_token);
  split_index.mutex.unlock();
}

// It lets go of the mutex while it allocates.
View* new_view(const ViewedArray& array, uint64_t thread) {
  View* view = array.shape.is_small() ? nullptr : take_spare_view(array.shape, thread, array.begin);
  while (view == nullptr) {
    unlock();
    view = View::create(array.shape);
    lock();
    if (view == nullptr && !destroy_spare_views()) break;
  }
  return view;
}

void note_team(ViewedArray& array, uint64_t thread) {
  if (array.shape.is_small()) return;
  if (const unsigned size = openmp_team_size(); size > 1) array.team = {thread, size, getpid()};
}

// With the mutex. Null if there is no memory.
char* own_view_of(const Split& split) {
  Attachment*& attachment = SplitTable::attachment_of(split);
  if (attachment == nullptr) attachment = new_viewed_array(split, split.by);
  if (attachment == nullptr) return nullptr;
  auto& array = static_cast<ViewedArray&>(*attachment);
  const uint64_t thread = own_thread_number();
  if (array.borrower == thread) return array.begin;
  for (const View* view = array.views; view != nullptr; view = view->next) {
    if (view->thread == thread) return view->cells();
  }
  // Not the first to ask, or timing would decide the order of the operands.
  if (SplitTable::is_splitter(split)) {
    note_team(array, thread);
    if (array.borrower == 0 && SplitTable::try_lend(split)) {
      array.borrower = thread;
      return array.begin;
    }
  }
  View* view = new_view(array, thread);
  if (view == nullptr) return nullptr;
  view->thread = thread;
  view->array = array.begin;
  view->next = array.views;
  ++array.view_count;
  std::atomic_ref(array.views).store(view);  // last, since another thread may fork
  return view->cells();
}

[[gnu::noinline]] void* take_view(const void* address, bool may_fail) {
  require_outside("TM_VIEW");
  lock();
  const Split& split = split_table.start_viewing(address);
  if (split.bytes == 0) {
    unlock();
    return const_cast<void*>(address);
  }
  if (split.is_resting) {
    unlock();
    split_table.wake_for_views(split);
    lock();
  }
  char* view = own_view_of(split);
  if (view != nullptr) view_cache.remember(bits_of(address), split.begin, split.bytes, view);
  unlock();
  if (view != nullptr) return view + (bits_of(address) - split.begin);
  if (may_fail) return nullptr;
  die("out of memory for a view of the %zu bytes at %p; raise the memory limit, or call "
      "TM_TRY_VIEW and use TM_RDX if it gives null",
      split.bytes, reinterpret_cast<void*>(split.begin));
}

[[gnu::always_inline]] inline void* view(const volatile void* array, bool may_fail) {
  const void* address = const_cast<const void*>(array);
  void* known = view_cache.find(bits_of(address));
  if (known != nullptr && current_if_inside() == nullptr) [[likely]]
    return known;
  return take_view(address, may_fail);
}

// Afterwards the thread remembers the last byte too, and need not look again.
[[gnu::noinline]] void require_within_split(const char* first, size_t bytes) {
  lock();
  const Split& split = split_table.start_viewing(first);
  const size_t room = split.begin + split.bytes - bits_of(first);
  unlock();
  if (bytes > room) {
    misuse(
        "a view of %zu bytes at %p, of which only %zu are split; split the whole array, and do "
        "not resize it before the merge",
        bytes, static_cast<const void*>(first), room);
  }
  take_view(first + bytes - 1, false);
}

}  // namespace

void* tm_view_bytes(const volatile void* array, size_t bytes, int may_fail) {
  const auto* first = static_cast<const char*>(const_cast<const void*>(array));
  auto* cells = static_cast<char*>(view(array, may_fail != 0));
  if (cells != nullptr && bytes != 0 &&
      view_cache.find(bits_of(first) + bytes - 1) != cells + bytes - 1) [[unlikely]]
    require_within_split(first, bytes);
  return cells;
}

void* tm_view(const volatile void* array) { return view(array, false); }

void* tm_try_view(const volatile void* array) { return view(array, true); }

void tm_split_with_context(void* array, size_t count, size_t size, const void* identity,
                           void (*combine)(void* into, const void* from, void* context),
                           void* context, void (*release)(void* context)) {
  constexpr const char* kMacro = "TM_SPLIT_WITH";
  require_outside(kMacro);
  if (size == 0 || identity == nullptr || combine == nullptr)
    misuse("TM_SPLIT_WITH lacks an identity or a function to combine elements; give it both");
  require_array(kMacro, array, count, size, 1);
  const Split split{.begin = bits_of(array), .bytes = count * size};
  ViewedArray* viewed = new_viewed_array(split, std::span(static_cast<const char*>(identity), size),
                                         combine, context);
  if (viewed == nullptr) die("out of memory for TM_SPLIT_WITH; raise the memory limit");
  viewed->release = release;
  viewed->context = context;
  start_split(kMacro, split, viewed);
}

void tm_split_with(void* array, size_t count, size_t size, const void* identity,
                   void (*combine)(void* into, const void* from)) {
  const Combiner::Function call = [](void* into, const void* from, void* function) {
    reinterpret_cast<decltype(combine)>(function)(into, from);
  };
  tm_split_with_context(array, count, size, identity, combine != nullptr ? call : nullptr,
                        reinterpret_cast<void*>(combine), nullptr);
}
