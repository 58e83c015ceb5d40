#include "storage.hpp"

#include <algorithm>
#include <cstring>
#include <mutex>
#include <vector>

#include "object.hpp"

// Null without AddressSanitizer.
extern "C" [[gnu::weak]] void __asan_poison_memory_region(const volatile void*, std::size_t);
extern "C" [[gnu::weak]] void __asan_unpoison_memory_region(const volatile void*, std::size_t);

namespace ownership {
namespace {

constexpr unsigned char kDead = 0xdd;

std::mutex mutex;
std::vector<Storage*> dead_blocks;
bool reuses;

}  // namespace

void Storage::mark_dead() {
  std::memset(bytes_, kDead, kBytes);
  if (__asan_poison_memory_region != nullptr) __asan_poison_memory_region(bytes_, kBytes);
}

void* Storage::revive() {
  if (__asan_unpoison_memory_region != nullptr) __asan_unpoison_memory_region(bytes_, kBytes);
  if (std::count(bytes_, bytes_ + kBytes, kDead) != kBytes) fail("a dead object was written");
  return bytes_;
}

Storage* take_block() {
  const std::lock_guard lock(mutex);
  if (!reuses || dead_blocks.empty()) return new Storage;
  Storage* const block = dead_blocks.back();
  dead_blocks.pop_back();
  return block;
}

void give_back(Storage* block) {
  const std::lock_guard lock(mutex);
  dead_blocks.push_back(block);
}

void reset_blocks(bool reuses_blocks) {
  const std::lock_guard lock(mutex);
  for (const Storage* block : dead_blocks) delete block;
  dead_blocks.clear();
  reuses = reuses_blocks;
}

}  // namespace ownership
