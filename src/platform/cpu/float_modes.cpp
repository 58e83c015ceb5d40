#include "platform/cpu/float_modes.hpp"

namespace libtm::core {
namespace {

#if defined(__x86_64__)

constexpr uint64_t kRounding = 0x6000;           // in MXCSR
constexpr uint64_t kModes = kRounding | 0x8040;  // with flush-to-zero and denormals-are-zero
constexpr uint32_t kSecondUnitModes = 0x0f00;    // x87's rounding and precision

uint64_t control() { return __builtin_ia32_stmxcsr(); }
void set_control(uint64_t bits) { __builtin_ia32_ldmxcsr(bits); }

uint32_t second_unit_control() {
  uint16_t word = 0;
  asm volatile("fnstcw %0" : "=m"(word));
  return word;
}
void set_second_unit_control(uint32_t bits) {
  const uint16_t word = bits;
  asm volatile("fldcw %0" : : "m"(word));
}

#elif defined(__aarch64__)

constexpr uint64_t kRounding = 0x00c00000;           // in FPCR
constexpr uint64_t kModes = kRounding | 0x03080003;  // with DN, FZ, FZ16, AH and FIZ
constexpr uint32_t kSecondUnitModes = 0;

uint64_t control() {
  uint64_t bits = 0;
  asm volatile("mrs %0, fpcr" : "=r"(bits));
  return bits;
}
void set_control(uint64_t bits) { asm volatile("msr fpcr, %0" : : "r"(bits)); }

uint32_t second_unit_control() { return 0; }
void set_second_unit_control(uint32_t /*bits*/) {}

#else

constexpr uint64_t kRounding = 3;               // in FPSCR
constexpr uint64_t kModes = kRounding | 4;      // with the non-IEEE mode
constexpr uint32_t kSecondUnitModes = 0x10000;  // VSCR's non-Java mode, which flushes to zero

using Words [[gnu::vector_size(16)]] = uint32_t;

uint64_t control() {
  double bits = 0;
  asm volatile("mffs %0" : "=d"(bits));
  return __builtin_bit_cast(uint64_t, bits);
}
void set_control(uint64_t bits) {
  asm volatile("mtfsf 255, %0" : : "d"(__builtin_bit_cast(double, bits)));
}

uint32_t second_unit_control() {
  Words words{};
  asm volatile("mfvscr %0" : "=v"(words));
  return words[0] | words[3];  // one of them is 0, by the byte order
}
void set_second_unit_control(uint32_t bits) {
  asm volatile("mtvscr %0" : : "v"(Words{bits, bits, bits, bits}));
}

#endif

}  // namespace

FloatModes FloatModes::of_this_thread() {
  FloatModes modes;
  modes.bits_ = control() & kModes;
  modes.second_unit_bits_ = second_unit_control() & kSecondUnitModes;
  return modes;
}

void FloatModes::adopt() const {
  set_control((control() & ~kModes) | bits_);
  set_second_unit_control((second_unit_control() & ~kSecondUnitModes) | second_unit_bits_);
}

bool FloatModes::rounds_to_nearest() const { return (bits_ & kRounding) == 0; }

}  // namespace libtm::core
