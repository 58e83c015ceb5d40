// usage: with-rtm PROGRAM [ARGUMENT...]
// Runs the program and its descendants as on a CPU with RTM, by tracing them. On such a CPU it just
// runs the program. The exit status is the program's, or 77 if this machine can do neither.
//
// A transaction runs while the process's other threads are stopped, so there are no conflicts. An
// abort restores all registers and memory. Its causes are xabort, a system call, a signal, a page
// fault, too many changed lines and too much time.
//   RTM_BUDGET=n  after n transactions in a process, each xbegin fails at once (default 200)
//   RTM_STEP=1    slow: also aborts on the instructions that the CPU refuses in a transaction
//   RTM_LOG=1     prints each outcome
#include <asm/prctl.h>
#include <cpuid.h>
#include <sys/time.h>

#include <cstdio>
#include <cstdlib>

#include "transaction.hpp"

namespace {

constexpr int kSkipped = 77, kFailed = 125;
constexpr Opcode kCpuid{0xa20f, 2};
// Past the budget, these replace xbegin and xtest, so that the program runs at full speed.
constexpr Opcode kClearEax{0x9000000000b8, 6}, kSetZeroFlag{0xc03948, 3};

long setting(const char* name, long usual) {
  const char* text = getenv(name);
  return text != nullptr ? atol(text) : usual;
}

[[noreturn]] void skip(const char* why) {
  printf("with-rtm: skipped, because %s\n", why);
  exit(kSkipped);
}

[[noreturn]] void become(char** command) {
  execvp(command[0], command);
  perror(command[0]);
  _exit(kFailed);
}

enum Xbegin { kCommits, kAlwaysAborts, kTraps };

Xbegin what_xbegin_does() {
  const pid_t child = fork();
  if (child == 0) {
    signal(SIGILL, [](int /*signal*/) { _exit(kTraps); });
    for (int tries = 0; tries < 100; ++tries) {
      uint32_t status = UINT32_MAX;
      asm volatile("xbegin 1f\n\txend\n1:" : "+a"(status));
      if (status == UINT32_MAX) _exit(kCommits);
    }
    _exit(kAlwaysAborts);
  }
  int status = 0;
  waitpid(child, &status, 0);
  return static_cast<Xbegin>(WEXITSTATUS(status));
}

pid_t start_traced(char** command) {
  int ready[2];
  if (pipe2(ready, O_CLOEXEC) != 0) exit(kFailed);
  const pid_t child = fork();
  if (child < 0) exit(kFailed);
  close(ready[child == 0 ? 1 : 0]);
  if (char none = 0; child == 0) read(ready[0], &none, 1) == 0 ? become(command) : _exit(kFailed);
  constexpr long kOptions = PTRACE_O_TRACECLONE | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK |
                            PTRACE_O_TRACEEXEC | PTRACE_O_TRACEEXIT | PTRACE_O_TRACESYSGOOD |
                            PTRACE_O_EXITKILL;
  if (ptrace(PTRACE_SEIZE, child, 0, kOptions) != 0) {
    kill(child, SIGKILL);
    skip("this process may not trace its child");
  }
  close(ready[1]);
  return child;
}

// They cut short a wait for a transaction that does not end.
void start_ticks() {
  struct sigaction action = {};
  action.sa_handler = [](int /*signal*/) {};
  sigaction(SIGALRM, &action, nullptr);
  const itimerval period{{0, 30'000}, {0, 30'000}};
  setitimer(ITIMER_REAL, &period, nullptr);
}

class Emulator {
 public:
  int run_until_exit_of(pid_t child) {
    for (Stop stop{}; threads_.next(stop);) {
      if (stop.has_exited() && stop.thread == child) {
        return WIFEXITED(stop.status) ? WEXITSTATUS(stop.status) : 128 + WTERMSIG(stop.status);
      }
      try {
        if (!stop.has_exited()) threads_.resume({stop.thread}, handle(stop));
      } catch (Killed) {
        continue;
      }
    }
    return kFailed;
  }

