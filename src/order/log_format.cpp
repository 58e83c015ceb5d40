#include "order/log_format.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cinttypes>
#include <cstdlib>
#include <cstring>

namespace libtm::core::log_format {
namespace {

constexpr uint64_t kMostIndices = UINT32_MAX - 2;

bool check_header(std::span<const uint8_t> log, Text& problem) {
  if (log.size() < kHeaderSize || memcmp(log.data(), kMagic.data(), kMagic.size()) != 0) {
    problem.append("is not an order log, or is damaged at byte 0; make one with TM_RECORD");
    return false;
  }
  if (log[kMagic.size()] >= 1 && log[kMagic.size()] <= kVersion) return true;
  problem.append("has version %u at byte %zu, and this libtm reads up to %u; use a later libtm",
                 log[kMagic.size()], kMagic.size(), kVersion);
  return false;
}

// The writer stores a record's first byte last, and always has more than a record's room.
bool is_blank_after_one_record(std::span<const uint8_t> rest) {
  return rest.size() > kLongestRecord &&
         std::all_of(rest.begin() + kLongestRecord, rest.end(), [](uint8_t b) { return b == 0; });
}

// False if the record refers to something that has not come yet.
bool count(const Record& record, Summary& summary) {
  switch (record.tag) {
    case Tag::thread:
      return ++summary.threads < kMostIndices;
    case Tag::source:
      return record.number < summary.threads && ++summary.sources < kMostIndices;
    case Tag::leave:
      ++summary.leaves;
      return record.number < summary.threads;
    case Tag::reductions:
      ++summary.batches;
      return summary.version != 1 && record.number < summary.threads;
    case Tag::gather:
      ++summary.gathers;
      return summary.version != 1;
    case Tag::commit:
      if (record.number >= summary.sources) return false;
      ++summary.commits;
      return true;
    default:
      return true;
  }
}

std::span<uint8_t> read_all(int file) {
  struct stat status {};
  if (fstat(file, &status) != 0) return {};
  if (!S_ISREG(status.st_mode)) {
    errno = S_ISDIR(status.st_mode) ? EISDIR : ESPIPE;
    return {};
  }
  // Of anything but a log, the header is enough to refuse it.
  const size_t size = starts_with_magic(file) ? status.st_size : 0;
  auto* bytes = static_cast<uint8_t*>(malloc(size + 1));
  size_t filled = 0;
  while (bytes != nullptr && filled < size) {
    const ssize_t got = read(file, bytes + filled, size - filled);
    if (got == 0) break;
    if (got > 0) filled += got;
    if (got > 0 || errno == EINTR) continue;
    free(bytes);
    return {};
  }
  return {bytes, filled};
}

}  // namespace

bool starts_with_magic(int file) {
  char magic[kMagic.size()] = {};
  return pread(file, magic, sizeof magic, 0) > 0 && std::string_view(magic, sizeof magic) == kMagic;
}

uint32_t add_to_checksum(uint32_t checksum, std::span<const uint8_t> bytes) {
  for (const uint8_t byte : bytes) checksum = (checksum ^ byte) * 0x01000193;
  return checksum;
}

uint8_t* put_number(uint8_t* to, uint64_t number) {
  for (; number >= 0x80; number >>= 7) *to++ = number | 0x80;
  *to = number;
  return to + 1;
}

std::string_view site_text(const char* site) {
  std::string_view text = site != nullptr ? site : "";
  if (text.size() > kLongestSite) text.remove_prefix(text.size() - kLongestSite);
  return text;
}

Text describe_thread(uint64_t name) {
  Text text;
  if (name == 1) {
    text.append("the main thread");
  } else {
    text.append("%sthread %" PRIu64, is_id(name) ? "" : "unnamed ", name / 2);
  }
  return text;
}

bool Cursor::get_number(uint64_t& number) {
  number = 0;
  for (unsigned shift = 0; shift < 64 && offset_ < log_.size(); shift += 7) {
    const uint8_t byte = log_[offset_++];
    number |= uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) return true;
  }
  return false;
}

bool Cursor::next(Record& record) {
  uint64_t first = 0;
  if (!get_number(first)) return false;
  record.tag = std::min(static_cast<Tag>(first), Tag::commit);
  switch (record.tag) {
    case Tag::commit:
      record.number = first - static_cast<uint64_t>(Tag::commit);
      return true;
    case Tag::unwritten:
    case Tag::finish:
    case Tag::gather:
      return true;
    case Tag::reductions:
      return get_number(record.number) && get_number(record.count);
    case Tag::thread:
    case Tag::leave:
    case Tag::checksum:
      return get_number(record.number);
    case Tag::source: {
      uint64_t length = 0;
      if (!get_number(record.number) || !get_number(length)) return false;
      if (length > kLongestSite) return false;
      const size_t start = offset_;
      offset_ = std::min<size_t>(offset_ + length, log_.size());
      record.site = {reinterpret_cast<const char*>(log_.data()) + start, offset_ - start};
      return record.site.size() == length;
    }
  }
  return false;
}

bool check(std::span<const uint8_t> log, Summary& summary, Text& problem) {
  summary = {};
  if (!check_header(log, problem)) return false;
  summary.version = log[kMagic.size()];
  Cursor cursor(log);
  uint32_t checksum = kFirstChecksum;
  size_t summed = 0;       // bytes in `checksum`
  size_t sound_bytes = 0;  // up to the end of the last checksum
  uint64_t sound_commits = 0;
  for (Record record;;) {
    const size_t start = cursor.offset();
    const bool is_record = cursor.next(record);
    if (!is_record && cursor.offset() == log.size()) {
      problem.append("is damaged: it is cut short at byte %zu, after commit %" PRIu64
                     "; copy it whole, or record again",
                     log.size(), summary.commits);
      return false;
    }
    bool is_sound = is_record && count(record, summary);
    if (is_sound && record.tag == Tag::checksum) {
      checksum = add_to_checksum(checksum, log.subspan(summed, start - summed));
      summed = start;
      is_sound = record.number == checksum;
      if (is_sound) sound_bytes = cursor.offset();
      if (is_sound) sound_commits = summary.commits;
    } else if (is_sound && record.tag == Tag::unwritten) {
      if (is_blank_after_one_record(log.subspan(start))) return true;
      is_sound = false;
    } else if (is_sound && record.tag == Tag::finish) {
      const std::span<const uint8_t> rest = log.subspan(cursor.offset());
      summary.is_finished =
          start == sound_bytes && std::ranges::all_of(rest, [](uint8_t b) { return b == 0; });
      if (summary.is_finished) return true;
      is_sound = false;
    }
    if (is_sound) continue;
    problem.append("is damaged between byte %zu and byte %zu, after commit %" PRIu64
                   "; record it again",
                   sound_bytes, cursor.offset(), sound_commits);
    return false;
  }
}

std::span<uint8_t> load(const char* path, Summary& summary, Text& problem) {
  const int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  const std::span<uint8_t> log = file >= 0 ? read_all(file) : std::span<uint8_t>();
  if (log.data() == nullptr) {
    problem.append("cannot be read: %s; name a file made with TM_RECORD", strerror(errno));
  }
  if (file >= 0) close(file);
  if (log.data() != nullptr && check(log, summary, problem)) return log;
  free(log.data());
  return {};
}

}  // namespace libtm::core::log_format
