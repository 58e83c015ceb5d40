// Intel's Restricted Transactional Memory.
#include <cpuid.h>

#include "platform/htm/native.hpp"

namespace libtm::core::htm {
namespace {

template <uint8_t Code>
void abort_with() {
  asm volatile("xabort %0" : : "i"(Code) : "memory");
}

class Tsx final : public Hardware {
 public:
  Abort begin(const uint64_t* lock) override {
    constexpr uint32_t kStarted = UINT32_MAX;
    uint32_t status = kStarted;
    asm volatile("xbegin 1f\n1:" : "+a"(status) : : "memory");
    if (status != kStarted) return decode_tsx(status);
    if (load_shared(lock, sizeof *lock) != 0) abort_with<kLockHeldCode>();
    return Abort::none;
  }

  void commit() override { asm volatile("xend" : : : "memory"); }

  void abort(Abort why) override {
    if (why == Abort::lock_held) abort_with<kLockHeldCode>();
    if (why == Abort::out_of_turn) abort_with<kOutOfTurnCode>();
    abort_with<kNeedsSoftwareCode>();
  }

  bool is_active() override {
    bool active = false;
    asm volatile("xtest" : "=@ccnz"(active) : : "memory");
    return active;
  }
};

constinit Tsx tsx;

}  // namespace

Hardware* advertised_hardware(bool is_forced) {
  constexpr unsigned kRtm = 1 << 11;           // in EBX
  constexpr unsigned kAlwaysAborts = 1 << 11;  // in EDX; xbegin is legal then
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
  if (__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) == 0) return nullptr;
  const bool is_usable = (edx & kAlwaysAborts) != 0 ? is_forced : (ebx & kRtm) != 0;
  return is_usable ? &tsx : nullptr;
}

}  // namespace libtm::core::htm
