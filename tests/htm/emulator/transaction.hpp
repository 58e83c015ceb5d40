// One RTM transaction, from an xbegin at which the thread has stopped to its commit or abort.
#pragma once

#include <sys/mman.h>

#include "snapshot.hpp"
#include "threads.hpp"

inline constexpr Opcode kXbegin{0xf8c7, 2}, kXend{0xd5010f, 3}, kXtest{0xd6010f, 3};
inline constexpr Opcode kXabort{0xf8c6, 2}, kSyscall{0x050f, 2};
inline constexpr uint64_t kXbeginLength = 6, kOtherLength = 3;
inline constexpr uint64_t kArithmeticFlags = 0x8d5, kZeroFlag = 0x40;

// Where the xbegin at `address` goes after an abort.
inline uint64_t fallback_of(Tracee thread, uint64_t address) {
  return address + kXbeginLength + static_cast<int32_t>(thread.code_at(address) >> 16);
}

class Transaction {
 public:
  // The process's other threads must be stopped.
  Transaction(Threads& threads, Tracee thread) : threads_(threads), thread_(thread) {}

  // Why it aborted, or null. With `steps`, each instruction is looked at first.
  const char* run(bool steps) {
    user_regs_struct start = thread_.registers();
    const std::string vectors = thread_.vector_registers();
    const Snapshot snapshot(thread_);
    emulate(start);
    while (depth_ != 0 && why_ == nullptr) steps ? step() : advance(PTRACE_SYSCALL);

    const std::vector<Range> new_pages = snapshot.new_pages();
    if (snapshot.has_faulted() || !new_pages.empty()) {
      abort("a page fault");
    } else if (snapshot.changed_lines() > kMostWrittenLines) {
      abort("capacity", kCapacity);
    }
    if (why_ == nullptr) return nullptr;

    snapshot.restore();
    // As on the CPU, the fault is left unserviced.
    for (const auto [begin, end] : new_pages) {
      threads_.call(thread_, SYS_madvise, begin, end - begin, MADV_DONTNEED);
    }
    start.rip = fallback_of(thread_, start.rip);
    start.rax = status_ | (depth_ > 1 ? kNested : 0);
    start.orig_rax = -1;
    thread_.set_registers(start);
    thread_.set_vector_registers(vectors);
    return why_;
  }

 private:
  static constexpr uint32_t kExplicit = 1, kCapacity = 8, kNested = 32;
  static constexpr size_t kMostWrittenLines = 736;
  static constexpr unsigned kMostDepth = 7, kMostSteps = 20000, kMostTicks = 3;

  void abort(const char* why, uint32_t status = 0) {
    why_ = why;
    status_ = status;
  }

  // PAUSE, VZEROUPPER, x87, and the XSAVE family, which the lazy binding of a symbol uses.
  static bool always_aborts(uint64_t code) {
    if (Opcode{0x90f3, 2}.starts(code) || Opcode{0x77f8c5, 3}.starts(code)) return true;
    if ((code & 0xf0) == 0x40) code >>= 8;  // a REX prefix
    if ((code & 0xf8) == 0xd8) return true;
    const unsigned extension = code >> 19 & 7;
    const bool has_memory_operand = (code >> 22 & 3) != 3;
    if (Opcode{0xae0f, 2}.starts(code)) return has_memory_operand && extension / 2 != 1;
    return Opcode{0xc70f, 2}.starts(code) && has_memory_operand && extension >= 3 && extension <= 5;
  }

  void step() {
    const uint64_t code = thread_.code_at(thread_.registers().rip);
    if (always_aborts(code) || kSyscall.starts(code)) return abort("an instruction");
    if (++steps_ > kMostSteps) return abort("an interrupt");
    advance(PTRACE_SINGLESTEP);
  }

  // It may be spinning for a stopped thread. By its own CPU time, so that load aborts nothing.
  bool is_late() { return is_late_ = thread_.user_time_ticks() >= first_tick_ + kMostTicks; }

  void advance(__ptrace_request how) {
    const Stop stop = threads_.run(thread_, how, [this] { return is_late(); });
    if (stop.event() != 0) {
      if (is_late_) abort("an interrupt");
    } else if (stop.signal() == (SIGTRAP | 0x80)) {
      skip_system_call();
    } else if (stop.signal() != SIGTRAP || how != PTRACE_SINGLESTEP) {
      if (stop.signal() != SIGILL || !emulate(thread_.registers())) take_signal(stop.signal());
    }
  }

  void skip_system_call() {
    user_regs_struct registers = thread_.registers();
    registers.orig_rax = -1;
    thread_.set_registers(registers);
    while (threads_.run(thread_, PTRACE_SYSCALL).event() != 0) continue;
    abort("a system call");
  }

  // An exception of the transaction's own vanishes with it.
  void take_signal(int signal) {
    siginfo_t details{};
    ptrace(PTRACE_GETSIGINFO, thread_.id, 0, &details);
    const bool is_exception = signal == SIGSEGV || signal == SIGILL || signal == SIGFPE ||
                              signal == SIGBUS || signal == SIGTRAP;
    if (!is_exception || details.si_code <= 0) threads_.hold_signal(signal);
    abort("a signal");
  }

  // False if the next instruction is not RTM's.
  bool emulate(user_regs_struct registers) {
    const uint64_t code = thread_.code_at(registers.rip);
    if (kXbegin.starts(code)) {
      if (++depth_ > kMostDepth) abort("nesting");
    } else if (kXend.starts(code)) {
      --depth_;
    } else if (kXtest.starts(code)) {
      registers.eflags &= ~kArithmeticFlags;
    } else if (kXabort.starts(code)) {
      abort("xabort", kExplicit | (code >> 16 & 0xff) << 24);
    } else {
      return false;
    }
    registers.rip += kXbegin.starts(code) ? kXbeginLength : kOtherLength;
    thread_.set_registers(registers);
    return true;
  }

  Threads& threads_;
  Tracee thread_;
  uint64_t first_tick_ = thread_.user_time_ticks();
  unsigned depth_ = 0;
  unsigned steps_ = 0;
  bool is_late_ = false;
  const char* why_ = nullptr;
  uint32_t status_ = 0;
};
