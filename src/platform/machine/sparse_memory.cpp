#include "platform/machine/sparse_memory.hpp"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "platform/unnoticed.hpp"

namespace libtm::core {
namespace {

constexpr int kReadWrite = PROT_READ | PROT_WRITE;
constexpr int kPrivate = MAP_PRIVATE | MAP_NORESERVE;

// ---- Patterns other than zeros ----

// Or -1. A file over the size limit would raise SIGXFSZ.
int new_file_of(std::span<const char> pattern, size_t bytes) {
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur < bytes) return -1;
  const int file = memfd_create("libtm-view", MFD_CLOEXEC);
  if (file < 0) return -1;
  void* content = fallocate(file, 0, 0, static_cast<off_t>(bytes)) == 0
                      ? mmap(nullptr, bytes, kReadWrite, MAP_SHARED | MAP_POPULATE, file, 0)
                      : MAP_FAILED;
  if (content == MAP_FAILED) {
    close(file);
    return -1;
  }
  fill_with(pattern, content, bytes);
  munmap(content, bytes);
  return file;
}

// Covers the memory with copy-on-write mappings of one short file. Returns its size, or 0.
size_t try_tile(char* begin, size_t bytes, std::span<const char> pattern) {
  constexpr size_t kShortestTile = size_t{256} << 10;
  constexpr size_t kMostTiles = 128;  // a process has some 65,000 mappings in all
  const size_t period = std::lcm(pattern.size(), page_bytes());
  const size_t wanted = std::max(kShortestTile, bytes / kMostTiles);
  const size_t tile = (wanted + period - 1) / period * period;
  const int file = 4 * tile <= bytes ? new_file_of(pattern, tile) : -1;
  if (file < 0) return 0;
  size_t done = 0;
  while (done < bytes && mmap(begin + done, std::min(tile, bytes - done), kReadWrite,
                              kPrivate | MAP_FIXED, file, 0) != MAP_FAILED) {
    done += tile;
  }
  close(file);
  return done >= bytes ? tile : 0;
}

// ---- Three ways to ask which pages are written, the fastest first ----

void mark(uint8_t& page) { page = std::max<uint8_t>(page, 1); }

// PAGEMAP_SCAN of Linux 6.7, which older headers lack. It passes over what has no page tables.
bool try_scan(int pagemap, const char* begin, std::span<uint8_t> marks) {
  constexpr uint64_t kPresent = 1 << 3;
  constexpr uint64_t kSwapped = 1 << 4;
  constexpr uint64_t kOfFile = 1 << 2;
  constexpr uint64_t kZeroPage = 1 << 5;
  struct Run {
    uint64_t start, end, categories;
  } runs[64] = {};
  struct Request {
    uint64_t size, flags, start, end, walk_end, runs, most_runs, most_pages;
    uint64_t inverted, all_of, any_of, returned;
  } request{};
  const auto origin = reinterpret_cast<uintptr_t>(begin);
  const size_t page = page_bytes();
  request.size = sizeof request;
  request.end = origin + marks.size() * page;
  request.runs = reinterpret_cast<uintptr_t>(runs);
  request.most_runs = std::size(runs);
  request.inverted = request.all_of = kOfFile | kZeroPage;
  request.any_of = kPresent | kSwapped;
  for (request.start = origin; request.start < request.end; request.start = request.walk_end) {
    const int count = ioctl(pagemap, _IOWR('f', 16, Request), &request);
    if (count < 0 || request.walk_end <= request.start) return false;
    for (const Run& run : std::span(runs, count)) {
      std::ranges::for_each(
          marks.subspan((run.start - origin) / page, (run.end - run.start) / page), mark);
    }
  }
  return true;
}

bool try_read(int pagemap, const char* begin, std::span<uint8_t> marks) {
  constexpr uint64_t kPresent = uint64_t{1} << 63;
  constexpr uint64_t kSwapped = uint64_t{1} << 62;
  constexpr uint64_t kOfFile = uint64_t{1} << 61;
  uint64_t entries[512];
  const size_t first = reinterpret_cast<uintptr_t>(begin) / page_bytes();
  for (size_t done = 0; done < marks.size(); done += std::size(entries)) {
    const size_t count = std::min(std::size(entries), marks.size() - done);
    const auto offset = static_cast<off_t>((first + done) * sizeof *entries);
    if (std::cmp_not_equal(pread(pagemap, entries, count * sizeof *entries, offset),
                           count * sizeof *entries)) {
      return false;
    }
    for (size_t i = 0; i < count; ++i) {
      if ((entries[i] & (kPresent | kSwapped)) != 0 && (entries[i] & kOfFile) == 0)
        mark(marks[done + i]);
    }
  }
  return true;
}

bool try_pagemap(const char* begin, std::span<uint8_t> marks) {
  const int pagemap = open("/proc/thread-self/pagemap", O_RDONLY | O_CLOEXEC);
  if (pagemap < 0) return false;
  const bool is_done = try_scan(pagemap, begin, marks) || try_read(pagemap, begin, marks);
  close(pagemap);
  return is_done;
}

bool may_swap() {
  struct sysinfo system {};
  return sysinfo(&system) != 0 || system.totalswap != 0;
}

// To mincore, a page that is swapped out looks untouched.
bool try_mincore(char* begin, std::span<uint8_t> marks) {
  unsigned char resident[2048];
  if (may_swap()) return false;
  for (size_t done = 0; done < marks.size(); done += sizeof resident) {
    const size_t count = std::min(sizeof resident, marks.size() - done);
    if (mincore(begin + done * page_bytes(), count * page_bytes(), resident) != 0) return false;
    for (size_t i = 0; i < count; ++i) {
      if ((resident[i] & 1) != 0) mark(marks[done + i]);
    }
  }
  return !may_swap();
}

}  // namespace

