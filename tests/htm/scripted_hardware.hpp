// Stands in for real hardware on one thread. A begin forks: the child is the transaction, and an
// abort ends it, so the parent finds every register and every byte of memory as they were.
#pragma once

#include <sys/mman.h>
#include <sys/wait.h>
#include <tm/tm.h>
#include <unistd.h>

#include <cstdio>

#include "engines/htm/choice.hpp"
#include "unit/unit.hpp"

namespace libtm::core::htm {

class ScriptedHardware final : public Hardware {
 public:
  // Becomes the engine's hardware. The first `count` begins fail with `why`.
  explicit ScriptedHardware(Abilities abilities = {}, Abort why = Abort::none, int count = 0)
      : why_(why), failures_left_(count) {
    TM_THREAD_ENTER();
    abilities_ = abilities;
    hardware = this;
  }

  Abort begin(const uint64_t* lock) override {
    const Abort why = start();
    if (why == Abort::none && *lock != 0) abort(Abort::lock_held);
    return why;
  }

  Abort begin_rollback_only() override { return start(); }
  void commit() override { --nesting_; }
  bool is_active() override { return nesting_ != 0; }

  void abort(Abort why) override {
    *verdict_ = why;
    _exit(0);
  }

  int begins = 0;
  void (*after_abort)() = nullptr;

 private:
  Abort start() {
    if (nesting_ == 0) {
      ++begins;
      if (failures_left_-- > 0) return why_;
      if (const Abort why = fork_transaction(); why != Abort::none) return why;
    }
    ++nesting_;
    return Abort::none;
  }

  Abort fork_transaction() {
    verdict_ = static_cast<Abort*>(
        mmap(nullptr, sizeof(Abort), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0));
    assert_true(verdict_ != MAP_FAILED);
    fflush(nullptr);
    const pid_t child = _Fork();  // without libtm's handlers
    assert_true(child >= 0);
    if (child == 0) return Abort::none;
    int status = 0;
    waitpid(child, &status, 0);
    // A child that committed has run the rest of the program.
    if (*verdict_ == Abort::none) _exit(WIFEXITED(status) ? WEXITSTATUS(status) : 1);
    if (after_abort != nullptr) after_abort();
    return *verdict_;
  }

  Abort why_;
  int failures_left_;
  int nesting_ = 0;
  Abort* verdict_ = nullptr;
};

// How much a statistic has grown since this was made.
class Growth {
 public:
  explicit Growth(const char* name) : name_(name), before_(tm_stat(name)) {}
  uint64_t operator()() const { return tm_stat(name_) - before_; }

 private:
  const char* name_;
  uint64_t before_;
};

}  // namespace libtm::core::htm
