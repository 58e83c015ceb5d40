// The traced threads, and how the tracer stops them and waits for them.
#pragma once

#include <sys/syscall.h>
#include <sys/wait.h>

#include <cerrno>
#include <csignal>
#include <deque>
#include <map>

#include "tracee.hpp"

// A status from waitpid.
struct Stop {
  pid_t thread;
  int status = 0;

  bool has_exited() const { return !WIFSTOPPED(status); }
  int event() const { return status >> 16; }
  int signal() const { return WSTOPSIG(status); }
};

// Thrown when the thread in hand is killed.
struct Killed {};

struct Process {
  long transactions = 0;
  Range loader;              // the code of ld.so
  uint64_t system_call = 0;  // the address of such an instruction in it
};

class Threads {
 public:
  // Of any thread. False if none is left.
  bool next(Stop& stop) {
    if (!postponed_.empty()) {
      stop = postponed_.front();
      postponed_.pop_front();
    } else if (stop = wait_for(-1); stop.thread < 0) {
      return false;
    }
    if (stop.has_exited() || stop.event() == PTRACE_EVENT_EXEC) {
      threads_.erase(stop.thread);
      processes_.erase(stop.thread);
    }
    if (stop.has_exited()) return true;
    Thread& thread = threads_[stop.thread];
    if (thread.process == 0) thread.process = Tracee{stop.thread}.process();
    thread.is_stopped = true;
    thread.is_exiting |= stop.event() == PTRACE_EVENT_EXIT;
    return true;
  }

  void resume(Tracee thread, int signal = 0) {
    for (const int held : held_signals_) tgkill(threads_[thread.id].process, thread.id, held);
    held_signals_.clear();
    threads_[thread.id].is_stopped = false;
    ptrace(PTRACE_CONT, thread.id, 0, signal);
  }

  // Lets one thread run until it stops again. At each SIGALRM meanwhile, is_late() may stop it.
  template <class IsLate>
  Stop run(Tracee thread, __ptrace_request how, IsLate is_late) {
    ptrace(how, thread.id, 0, 0);
    Stop stop{thread.id};
    while (waitpid(thread.id, &stop.status, __WALL) < 0) {
      if (errno != EINTR) throw Killed();
      if (is_late()) ptrace(PTRACE_INTERRUPT, thread.id, 0, 0);
    }
    if (!stop.has_exited() && stop.event() != PTRACE_EVENT_EXIT) return stop;
    postponed_.push_back(stop);
    throw Killed();
  }
  Stop run(Tracee thread, __ptrace_request how) {
    return run(thread, how, [] { return false; });
  }

  // Until the thread in hand resumes.
  void hold_signal(int signal) { held_signals_.push_back(signal); }

  // They go on once next() has given their stops.
  void stop_others(Tracee self) {
    const pid_t process = threads_[self.id].process;
    for (auto& [id, other] : threads_) {
      const bool never_stops = other.is_exiting && id == process;
      if (other.process != process || other.is_stopped || never_stops) continue;
      ptrace(PTRACE_INTERRUPT, id, 0, 0);
      if (const Stop stop = wait_for(id); stop.thread == id) postponed_.push_back(stop);
      other.is_stopped = true;
    }
  }

  Process& process_of(Tracee thread) {
    Process& process = processes_[threads_[thread.id].process];
    if (process.system_call != 0) return process;
    for (const Mapping& mapping : thread.mappings()) {
      if (!mapping.is_executable() || mapping.file.find("/ld-") == std::string::npos) continue;
      process.loader = {mapping.begin, mapping.end};
      process.system_call = mapping.begin + thread.read(mapping).find("\x0f\x05");
    }
    return process;
  }

  // Has the thread make a system call, and puts its registers back.
  void call(Tracee thread, long number, uint64_t first, uint64_t second, uint64_t third = 0) {
    const user_regs_struct saved = thread.registers();
    user_regs_struct registers = saved;
    registers.rip = process_of(thread).system_call;
    if (registers.rip == 0) return;  // a static program
    registers.rax = number;
    registers.orig_rax = -1;
    registers.rdi = first;
    registers.rsi = second;
    registers.rdx = third;
    thread.set_registers(registers);
    while (thread.registers().rip == registers.rip) {
      const Stop stop = run(thread, PTRACE_SINGLESTEP);
      if (stop.event() == 0 && stop.signal() != SIGTRAP) hold_signal(stop.signal());
    }
    thread.set_registers(saved);
  }

 private:
  struct Thread {
    pid_t process = 0;
    bool is_stopped = false;
    bool is_exiting = false;
  };

  static Stop wait_for(pid_t thread) {
    Stop stop{};
    do stop.thread = waitpid(thread, &stop.status, __WALL);
    while (stop.thread < 0 && errno == EINTR);
    return stop;
  }

  std::map<pid_t, Thread> threads_;
  std::map<pid_t, Process> processes_;
  std::deque<Stop> postponed_;
  std::vector<int> held_signals_;
};
