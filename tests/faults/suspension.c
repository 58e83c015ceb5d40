/* While a thread is suspended inside a transaction, each other thread either goes on or says on
 * stderr that it has stalled. Nothing is lost when the thread resumes. */
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include <tm/tm.h>

#include "ledger.h"

TEST_CASE("suspension", "");

/* stderr is a file here; see run_self(). */
static off_t end_of_stderr(void) { return lseek(STDERR_FILENO, 0, SEEK_CUR); }

static bool has_stalled_since(off_t position) {
  char text[4096] = {0};
  require(pread(STDERR_FILENO, text, sizeof text - 1, position) >= 0, "read stderr");
  return strstr(text, "libtm: stalled") != NULL;
}

static void expect_scenario_passes(const char* name) {
  const child_result child = run_self(name, SETTINGS("TM_STALL_SECONDS=0.002"));
  EXPECT_EXIT(child, EXIT_SUCCESS);
}

/* ---- Blocked between two accesses, against each kind of operation that may have to wait ---- */

typedef enum operation {
  READ,
  WRITE,
  REDUCE,
  IRREVOCABLE,
  ORDERED,
  QUIESCE,
  FORK,
  KINDS
} operation;

typedef struct standoff {
  operation operation;
  long first, second;
  test_flag blocked, finished;
} standoff;

static void block_half_way(standoff* state) {
  const off_t position = end_of_stderr();
  if (state->operation == ORDERED) {
    TM_BEGIN_ORD(1);
  } else {
    TM_BEGIN();
  }
  TM_WRITE(state->first, TM_READ(state->first) + 1);
  raise_flag(&state->blocked);
  while (!is_raised(&state->finished) && !has_stalled_since(position)) let_others_run();
  TM_WRITE(state->second, TM_READ(state->second) + 1);
  TM_END();
}

static void fork_and_compare(const standoff* state) {
  const pid_t child = fork();
  if (child == 0) _exit(state->first != state->second);
  int status;
  EXPECT(waitpid(child, &status, 0) == child && status == 0);
}

static void interfere(standoff* state) {
  const operation kind = state->operation;
  if (kind == QUIESCE) return TM_QUIESCE();
  if (kind == FORK) return fork_and_compare(state);
  if (kind == ORDERED) {
    TM_BEGIN_ORD(2);
  } else {
    TM_BEGIN();
  }
  if (kind == IRREVOCABLE) TM_IRREVOCABLE();
  if (kind == REDUCE) {
    TM_RDX(state->first, 1, TM_ADD);
    TM_RDX(state->second, 1, TM_ADD);
  } else {
    const long value = TM_READ(state->first);
    EXPECT_EQ(TM_READ(state->second), value);
    if (kind != READ) {
      TM_WRITE(state->first, value + 1);
      TM_WRITE(state->second, value + 1);
    }
  }
  TM_END();
}

static void block_or_interfere(const test_thread* self) {
  standoff* state = self->shared;
  if (self->id == 0) return block_half_way(state);
  await_flag(&state->blocked);
  interfere(state);
  raise_flag(&state->finished);
}

SCENARIO(blocked_thread) {
  for (operation kind = READ; kind < KINDS; kind++) {
    standoff state = {.operation = kind};
    run_plain_threads(2, block_or_interfere, &state);
    EXPECT_EQ(state.first, kind >= WRITE && kind <= ORDERED ? 2 : 1);
    EXPECT_EQ(state.second, state.first);
  }
}

TEST(nobody_waits_in_silence_for_a_blocked_thread) { expect_scenario_passes("blocked_thread"); }

/* ---- Stopped by a signal at any instruction, those of a commit included ---- */

enum { VICTIM, BYSTANDER, CONTROLLER, ROLES };

static pthread_t victim;
static long transfers[ROLES];
static long stops, resumptions;
static test_flag done;

static long peek(const long* counter) { return __atomic_load_n(counter, __ATOMIC_SEQ_CST); }
static long bump(long* counter) { return __atomic_add_fetch(counter, 1, __ATOMIC_SEQ_CST); }

static void stand_still(int signal_number) {
  (void)signal_number;
  const int saved_errno = errno;
  for (const long stop = bump(&stops); peek(&resumptions) < stop;) let_others_run();
  errno = saved_errno;
}

static void await_transfers(int role, long count) {
  for (const long goal = peek(&transfers[role]) + count; peek(&transfers[role]) < goal;) {
    let_others_run();
  }
}

static void stop_and_watch(long stop) {
  /* A stall is reported once, so the last one must be over. */
  const off_t position = end_of_stderr();
  await_transfers(VICTIM, 2);
  await_transfers(BYSTANDER, 2);
  pthread_kill(victim, SIGUSR1);
  while (peek(&stops) < stop) let_others_run();
  const long goal = peek(&transfers[BYSTANDER]) + 50;
  while (peek(&transfers[BYSTANDER]) < goal && !has_stalled_since(position)) let_others_run();
  bump(&resumptions);
}

static void play_role(const test_thread* self) {
  if (self->id == CONTROLLER) {
    await_transfers(VICTIM, 1);
    for (long stop = 1; stop <= scaled(8); stop++) stop_and_watch(stop);
    return raise_flag(&done);
  }
  if (self->id == VICTIM) victim = pthread_self();
  for (uint64_t random = test_seed() + self->id; !is_raised(&done); audit()) {
    transfer(&random);
    if (bump(&transfers[self->id]) % 64 == 0 && self->id == BYSTANDER) let_others_run();
  }
}

SCENARIO(stopped_thread) {
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = stand_still}, NULL);
  run_plain_threads(ROLES, play_role, NULL);
  EXPECT_EQ(audit(), transfers[VICTIM] + transfers[BYSTANDER]);
}

TEST(nobody_waits_in_silence_for_a_stopped_thread) { expect_scenario_passes("stopped_thread"); }
