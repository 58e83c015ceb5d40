// The order log of TM_RECORD and TM_REPLAY, and its reader. docs/internals/design.md has the
// layout.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "platform/text/text.hpp"

namespace libtm::core::log_format {

inline constexpr std::string_view kMagic = "libtm order log\n";
inline constexpr uint8_t kVersion = 2;
// In version 1, each lone reduction is a commit. A run that replays such a log also records one.
inline constinit uint8_t version_in_use = kVersion;
inline constexpr size_t kHeaderSize = kMagic.size() + 1;
inline constexpr size_t kLongestSite = 255;
inline constexpr size_t kLongestRecord = kLongestSite + 32;

// A record's first number. Threads and sources are numbered from 0 as their records come.
enum class Tag : uint64_t {
  unwritten,   // the zeros after the last record of a run that was cut short
  thread,      // name
  source,      // thread, length, text: a thread, and a place where it begins transactions
  leave,       // thread
  checksum,    // of every byte before this record
  finish,      // the program exited
  reductions,  // thread, count: lone ones of split data that took no turn, since its last record
  gather,      // the next commit saw all those, and no others
  commit = 8,  // plus the source
};

bool starts_with_magic(int file);

// FNV-1a.
inline constexpr uint32_t kFirstChecksum = 0x811c9dc5;
uint32_t add_to_checksum(uint32_t checksum, std::span<const uint8_t> bytes);

// Seven bits to a byte, the low ones first. Returns the end.
uint8_t* put_number(uint8_t* to, uint64_t number);

// What the log keeps of a transaction's site, which may be null.
std::string_view site_text(const char* site);

inline bool is_id(uint64_t name) { return name % 2 == 0; }

// "thread 3", "the main thread" or "unnamed thread 2".
Text describe_thread(uint64_t name);

struct Record {
  Tag tag = Tag::unwritten;
  uint64_t number = 0;    // the name, thread, checksum or source
  std::string_view site;  // of a source
  uint64_t count = 0;     // of reductions
};

// Decodes records and checks nothing else.
class Cursor {
 public:
  constexpr Cursor() = default;
  explicit Cursor(std::span<const uint8_t> log) : log_(log), offset_(kHeaderSize) {}

  // False if the bytes are no record, or end before it does.
  bool next(Record& record);
  size_t offset() const { return offset_; }

 private:
  bool get_number(uint64_t& number);

  std::span<const uint8_t> log_;
  size_t offset_ = 0;
};

struct Summary {
  uint64_t threads = 0;
  uint64_t sources = 0;
  uint64_t leaves = 0;
  uint64_t commits = 0;
  uint64_t batches = 0;  // records of reductions
  uint64_t gathers = 0;
  uint8_t version = 0;
  bool is_finished = false;
};

// Checks a whole log. If it is sound, a Cursor meets only valid records up to `unwritten` or
// `finish`. If not, `problem` completes a sentence that begins with the file's name.
bool check(std::span<const uint8_t> log, Summary& summary, Text& problem);

// Reads and checks a file, into memory from malloc. Empty after a problem.
std::span<uint8_t> load(const char* path, Summary& summary, Text& problem);

}  // namespace libtm::core::log_format
