#include "features/views/merge.hpp"

#include <unistd.h>

#include <cstring>
#include <numeric>

#include "features/pool/pool.hpp"
#include "features/views/thread_cache.hpp"
#include "platform/allocation.hpp"
#include "platform/machine/openmp.hpp"
#include "platform/sanitizers.hpp"

namespace libtm::core {
namespace {

// ---- Sharing the work ----

// Less than this is merged sooner than another thread wakes.
constexpr size_t kBytesPerSleepingThread = size_t{1} << 20;
constexpr size_t kBytesPerOpenMpThread = size_t{128} << 10;

// Just after a parallel region, OpenMP's threads spin on the cores that the pool's would need. They
// are also awake, so they get the work.
bool has_idle_team(const Team& team) {
  return team.size > 1 && team.thread == own_thread_number() && openmp_team_size() == 1 &&
         team.process == getpid() && !is_hidden_from_tsan() && !kBuiltWithTsan;
}

// Calls work() on this thread, and on others too if it is as much as merging that many bytes.
template <class Work>
void share(const Team& team, size_t bytes, Work work) {
  if (bytes >= 2 * kBytesPerOpenMpThread && has_idle_team(team)) {
    auto member = [&work, modes = FloatModes::of_this_thread()] {
      const FloatModes own = FloatModes::of_this_thread();
      modes.adopt();
      work();
      own.adopt();
    };
    return run_in_openmp_team(
        team.size, [](void* job) { (*static_cast<decltype(member)*>(job))(); }, &member);
  }
  const size_t wanted = bytes / kBytesPerSleepingThread;
  const auto threads =
      static_cast<unsigned>(wanted > 1 ? std::min<size_t>(wanted, pool.threads()) : 1);
  if (threads == 1 || !pool.try_reserve()) return work();
  pool.run(
      threads - 1, [](void* job) { (*static_cast<Work*>(job))(); }, &work);
  pool.release();
}

// ---- The work ----

void find_written_pages(const ViewedArray& array) {
  constexpr size_t kTimesFasterThanMerging = 32;
  const size_t work = array.shape.bytes / kTimesFasterThanMerging * (array.view_count - 1);
  std::atomic<View*> next{array.views};
  share(array.team, work, [&] {
    for (View* view = next.load(); view != nullptr;) {
      if (!next.compare_exchange_weak(view, view->next)) continue;
      view->find_written_pages();
      view = next.load();
    }
  });
}

// It reorders the views.
void merge_page(const ViewedArray& array, size_t page, std::span<View*> views) {
  const Combiner& combiner = array.combiner;
  const size_t start = page * page_bytes();
  const size_t bytes = std::min(page_bytes(), array.shape.bytes - start);
  const auto last = std::partition(views.begin(), views.end(), [&](View* view) {
    if (!view->is_in_use(page)) return false;
    const bool is_touched = !combiner.is_untouched(view->cells(), start, bytes);
    view->note_merged(page, is_touched);
    return is_touched;
  });
  if (last == views.begin()) return;
  // With the elements that reach into other pages. Those will find the identity in their place.
  const size_t size = combiner.element_size();
  const size_t begin = start / size * size;
  const size_t length = (start + bytes + size - 1) / size * size - begin;
  std::sort(views.begin(), last, [&](const View* left, const View* right) {
    return memcmp(left->cells() + begin, right->cells() + begin, length) < 0;
  });
  for (const View* view : std::span(views.begin(), last))
    combiner.absorb(array.begin + begin, view->cells() + begin, length);
}

void merge_pages(const ViewedArray& array, size_t first, size_t pages, std::span<View*> room) {
  for (View* view = array.views; view != nullptr;) {
    size_t count = 0;
    for (; view != nullptr && count < room.size(); view = view->next) {
      if (view->is_any_in_use(first, pages)) room[count++] = view;
    }
    for (size_t page = first; count != 0 && page < first + pages; ++page)
      merge_page(array, page, room.first(count));
  }
}

// What a thread takes at a time: whole pages that are also whole elements.
size_t pages_per_stripe(const ViewedArray& array) {
  constexpr size_t kFewestPages = 16;
  constexpr size_t kMostStripes = 512;
  const size_t size = array.combiner.element_size();
  const size_t period = size / std::gcd(size, page_bytes());
  return (std::max(kFewestPages, array.shape.pages() / kMostStripes) + period - 1) / period *
         period;
}

}  // namespace

void merge_views(const ViewedArray& array) {
  if (array.views == nullptr) return;
  find_written_pages(array);
  size_t pages_in_use = 0;
  for (const View* view = array.views; view != nullptr; view = view->next)
    pages_in_use += view->pages_in_use();
  const size_t pages = array.shape.pages();
  const size_t stripe = pages_per_stripe(array);
  std::atomic<size_t> next{0};
  share(array.team, pages > stripe ? pages_in_use * page_bytes() : 0, [&] {
    // Without memory for all the views at once, they go in batches.
    View* few[32];
    auto** all =
        array.view_count > std::size(few) ? allocate_zeroed<View*>(array.view_count) : nullptr;
    const std::span room =
        all != nullptr ? std::span(all, array.view_count) : std::span<View*>(few);
    for (size_t first; (first = next.fetch_add(stripe)) < pages;)
      merge_pages(array, first, std::min(stripe, pages - first), room);
    free(all);
  });
}

}  // namespace libtm::core
