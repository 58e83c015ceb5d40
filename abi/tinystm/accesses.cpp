// Loads and stores of every type, and the undo log of mod_log.
#include "accesses.hpp"

#include <algorithm>
#include <cstring>

#include "include/mod_log.h"
#include "include/wrappers.h"

namespace libtm::tinystm {
namespace {

static_assert(offsetof(stm_inline_thread, paths) == offsetof(tm_thread, paths) &&
              offsetof(stm_inline_thread, snapshot) == offsetof(tm_thread, snapshot) &&
              offsetof(stm_inline_thread, undo_log) == offsetof(tm_thread, undo_log));
static_assert(+STM_INLINE_VERSIONED_READ == TM_PATH_VERSIONED_READ &&
              +STM_INLINE_REGION_SHIFT == TM_REGION_SHIFT &&
              +STM_INLINE_REGION_STEP == TM_REGION_STEP);

[[gnu::noinline]] void load_bytes(void* to, const void* address, size_t size) {
  const bool has_loaded = run([&] {
    check_bound(address, size, STM_ABORT_VAL_READ);
    tm_read_bytes(to, address, size);
  });
  if (!has_loaded && size != 0) memset(to, 0, size);
}

[[gnu::noinline]] uint64_t load_carefully(const void* address, size_t size) {
  uint64_t bits = 0;
  load_bytes(&bits, address, size);
  return bits;
}

[[gnu::noinline]] void store_carefully(void* address, uint64_t bits, size_t size) {
  run_store(address, size, [&] { tm_store(tm_current, address, bits, size); });
}

template <class Type>
[[gnu::always_inline]] inline Type load(const volatile void* address) {
  using Scalar = detail::Scalar<Type>;
  if (is_careful) [[unlikely]]
    return Scalar::from_bits(load_carefully(plain(address), sizeof(Type)));
  return Scalar::from_bits(tm_load(tm_current, plain(address), sizeof(Type)));
}

template <class Type>
[[gnu::always_inline]] inline void store(volatile void* address, Type value) {
  const uint64_t bits = detail::Scalar<Type>::bits(value);
  if (is_careful || is_stamping()) [[unlikely]]
    return store_carefully(plain(address), bits, sizeof(Type));
  tm_store(tm_current, plain(address), bits, sizeof(Type));
}

}  // namespace

constinit stm_inline_thread without_paths{};

// A byte that the mask covers whole needs no read, and one that it leaves out is not stored.
void store_masked(void* address, stm_word_t value, stm_word_t mask) {
  if (mask == ~stm_word_t{0}) return tm_store(tm_current, address, value, sizeof value);
  for (auto* byte = static_cast<uint8_t*>(address); mask != 0; ++byte, value >>= 8, mask >>= 8) {
    const uint8_t bits = mask;
    if (bits == 0) continue;
    const uint64_t kept = bits == UINT8_MAX ? 0 : tm_load(tm_current, byte, 1) & ~bits;
    tm_store(tm_current, byte, kept | (value & bits), 1);
  }
}

}  // namespace libtm::tinystm

using namespace libtm::tinystm;

[[gnu::tls_model("initial-exec")]] __thread stm_inline_thread* stm_inline_self = &without_paths;

uint64_t stm_inline_load_slowly(const volatile void* addr, size_t size) {
  return size == 8 ? load<uint64_t>(addr) : load<uint32_t>(addr);
}

void stm_inline_store_slowly(volatile void* addr, uint64_t bits, size_t size) {
  size == 8 ? store(addr, bits) : store(addr, static_cast<uint32_t>(bits));
}

stm_word_t stm_load(volatile stm_word_t* addr) { return load<stm_word_t>(addr); }
stm_word_t stm_load_tx(stm_tx* /*tx*/, volatile stm_word_t* addr) { return load<stm_word_t>(addr); }

void stm_store(volatile stm_word_t* addr, stm_word_t value) { store(addr, value); }
void stm_store_tx(stm_tx* /*tx*/, volatile stm_word_t* addr, stm_word_t value) {
  store(addr, value);
}

void stm_store2(volatile stm_word_t* addr, stm_word_t value, stm_word_t mask) {
  run_store(plain(addr), sizeof value, [&] { store_masked(plain(addr), value, mask); });
}

void stm_store2_tx(stm_tx* /*tx*/, volatile stm_word_t* addr, stm_word_t value, stm_word_t mask) {
  stm_store2(addr, value, mask);
}

void stm_load_bytes(volatile uint8_t* addr, uint8_t* buf, size_t size) {
  load_bytes(buf, plain(addr), size);
}

void stm_store_bytes(volatile uint8_t* addr, uint8_t* buf, size_t size) {
  run_store(plain(addr), size, [&] { tm_write_bytes(plain(addr), buf, size); });
}

void stm_set_bytes(volatile uint8_t* addr, uint8_t byte, size_t count) {
  uint8_t pattern[256];
  memset(pattern, byte, sizeof pattern);
  run_store(plain(addr), count, [&] {
    for (size_t done = 0; done < count; done += sizeof pattern) {
      tm_write_bytes(plain(addr + done), pattern, std::min(sizeof pattern, count - done));
    }
  });
}

void mod_log_init() {}

void stm_log_bytes(uint8_t* addr, size_t size) {
  run([&] { tm_log_local(addr, size); });
}

void stm_log(stm_word_t* addr) { stm_log_u64(addr); }

#define DEFINE_FOR_TYPE(name, Type)                                              \
  Type stm_load_##name(volatile Type* addr) { return load<Type>(addr); }         \
  void stm_store_##name(volatile Type* addr, Type value) { store(addr, value); } \
  void stm_log_##name(Type* addr) { stm_log_bytes(reinterpret_cast<uint8_t*>(addr), sizeof *addr); }

DEFINE_FOR_TYPE(u8, uint8_t)
DEFINE_FOR_TYPE(u16, uint16_t)
DEFINE_FOR_TYPE(u32, uint32_t)
DEFINE_FOR_TYPE(u64, uint64_t)
DEFINE_FOR_TYPE(char, char)
DEFINE_FOR_TYPE(uchar, unsigned char)
DEFINE_FOR_TYPE(short, short)
DEFINE_FOR_TYPE(ushort, unsigned short)
DEFINE_FOR_TYPE(int, int)
DEFINE_FOR_TYPE(uint, unsigned int)
DEFINE_FOR_TYPE(long, long)
DEFINE_FOR_TYPE(ulong, unsigned long)
DEFINE_FOR_TYPE(float, float)
DEFINE_FOR_TYPE(double, double)
DEFINE_FOR_TYPE(ptr, void*)
