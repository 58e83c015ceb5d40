// Finds the entries of a log that lie in given bytes, without a cost for logs that are never
// searched. Each entry is indexed once, at the first search after it, so that many searches of a
// long log take linear time in all.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "sets/log.hpp"
#include "sets/update_set.hpp"

namespace libtm::core {

class LogIndex {
 public:
  // Calls visit(entry) for each entry whose address_of(entry) is among the bytes, perhaps twice.
  // The index forgets those for which address_of gives 0 afterwards.
  void for_each_within(auto log, uintptr_t begin, size_t bytes, auto address_of, auto visit) {
    const auto visit_if_within = [&](auto& entry) {
      if (address_of(entry) - begin < bytes) visit(entry);
    };
    constexpr size_t kLongestScan = 32;
    if (log.size() > indexed_ + kLongestScan) {
      while (indexed_ < log.size() && try_add(address_of(log[indexed_]))) ++indexed_;
    }
    for (size_t position = indexed_; position < log.size(); ++position)
      visit_if_within(log[position]);
    for (uintptr_t word = word_of(begin); word < begin + bytes && indexed_ != 0; word += 8) {
      Update* const list = lists_.find(word);
      for (uint64_t* next = list != nullptr ? &list->value : nullptr; next && *next != 0;) {
        Link& link = links_[*next - 1];
        const bool is_there = link.position < log.size();
        if (is_there) visit_if_within(log[link.position]);
        if (is_there && word_of(address_of(log[link.position])) == word) {
          next = &link.next;
        } else {
          *next = link.next;
        }
      }
    }
  }

  // When the log has shrunk to that size.
  void truncate(size_t size) { indexed_ = std::min(indexed_, size); }

  bool is_in_use() const { return links_.owns_memory(); }
  void release() {
    if (!is_in_use()) return;
    links_.release();
    lists_.release();
    indexed_ = 0;
  }

 private:
  struct Link {
    size_t position;  // in the log, which may have another entry there by now
    uint64_t next;    // counts links from 1; 0 ends the list
  };

  static uintptr_t word_of(uintptr_t address) { return address & ~uintptr_t{7}; }

  // Without memory the rest of the log is scanned instead.
  bool try_add(uintptr_t address) {
    if (address == 0) return true;
    if (!links_.try_make_room() || !lists_.try_make_room()) return false;
    uint64_t& first = lists_.find_or_add(word_of(address)).value;
    links_.push_into_room({indexed_, first});
    first = links_.size();
    return true;
  }

  size_t indexed_ = 0;  // the entries before it have links
  UpdateSet lists_;     // for each word, its first link
  Log<Link> links_;
};

}  // namespace libtm::core
