// Every abort code of both CPUs, through the engine's own retry loop.
#include "engines/htm/retries.hpp"
#include "scripted_hardware.hpp"

using namespace libtm::core::htm;

namespace {

constexpr int kEveryRetry = 9;  // the first try and TM_HTM_RETRIES more
constexpr int kAlways = 1000;

struct Outcome {
  int begins;  // before the fallback, if the hardware keeps giving this code
  const char* counter;
};

constexpr Outcome kConflict{kEveryRetry, "aborts_hardware_conflict"};
constexpr Outcome kTransient{kEveryRetry, "aborts_hardware_interrupt"};
constexpr Outcome kCapacity{1, "aborts_hardware_capacity"};
constexpr Outcome kHopeless{1, "aborts_hardware_other"};
constexpr Outcome kUnexplained{2, "aborts_hardware_other"};
constexpr Outcome kLockHeld{Retries::kLockAborts, "aborts_hardware_lock"};

struct Case {
  uint64_t code;
  Outcome outcome;
};

long counter;

void increment() {
  TM_BEGIN();
  TM_WRITE(counter, TM_READ(counter) + 1);
  TM_END();
}

void expect(Abort why, Outcome outcome) {
  const ScriptedHardware cpu({}, why, kAlways);
  const Growth aborts(outcome.counter), fallbacks("commits_fallback");
  const long before = counter;
  increment();
  assert_int_equal(counter, before + 1);
  assert_int_equal(cpu.begins, outcome.begins);
  assert_int_equal(aborts(), outcome.begins);
  assert_int_equal(fallbacks(), 1);
}

// EAX after xbegin: Intel's Software Developer's Manual, "RTM Abort Status Definition".
void tsx_codes(void** /*state*/) {
  constexpr uint32_t kExplicit = 1, kRetry = 2, kConflicted = 4, kOverflow = 8, kDebug = 16;
  constexpr uint32_t kNested = 32;
  constexpr Case kCases[] = {
      {0, kUnexplained},
      {kRetry, kTransient},
      {kConflicted, kConflict},
      {kConflicted | kRetry, kConflict},
      {kOverflow, kCapacity},
      {kOverflow | kConflicted, kCapacity},
      {kOverflow | kRetry, kTransient},
      {kDebug, kHopeless},
      {kExplicit | uint32_t{kLockHeldCode} << 24, kLockHeld},
      {kExplicit | uint32_t{kNeedsSoftwareCode} << 24, kHopeless},
      {kExplicit, kHopeless},
      {kExplicit | 0xffU << 24, kHopeless},  // somebody else's
  };
  for (const Case& each : kCases) {
    expect(decode_tsx(each.code), each.outcome);
    expect(decode_tsx(each.code | kNested), each.outcome);
  }
  assert_true(decode_tsx(kExplicit | uint32_t{kOutOfTurnCode} << 24) == Abort::out_of_turn);
}

constexpr uint64_t bit(int number) { return uint64_t{1} << (63 - number); }
constexpr uint64_t aborted_with(uint64_t code) { return code << 56 | bit(31); }

// TEXASR in Power ISA 2.07, and the failure codes in Linux's <asm/tm.h>.
void power8_codes(void** /*state*/) {
  constexpr uint64_t kPersistent = bit(7);
  constexpr Case kCases[] = {
      {bit(8) | kPersistent, kHopeless},   // a disallowed instruction
      {bit(9) | kPersistent, kHopeless},   // nesting overflow, which is what qemu reports
      {bit(10) | kPersistent, kCapacity},  // footprint overflow
      {bit(10), kCapacity},
      {bit(11) | kPersistent, kHopeless},  // a conflict with its own suspended access
      {bit(12), kConflict},                // with a plain access
      {bit(13), kConflict},                // with a transaction
      {bit(14), kTransient},               // translation invalidation
      {bit(15), kTransient},               // implementation-specific
      {bit(15) | kPersistent, kHopeless},
      {bit(16), kTransient},  // instruction fetch conflict
      {aborted_with(kLockHeldCode), kLockHeld},
      {aborted_with(kNeedsSoftwareCode), kHopeless},
      {aborted_with(0xe0), kTransient},  // KVM_RESCHED
      {aborted_with(0xe2), kTransient},  // KVM_FAC_UNAV
      {aborted_with(0xde), kTransient},  // RESCHED
      {aborted_with(0xdc), kTransient},  // TLBI
      {aborted_with(0xda), kTransient},  // FAC_UNAV
      {aborted_with(0xd9), kHopeless},   // SYSCALL, persistent
      {aborted_with(0xd6), kTransient},  // MISC
      {aborted_with(0xd4), kTransient},  // SIGNAL
      {aborted_with(0xd3), kHopeless},   // ALIGNMENT, persistent
      {aborted_with(0xd1), kHopeless},   // EMULATE, persistent
  };
  // Suspended, privilege, summary, exact, rollback-only and the level say nothing about the cause.
  constexpr uint64_t kCircumstances = bit(32) | bit(34) | bit(35) | bit(37) | bit(38) | 0xfff;
  for (const Case& each : kCases) {
    expect(decode_power8(each.code | bit(36)), each.outcome);
    expect(decode_power8(each.code | bit(36) | kCircumstances), each.outcome);
  }
  assert_true(decode_power8(aborted_with(kOutOfTurnCode)) == Abort::out_of_turn);
}

void the_last_retry_can_commit_and_the_next_transaction_starts_afresh(void** /*state*/) {
  const Growth commits("commits_hardware");
  for (int i = 0; i < 2; ++i) {
    const ScriptedHardware cpu({}, Abort::conflict, kEveryRetry - 1);
    increment();
  }
  assert_int_equal(commits(), 2);
}

void the_lock_uses_up_no_retries(void** /*state*/) {
  Retries retries(0);
  for (int i = 0; i < 20; ++i) retries.note(Abort::lock_held);
  assert_true(retries.wants_hardware());
}

void hardware_that_never_commits_is_found_out(void** /*state*/) {
  ScriptedHardware useless({}, Abort::unexplained, kAlways), shaky({}, Abort::transient, 5);
  assert_false(ever_commits(useless));
  assert_true(ever_commits(shaky));
}

}  // namespace

int main() {
  const CMUnitTest tests[] = {
      cmocka_unit_test(tsx_codes),
      cmocka_unit_test(power8_codes),
      cmocka_unit_test(the_last_retry_can_commit_and_the_next_transaction_starts_afresh),
      cmocka_unit_test(the_lock_uses_up_no_retries),
      cmocka_unit_test(hardware_that_never_commits_is_found_out),
  };
  return cmocka_run_group_tests(tests, nullptr, nullptr);
}