size_t page_bytes() { return getpagesize(); }

void fill_with(std::span<const char> pattern, void* to, size_t bytes) {
  memcpy(to, pattern.data(), std::min(pattern.size(), bytes));
  for (size_t done = pattern.size(); done < bytes; done *= 2)
    memcpy(static_cast<char*>(to) + done, to, std::min(done, bytes - done));
}

bool SparseMemory::try_map(size_t pages, size_t alignment, std::span<const char> pattern) {
  const Unnoticed unnoticed;
  const size_t bytes = pages * page_bytes();
  mapped_bytes_ = bytes + (alignment > page_bytes() ? alignment : 0);
  mapping_ = mmap(nullptr, mapped_bytes_, kReadWrite, kPrivate | MAP_ANONYMOUS, -1, 0);
  if (mapping_ == MAP_FAILED) return false;
  begin_ = static_cast<char*>(mapping_) + (-reinterpret_cast<uintptr_t>(mapping_) % alignment);
  is_zeros_ = std::ranges::all_of(pattern, [](char byte) { return byte == 0; });
  pattern_bytes_ = is_zeros_ ? 0 : try_tile(begin_, bytes, pattern);
  is_filled_ = !is_zeros_ && pattern_bytes_ == 0;
  if (is_filled_) {
    // Afresh, since a tile that failed may have left a hole.
    if (mmap(begin_, bytes, kReadWrite, kPrivate | MAP_ANONYMOUS | MAP_FIXED | MAP_POPULATE, -1,
             0) == MAP_FAILED) {
      unmap();
      return false;
    }
    fill_with(pattern, begin_, bytes);
  } else {
    madvise(begin_, bytes, MADV_NOHUGEPAGE);  // or one touch might take 2 MB
  }
  return true;
}

void SparseMemory::unmap() {
  const Unnoticed unnoticed;
  munmap(mapping_, mapped_bytes_);
}

void SparseMemory::populate(size_t pages) const {
  constexpr int kPopulateWrite = 23;  // MADV_POPULATE_WRITE of Linux 5.14
  const Unnoticed unnoticed;
  madvise(begin_, pages * page_bytes(), kPopulateWrite);
}

void SparseMemory::mark_written(std::span<uint8_t> marks) const {
  const Unnoticed unnoticed;
  // An emulator or a sandbox may answer wrongly, which shows on a page that is surely written.
  volatile char& first_byte = *begin_;
  first_byte = +first_byte;
  const uint8_t first_mark = std::exchange(marks[0], 0);
  const bool is_known = !is_filled_ && ((try_pagemap(begin_, marks) && marks[0] != 0) ||
                                        (is_zeros_ && try_mincore(begin_, marks) && marks[0] != 0));
  marks[0] = std::max(marks[0], first_mark);
  if (!is_known) std::ranges::for_each(marks, mark);
}

bool SparseMemory::try_drop(size_t first_page, size_t pages) const {
  const Unnoticed unnoticed;
  return !is_filled_ &&
         madvise(begin_ + first_page * page_bytes(), pages * page_bytes(), MADV_DONTNEED) == 0;
}

}  // namespace libtm::core
