#include "features/views/spares.hpp"

#include <unistd.h>

#include <utility>

#include "platform/sanitizers.hpp"

namespace libtm::core {
namespace {

constexpr size_t kMostSpares = 2048;

constinit View* newest = nullptr;
constinit size_t spare_count = 0;
constinit size_t spare_bytes = 0;

size_t most_spare_bytes() {
  static constinit size_t most = 0;
  if (most == 0) {
    const size_t machine = std::max(0L, sysconf(_SC_PHYS_PAGES)) * page_bytes();
    most = std::max(size_t{128} << 20, machine / 64);
  }
  return most;
}

View& unlink(View*& link) {
  View& view = *std::exchange(link, link->next);
  --spare_count;
  spare_bytes -= view.footprint();
  show_acquire(&view);
  return view;
}

void trim(size_t most_bytes) {
  size_t count = 0;
  size_t bytes = 0;
  for (View** link = &newest; *link != nullptr;) {
    if (count == kMostSpares || bytes + (*link)->footprint() > most_bytes) {
      unlink(*link).destroy();
    } else {
      ++count;
      bytes += (*link)->footprint();
      link = &(*link)->next;
    }
  }
}

}  // namespace

View* take_spare_view(const Shape& shape, uint64_t thread, const void* array) {
  constexpr int kPerfect = 3;
  View** best = nullptr;
  int best_score = -1;
  for (View** link = &newest; *link != nullptr && best_score < kPerfect; link = &(*link)->next) {
    const int score = ((*link)->thread == thread ? 2 : 0) + ((*link)->array == array ? 1 : 0);
    if (score <= best_score || !(*link)->fits(shape)) continue;
    best = link;
    best_score = score;
  }
  return best != nullptr ? &unlink(*best) : nullptr;
}

void keep_spare_view(View& view) {
  view.drop_idle_pages();
  show_release(&view);
  ++spare_count;
  spare_bytes += view.footprint();
  view.next = newest;
  newest = &view;
  if (spare_count > kMostSpares || spare_bytes > most_spare_bytes()) trim(most_spare_bytes());
}

bool destroy_spare_views() {
  const bool had_any = newest != nullptr;
  trim(0);
  return had_any;
}

}  // namespace libtm::core
