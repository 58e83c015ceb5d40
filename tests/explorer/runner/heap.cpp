#include "heap.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstring>

#include "events.hpp"

namespace explorer {
namespace {

constexpr size_t kLine = 64;
constexpr size_t kLinesOfCells = kCells / 2;
constexpr size_t kPage = 65536;  // the largest of any supported system

size_t used = kLinesOfCells * kLine;
size_t kept = 0;

char* at(size_t offset) { return reinterpret_cast<char*>(heap::kBase + offset); }
size_t offset_of(const void* address) { return static_cast<const char*>(address) - at(0); }
size_t round_up(size_t size, size_t unit) { return (size + unit - 1) & -unit; }

void mark(size_t offset, size_t bytes, heap::Use use) {
  std::fill_n(heap::uses + offset / heap::kGranule, (bytes + heap::kGranule - 1) / heap::kGranule,
              use);
}

}  // namespace

heap::Use heap::uses[kBytes / kGranule];

void heap::map() {
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE;
  if (mmap(at(0), kBytes, PROT_READ | PROT_WRITE, flags, -1, 0) != at(0)) {
    fail("cannot map the heap: %m");
  }
  mark(0, used, Use::shared);
}

size_t heap::keep_allocations() { return kept = used = round_up(used, kPage); }

void heap::forget_schedule() {
  memset(at(kept), 0, used - kept);
  mark(kept, used - kept, Use::runtime);
  used = kept;
}

char heap::cell_at(const void* address) {
  const size_t offset = offset_of(address);
  if (offset >= kLinesOfCells * kLine || offset % kLine >= 2 * sizeof(uint64_t)) return 0;
  return static_cast<char>('a' + offset / kLine + offset % kLine / 8 * kLinesOfCells);
}

uint64_t& cell(char name) {
  const unsigned index = name - 'a';
  if (index >= kCells) fail("there is no cell '%c'; use a to h", name);
  return reinterpret_cast<uint64_t*>(at(index % kLinesOfCells * kLine))[index / kLinesOfCells];
}

void* allocate(size_t bytes, size_t alignment) {
  const size_t start = round_up(used + heap::kGranule, std::max(alignment, heap::kGranule));
  if (bytes > heap::kBytes - start) fail("the heap is full; use smaller tables");
  used = start + round_up(bytes, heap::kGranule);
  reinterpret_cast<size_t*>(at(start))[-1] = bytes;
  return at(start);
}

size_t size_of(const void* block) { return static_cast<const size_t*>(block)[-1]; }

void deallocate(void* block) {
  if (is_freed(block)) fail("double free of %p", block);
  const size_t offset = offset_of(block);
  if (offset >= kept && offset < used) mark(offset, size_of(block), heap::Use::freed);
}

void share(void* block) { mark(offset_of(block), size_of(block), heap::Use::shared); }
bool is_shared(const void* address) { return heap::use_of(address) == heap::Use::shared; }
bool is_freed(const void* block) { return heap::use_of(block) == heap::Use::freed; }

}  // namespace explorer
