#include "order/log_writer.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>

#include "platform/text/message.hpp"
#include "platform/unnoticed.hpp"

namespace libtm::core {

using namespace log_format;

namespace {

constexpr size_t kBytesPerChecksum = 1024;
constexpr size_t kSpareRoom = kBytesPerChecksum + 4 * kLongestRecord;
constexpr size_t kSmallestGrowth = size_t{16} << 10;
constexpr size_t kLargestGrowth = size_t{16} << 20;

bool is_empty_or_log(int file) {
  struct stat status {};
  if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode)) return false;
  return status.st_size == 0 || starts_with_magic(file);
}

}  // namespace

bool LogWriter::open(const char* path) {
  file_ = ::open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (file_ >= 0 && flock(file_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    warn(
        "TM_RECORD=%s is in use by another process, so this one is not recorded; give each its own",
        path);
    abandon();
    return false;
  }
  if (file_ >= 0 && !is_empty_or_log(file_)) {
    refuse("TM_RECORD=%s exists and is not an order log; name a new file, or remove that one",
           path);
  }
  uint8_t header[kHeaderSize];
  *std::copy(kMagic.begin(), kMagic.end(), header) = version_in_use;
  if (file_ < 0 || ftruncate(file_, 0) != 0 || write(file_, header, sizeof header) < 0 ||
      !try_grow()) {
    refuse("TM_RECORD=%s cannot be written: %s; name a file in a folder that you may write to",
           path, strerror(errno));
  }
  size_ = kHeaderSize;
  next_errand_ = kBytesPerChecksum;
  return true;
}

// The blocks are allocated first, since a store into a hole on a full disk would be a SIGBUS.
bool LogWriter::try_grow() {
  const size_t growth = std::clamp(capacity_, kSmallestGrowth, kLargestGrowth);
  do {
    errno = posix_fallocate(file_, static_cast<off_t>(capacity_), static_cast<off_t>(growth));
  } while (errno == EINTR);
  if (errno != 0) return false;
  void* mapping = bytes_ == nullptr
                      ? mmap(nullptr, growth, PROT_READ | PROT_WRITE, MAP_SHARED, file_, 0)
                      : mremap(bytes_, capacity_, capacity_ + growth, MREMAP_MAYMOVE);
  if (mapping == MAP_FAILED) return false;
  bytes_ = static_cast<uint8_t*>(mapping);
  capacity_ += growth;
  return true;
}

// The first byte goes in last, so that a kill leaves the whole record or a zero in its place.
void LogWriter::put(Tag tag, std::initializer_list<uint64_t> numbers, std::string_view text) {
  uint8_t record[kLongestRecord];
  uint8_t* end = put_number(record, static_cast<uint64_t>(tag));
  for (const uint64_t number : numbers) end = put_number(end, number);
  end = std::copy(text.begin(), text.end(), end);
  std::copy(record + 1, end, bytes_ + size_ + 1);
  std::atomic_signal_fence(std::memory_order_seq_cst);
  bytes_[size_] = record[0];
  size_ += end - record;
}

void LogWriter::put_checksum() {
  checksum_ = add_to_checksum(checksum_, {bytes_ + summed_, bytes_ + size_});
  summed_ = size_;
  put(Tag::checksum, {checksum_}, {});
}

void LogWriter::append(Tag tag, std::initializer_list<uint64_t> numbers, std::string_view text) {
  if (file_ < 0) return;
  put(tag, numbers, text);
  if (size_ < next_errand_) return;
  put_checksum();
  next_errand_ = size_ + kBytesPerChecksum;
  const Unnoticed unnoticed;
  if (size_ + kSpareRoom > capacity_ && !try_grow()) {
    warn("the log of TM_RECORD cannot grow: %s; it ends here. Record where there is more room",
         strerror(errno));
    abandon();
  }
}

void LogWriter::finish() {
  if (file_ < 0) return;
  put_checksum();
  put(Tag::finish, {}, {});
  // If this fails the zeros stay, and a reader skips them.
  [[maybe_unused]] const int trimmed = ftruncate(file_, static_cast<off_t>(size_));
  abandon();
}

void LogWriter::abandon() {
  if (bytes_ != nullptr) munmap(bytes_, capacity_);
  if (file_ >= 0) close(file_);
  *this = {};
}

}  // namespace libtm::core
