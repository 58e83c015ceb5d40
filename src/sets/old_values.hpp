#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace libtm::core {

// What locations held at one reader's snapshot, for those that have been overwritten since. Any
// number of writers add to it while the reader looks, and nobody waits for anybody.
class OldValues {
 public:
  static constexpr size_t kBytesPerValue = 32;

  // For the reader, before any writer knows of it. False if there is no memory.
  bool try_prepare(size_t most_values);

  // For a writer that holds the location's lock and is about to overwrite it. Bytes that have an
  // old value already keep it. False if the set is full or there is no memory.
  bool try_keep(const void* address, size_t size);

  // `present` was loaded from the location before the call.
  uint64_t as_of_snapshot(const void* address, size_t size, uint64_t present) const;

  // For the reader, once no writer is using the set. Frees all values but the first segment's.
  void clear();

 private:
  struct Value {
    uintptr_t word;
    uint64_t bits;
    uint64_t mask;
    const Value* next;
  };
  static_assert(sizeof(Value) == kBytesPerValue);

  static constexpr size_t kBuckets = 1 << 17;
  static constexpr size_t kFirstSegmentValues = 1024;  // each segment doubles the one before
  static constexpr size_t kSegments = 32;

  std::atomic_ref<const Value*> bucket_of(uintptr_t word) const;
  Value* try_allocate();

  const Value** buckets_ = nullptr;
  size_t most_values_ = 0;
  std::atomic<size_t> count_{0};
  std::atomic<Value*> segments_[kSegments] = {};
};

}  // namespace libtm::core
