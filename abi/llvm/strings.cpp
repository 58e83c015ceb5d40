// The C library's functions on bytes and strings. None reads beyond what its namesake would.
#include <strings.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <cstring>

#include "abi.hpp"
#include "private_copy.hpp"

using namespace libtm::abi;

namespace {

unsigned char byte_at(const char* text, size_t index) { return read(text[index]); }

int compare(const char* left, const char* right, size_t most, int (*fold)(int)) {
  for (size_t i = 0; i < most; ++i) {
    const int byte = fold(byte_at(left, i));
    const int difference = byte - fold(byte_at(right, i));
    if (difference != 0 || byte == 0) return difference;
  }
  return 0;
}

int unchanged(int byte) { return byte; }

}  // namespace

LLVM_API int tm_llvm_memcmp(const char* left, const char* right, size_t size) {
  constexpr size_t kChunk = 64;
  alignas(8) char own_left[kChunk], own_right[kChunk];
  for (size_t done = 0; done < size; done += kChunk) {
    const size_t length = std::min(kChunk, size - done);
    tm_read_bytes(own_left, left + done, length);
    tm_read_bytes(own_right, right + done, length);
    if (const int order = memcmp(own_left, own_right, length)) return order;
  }
  return 0;
}

LLVM_API const char* tm_llvm_memchr(const char* bytes, int wanted, size_t size) {
  for (size_t i = 0; i < size; ++i) {
    if (byte_at(bytes, i) == static_cast<unsigned char>(wanted)) return bytes + i;
  }
  return nullptr;
}

LLVM_API const char* tm_llvm_memrchr(const char* bytes, int wanted, size_t size) {
  for (size_t i = size; i-- > 0;) {
    if (byte_at(bytes, i) == static_cast<unsigned char>(wanted)) return bytes + i;
  }
  return nullptr;
}

LLVM_API char* tm_llvm_mempcpy(char* to, const char* from, size_t size) {
  return static_cast<char*>(tm_llvm_memmove(to, from, size)) + size;
}

LLVM_API size_t tm_llvm_strnlen(const char* text, size_t most) {
  const char* const end = tm_llvm_memchr(text, 0, most);
  return end != nullptr ? end - text : most;
}

LLVM_API size_t tm_llvm_strlen(const char* text) { return tm_llvm_strnlen(text, SIZE_MAX); }

LLVM_API int tm_llvm_strncmp(const char* left, const char* right, size_t most) {
  return compare(left, right, most, unchanged);
}

LLVM_API int tm_llvm_strcmp(const char* left, const char* right) {
  return compare(left, right, SIZE_MAX, unchanged);
}

LLVM_API int tm_llvm_strncasecmp(const char* left, const char* right, size_t most) {
  return compare(left, right, most, tolower);
}

LLVM_API int tm_llvm_strcasecmp(const char* left, const char* right) {
  return compare(left, right, SIZE_MAX, tolower);
}

LLVM_API const char* tm_llvm_strchr(const char* text, int wanted) {
  return tm_llvm_memchr(text, wanted, tm_llvm_strlen(text) + 1);
}

LLVM_API const char* tm_llvm_strrchr(const char* text, int wanted) {
  return tm_llvm_memrchr(text, wanted, tm_llvm_strlen(text) + 1);
}

LLVM_API char* tm_llvm_stpcpy(char* to, const char* from) {
  return tm_llvm_mempcpy(to, from, tm_llvm_strlen(from) + 1) - 1;
}

LLVM_API char* tm_llvm_strcpy(char* to, const char* from) {
  tm_llvm_stpcpy(to, from);
  return to;
}

LLVM_API char* tm_llvm_strncpy(char* to, const char* from, size_t size) {
  const size_t length = tm_llvm_strnlen(from, size);
  tm_llvm_memset(tm_llvm_mempcpy(to, from, length), 0, size - length);
  return to;
}

LLVM_API char* tm_llvm_strncat(char* to, const char* from, size_t most) {
  write(*tm_llvm_mempcpy(to + tm_llvm_strlen(to), from, tm_llvm_strnlen(from, most)), '\0');
  return to;
}

LLVM_API char* tm_llvm_strcat(char* to, const char* from) {
  return tm_llvm_strncat(to, from, SIZE_MAX);
}

LLVM_API char* tm_llvm_strndup(const char* text, size_t most) {
  const size_t length = tm_llvm_strnlen(text, most);
  auto* const copy = static_cast<char*>(tm_malloc(length + 1));
  if (copy == nullptr) return nullptr;
  tm_read_bytes(copy, text, length);
  copy[length] = '\0';
  return copy;
}

LLVM_API char* tm_llvm_strdup(const char* text) { return tm_llvm_strndup(text, SIZE_MAX); }

// ---- The rest call the function itself, which comes last, on copies ----

// strstr, strcasestr and strpbrk
LLVM_API const char* tm_llvm_search(const char* text, const char* wanted,
                                    const char* (*search)(const char*, const char*)) {
  const PrivateCopy own_text(text, tm_llvm_strlen(text) + 1);
  const PrivateCopy own_wanted(wanted, tm_llvm_strlen(wanted) + 1);
  const char* const found = search(own_text.bytes, own_wanted.bytes);
  return found != nullptr ? text + (found - own_text.bytes) : nullptr;
}

// strspn and strcspn
LLVM_API size_t tm_llvm_span(const char* text, const char* set,
                             size_t (*span)(const char*, const char*)) {
  return span(PrivateCopy(text, tm_llvm_strlen(text) + 1).bytes,
              PrivateCopy(set, tm_llvm_strlen(set) + 1).bytes);
}

// strtol and its kind
LLVM_API long tm_llvm_strtol(const char* text, const char** end, int base,
                             long (*parse)(const char*, const char**, int)) {
  // A number may be followed by more than a string: whatever ends it is the last byte read.
  size_t length = 0;
  while (isspace(byte_at(text, length)) != 0) ++length;
  if (byte_at(text, length) == '-' || byte_at(text, length) == '+') ++length;
  while (isalnum(byte_at(text, length)) != 0) ++length;
  const PrivateCopy copy(text, length + 1);
  const char* own_end = copy.bytes;
  const long value = parse(copy.bytes, &own_end, base);
  if (end != nullptr) write(*end, text + (own_end - copy.bytes));
  return value;
}

LLVM_API long tm_llvm_atol(const char* text) {
  const auto parse = [](const char* own, const char** /*end*/, int base) {
    return strtol(own, nullptr, base);
  };
  return tm_llvm_strtol(text, nullptr, 10, parse);
}

LLVM_API int tm_llvm_atoi(const char* text) { return static_cast<int>(tm_llvm_atol(text)); }

LLVM_API double tm_llvm_strtod(const char* text, const char** end) {
  const PrivateCopy copy(text, tm_llvm_strlen(text) + 1);
  char* own_end = nullptr;
  const double value = strtod(copy.bytes, &own_end);
  if (end != nullptr) write(*end, text + (own_end - copy.bytes));
  return value;
}
