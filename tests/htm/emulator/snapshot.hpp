// A process's memory at the start of a transaction, while all of its threads are stopped.
#pragma once

#include "tracee.hpp"

class Snapshot {
 public:
  explicit Snapshot(Tracee thread) : thread_(thread) {
    const std::vector<Mapping> mappings = thread.mappings();
    // Dropping a shared page would not undo a write to it, so each is mapped and saved.
    for (const Mapping& mapping : mappings) {
      if (mapping.is_writable() && mapping.is_shared()) thread.read(mapping);
    }
    present_ = thread.present_pages();
    for (const Mapping& mapping : mappings) {
      for (const Range& pages : present_) {
        const Range both{std::max(pages.begin, mapping.begin), std::min(pages.end, mapping.end)};
        if (mapping.is_writable() && both.begin < both.end) {
          copies_.push_back({both, thread.read(both)});
        }
      }
    }
    page_faults_ = thread.page_faults();
  }

  bool has_faulted() const { return thread_.page_faults() != page_faults_; }

  // Those that have been mapped since.
  std::vector<Range> new_pages() const {
    std::vector<Range> found;
    for (Range pages : thread_.present_pages()) {
      for (const Range& old : present_) {
        if (old.end <= pages.begin || old.begin >= pages.end) continue;
        if (old.begin > pages.begin) found.push_back({pages.begin, old.begin});
        pages.begin = old.end;
      }
      if (pages.begin < pages.end) found.push_back(pages);
    }
    return found;
  }

  size_t changed_lines() const {
    size_t count = 0;
    for_each_changed_line([&](uint64_t /*address*/, const std::string& /*old*/) { ++count; });
    return count;
  }

  void restore() const {
    for_each_changed_line(
        [&](uint64_t address, const std::string& old) { thread_.write(address, old); });
  }

 private:
  struct Copy {
    Range range;
    std::string bytes;
  };

  template <class Visit>
  void for_each_changed_line(Visit visit) const {
    constexpr size_t kLine = 64;
    for (const auto& [range, old] : copies_) {
      const std::string now = thread_.read(range);
      for (size_t at = 0; at < now.size(); at += kLine) {
        if (now.compare(at, kLine, old, at, kLine) != 0)
          visit(range.begin + at, old.substr(at, kLine));
      }
    }
  }

  Tracee thread_;
  std::vector<Range> present_;
  std::vector<Copy> copies_;
  uint64_t page_faults_;
};
