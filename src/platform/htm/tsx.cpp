// Intel's Restricted Transactional Memory.
#include <cpuid.h>
#include <elf.h>

#include <atomic>
#include <span>

#include "platform/htm/native.hpp"
#include "platform/time.hpp"

// The linker's name for the start of the module that holds this code.
extern "C" [[gnu::visibility("hidden")]] const char __ehdr_start[];

namespace libtm::core::htm {
namespace {

template <uint8_t Code>
void abort_with() {
  asm volatile("xabort %0" : : "i"(Code) : "memory");
}

// A page fault aborts a transaction and is never serviced. The fallback then touches the program's
// data, but not the code and constants that only hardware attempts use. Those start unmapped, also
// in the child of a fork, and the kernel may unmap them again.
__attribute__((noinline, no_sanitize("address", "thread"))) void touch_own_pages() {
  constexpr uint64_t kPage = 4096;
  constexpr uint64_t kPeriodNs = 10'000'000;
  static constinit OnOwnLines<std::atomic<uint64_t>> due_ns{0};  // relaxed: a hint
  const uint64_t now = now_ns();
  if (now < due_ns.value.load(std::memory_order_relaxed)) return;
  due_ns.value.store(now + kPeriodNs, std::memory_order_relaxed);

  const auto& header = *reinterpret_cast<const Elf64_Ehdr*>(__ehdr_start);
  const std::span segments(reinterpret_cast<const Elf64_Phdr*>(__ehdr_start + header.e_phoff),
                           header.e_phnum);
  uintptr_t base = 0;
  for (const Elf64_Phdr& segment : segments) {
    if (segment.p_type != PT_LOAD) continue;
    if (segment.p_offset == 0) base = bits_of(__ehdr_start) - segment.p_vaddr;
    const uint64_t end = segment.p_vaddr + ((segment.p_flags & PF_R) != 0 ? segment.p_filesz : 0);
    for (uint64_t at = segment.p_vaddr; at < end; at = (at + kPage) & -kPage) {
      (void)*reinterpret_cast<const volatile char*>(base + at);
    }
  }
}

Abort after_abort(uint32_t status) {
  const Abort why = decode_tsx(status);
  if (why == Abort::unexplained) touch_own_pages();
  return why;
}

class Tsx final : public Hardware {
 public:
  Abort begin(const uint64_t* lock) override {
    constexpr uint32_t kStarted = UINT32_MAX;
    uint32_t status = kStarted;
    asm volatile("xbegin 1f\n1:" : "+a"(status) : : "memory");
    if (status != kStarted) return after_abort(status);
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