 private:
  // These two give the signal to deliver, or 0.
  int handle(Stop stop) {
    const Tracee thread{stop.thread};
    if (stop.event() == PTRACE_EVENT_EXEC) {
      threads_.run(thread, PTRACE_SYSCALL);
      threads_.call(thread, SYS_arch_prctl, ARCH_SET_CPUID, 0);  // cpuid now gives SIGSEGV
    }
    if (stop.event() != 0) return 0;
    if (stop.signal() == SIGILL) return emulate_outside_transaction(thread);
    return stop.signal() == SIGSEGV && emulate_cpuid(thread) ? 0 : stop.signal();
  }

  int emulate_outside_transaction(Tracee thread) {
    user_regs_struct registers = thread.registers();
    const uint64_t code = thread.code_at(registers.rip);
    long& transactions = threads_.process_of(thread).transactions;
    threads_.stop_others(thread);
    if (kXbegin.starts(code) && transactions++ < budget_) {
      const char* why = Transaction(threads_, thread).run(steps_);
      if (logs_) fprintf(stderr, "with-rtm: %s\n", why != nullptr ? why : "a commit");
      return 0;
    }
    if (kXbegin.starts(code)) {
      const uint64_t fallback = fallback_of(thread, registers.rip);
      if (fallback == registers.rip + kXbeginLength) thread.patch(registers.rip, kClearEax);
      registers.rax = 0;
      registers.rip = fallback;
    } else if (kXtest.starts(code)) {
      if (transactions > budget_) thread.patch(registers.rip, kSetZeroFlag);
      registers.eflags = (registers.eflags & ~kArithmeticFlags) | kZeroFlag;
      registers.rip += kOtherLength;
    } else if (kXabort.starts(code)) {
      registers.rip += kOtherLength;
    } else if (!kClearEax.starts(code) && !kSetZeroFlag.starts(code)) {  // patched since it stopped
      return kXend.starts(code) ? SIGSEGV : SIGILL;
    }
    thread.set_registers(registers);
    return 0;
  }

  // The loader is not told of RTM, so glibc does not use it.
  bool emulate_cpuid(Tracee thread) {
    user_regs_struct registers = thread.registers();
    if (!kCpuid.starts(thread.code_at(registers.rip))) return false;
    const auto leaf = static_cast<uint32_t>(registers.rax);
    const auto subleaf = static_cast<uint32_t>(registers.rcx);
    const Range loader = threads_.process_of(thread).loader;
    const bool is_loader = registers.rip >= loader.begin && registers.rip < loader.end;
    uint32_t eax = 0, ebx = 0, ecx = 0, edx = 0;
    __cpuid_count(leaf, subleaf, eax, ebx, ecx, edx);
    registers.rax = eax;
    registers.rbx = ebx | (leaf == 7 && subleaf == 0 && !is_loader ? bit_RTM : 0);
    registers.rcx = ecx;
    registers.rdx = edx;
    registers.rip += kCpuid.length;
    thread.set_registers(registers);
    return true;
  }

  const long budget_ = setting("RTM_BUDGET", 200);
  const bool steps_ = setting("RTM_STEP", 0) != 0;
  const bool logs_ = setting("RTM_LOG", 0) != 0;
  Threads threads_;
};

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2) {
    fputs("usage: with-rtm PROGRAM [ARGUMENT...]\n", stderr);
    return 2;
  }
  const Xbegin xbegin = what_xbegin_does();
  if (xbegin == kCommits) become(argv + 1);
  if (xbegin == kAlwaysAborts) skip("this CPU aborts each transaction itself");
  if (syscall(SYS_arch_prctl, ARCH_SET_CPUID, 1) != 0) skip("this CPU cannot trap cpuid");
  if (Tracee{getpid()}.present_pages().empty()) skip("it needs /proc and Linux 6.7");
  const pid_t child = start_traced(argv + 1);
  start_ticks();
  return Emulator().run_until_exit_of(child);
}
