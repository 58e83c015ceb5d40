#pragma once

#include <tm/runtime.h>

#include <cstddef>
#include <type_traits>

namespace libtm::core {

// Doubles the capacity; false, with the log unchanged, if there is no memory.
bool try_grow(tm_log& log, size_t entry_size);
void release_memory(tm_log& log);

// An array that grows at the end. It has no destructor, since a rollback jumps over frames.
// With Storage = tm_log& it is a view of a log that the inline paths of <tm/access.h> also fill.
template <class Entry, class Storage = tm_log>
class Log {
  static_assert(std::is_trivially_copyable_v<Entry>);

 public:
  using value_type = Entry;

  constexpr Log() : storage_{} {}
  explicit Log(tm_log& storage) : storage_(storage) {}

  Entry* begin() const { return reinterpret_cast<Entry*>(storage_.first); }
  Entry* end() const { return reinterpret_cast<Entry*>(storage_.next); }
  size_t size() const { return end() - begin(); }
  size_t capacity() const { return (storage_.end - storage_.first) / sizeof(Entry); }
  bool empty() const { return storage_.next == storage_.first; }
  bool is_full() const { return storage_.next == storage_.end; }
  Entry& operator[](size_t index) const { return begin()[index]; }
  Entry& back() const { return end()[-1]; }

  bool try_grow() { return core::try_grow(storage_, sizeof(Entry)); }
  bool try_make_room() { return !is_full() || try_grow(); }

  Entry& push_into_room(const Entry& entry) {
    Entry* place = end();
    storage_.next += sizeof(Entry);
    return *place = entry;
  }

  Entry pop() {
    storage_.next -= sizeof(Entry);
    return *end();
  }

  void truncate(size_t size) { storage_.next = storage_.first + size * sizeof(Entry); }
  void clear() { storage_.next = storage_.first; }
  void release() { release_memory(storage_); }
  bool owns_memory() const { return storage_.first != nullptr; }

 private:
  Storage storage_;
};

template <class Entry>
using LogView = Log<Entry, tm_log&>;

}  // namespace libtm::core
