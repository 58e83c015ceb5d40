// The paths that the model cannot take, where an abort goes back into the begin.
#include "engines/htm/elision.hpp"
#include "order/phases.hpp"
#include "scripted_hardware.hpp"

using namespace libtm::core;
using namespace libtm::core::htm;

namespace {

constexpr Abilities kPower8{.suspends = true, .has_rollback_only = true};

long shared, plain, calls;

int reset(void** /*state*/) { return static_cast<int>(shared = plain = calls = 0); }
void count_call(void* /*unused*/) { ++calls; }
void other_thread_arrives() { program_phases.arrive(); }

void accesses_are_plain(void** /*state*/) {
  const ScriptedHardware cpu;
  TM_BEGIN();
  TM_WRITE(shared, 5);
  TM_RDX(shared, 2, TM_ADD);
  plain = shared;
  const bool has_logged = tm_current->undo_log.next != tm_current->undo_log.first ||
                          tm_current->read_log.next != tm_current->read_log.first;
  TM_END();
  assert_int_equal(plain, 7);
  assert_false(has_logged);
}

void a_restart_keeps_plain_stores_and_calls_the_abort_action_once(void** /*state*/) {
  const ScriptedHardware cpu;
  const Growth restarts("aborts_restart");
  TM_BEGIN();
  tm_on_abort(count_call, nullptr);
  TM_WRITE(shared, TM_READ(shared) + 1);
  void* block = TM_MALLOC(16);
  if (++plain == 1) TM_RESTART();
  TM_FREE(block);
  TM_END();
  assert_int_equal(shared, 1);
  assert_int_equal(plain, 2);
  assert_int_equal(calls, 1);
  assert_int_equal(restarts(), 1);
}

void a_cancel_takes_the_else_branch(void** /*state*/) {
  const ScriptedHardware cpu;
  if (TM_TRY()) {
    tm_on_abort(count_call, nullptr);
    TM_WRITE(shared, 1);
    TM_CANCEL();
  } else {
    ++plain;
  }
  assert_int_equal(shared, 0);
  assert_int_equal(plain, 1);
  assert_int_equal(calls, 1);
}

void irrevocable_work_runs_once_and_in_software(void** /*state*/) {
  ScriptedHardware cpu;
  TM_BEGIN();
  TM_IRREVOCABLE();
  plain += cpu.is_active() ? 100 : 1;
  TM_END();
  assert_int_equal(plain, 1);
}

void a_barrier_runs_plain_code_ahead(void** /*state*/) {
  ScriptedHardware cpu(kPower8);
  const Growth commits("commits"), ahead("commits_spec_normal");
  TM_BARRIER_INIT(2);
  TM_BARRIER();
  ++plain;
  TM_WRITE(shared, 1);
  assert_true(cpu.is_active());
  other_thread_arrives();
  TM_WRITE(shared, 2);
  assert_false(cpu.is_active());
  assert_int_equal(plain, 1);
  assert_int_equal(commits(), 2);
  assert_int_equal(ahead(), 2);
}

void an_abort_goes_back_to_the_barrier(void** /*state*/) {
  ScriptedHardware cpu(kPower8);
  cpu.after_abort = other_thread_arrives;
  const Growth commits("commits"), lost("speculations_lost");
  TM_BARRIER_INIT(2);
  TM_BARRIER();
  ++plain;
  TM_RDX(shared, 1, TM_ADD);
  if (cpu.is_active()) cpu.abort(Abort::conflict);
  TM_BARRIER_SYNC();
  assert_int_equal(plain, 1);
  assert_int_equal(shared, 1);
  assert_int_equal(commits(), 1);
  assert_int_equal(lost(), 1);
}

void a_barrier_with_no_transaction_after_it_counts_no_commit(void** /*state*/) {
  ScriptedHardware cpu(kPower8, Abort::conflict, 3);
  const Growth commits("commits");
  TM_BARRIER_INIT(2);
  TM_BARRIER();
  assert_int_equal(cpu.begins, 4);
  other_thread_arrives();
  TM_BARRIER_SYNC();
  assert_false(cpu.is_active());
  assert_int_equal(commits(), 0);
}

void an_elided_mutex_is_never_written(void** /*state*/) {
  ScriptedHardware cpu({}, Abort::conflict, 2);
  tm_mutex_t mutex = TM_MUTEX_INITIALIZER;
  lock_or_elide(mutex, &cpu);
  assert_true(cpu.is_active() && mutex.held == 0);
  assert_true(unlock(mutex, &cpu) == Unlocked::elided);
  assert_true(unlock(mutex, &cpu) == Unlocked::was_not_locked);
}

void a_mutex_rests_after_the_hardware_fails(void** /*state*/) {
  ScriptedHardware cpu({}, Abort::capacity, 1);
  tm_mutex_t mutex = TM_MUTEX_INITIALIZER;
  for (int i = 0; i < 5; ++i) {
    lock_or_elide(mutex, &cpu);
    assert_true(unlock(mutex, &cpu) == (i < 4 ? Unlocked::released : Unlocked::elided));
  }
  assert_int_equal(cpu.begins, 2);
}

void trying_an_elided_mutex_fails(void** /*state*/) {
  ScriptedHardware cpu;
  tm_mutex_t mutex = TM_MUTEX_INITIALIZER;
  lock_or_elide(mutex, &cpu);
  assert_false(try_lock(mutex, &cpu));
  assert_true(unlock(mutex, &cpu) == Unlocked::released);
}

}  // namespace

int main() {
  const CMUnitTest tests[] = {
      cmocka_unit_test_setup(accesses_are_plain, reset),
      cmocka_unit_test_setup(a_restart_keeps_plain_stores_and_calls_the_abort_action_once, reset),
      cmocka_unit_test_setup(a_cancel_takes_the_else_branch, reset),
      cmocka_unit_test_setup(irrevocable_work_runs_once_and_in_software, reset),
      cmocka_unit_test_setup(a_barrier_runs_plain_code_ahead, reset),
      cmocka_unit_test_setup(an_abort_goes_back_to_the_barrier, reset),
      cmocka_unit_test_setup(a_barrier_with_no_transaction_after_it_counts_no_commit, reset),
      cmocka_unit_test(an_elided_mutex_is_never_written),
      cmocka_unit_test(a_mutex_rests_after_the_hardware_fails),
      cmocka_unit_test(trying_an_elided_mutex_fails),
  };
  return cmocka_run_group_tests(tests, nullptr, nullptr);
}
