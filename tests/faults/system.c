/* What the library asks of the system stays hidden from the program, and may be refused. */
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <tm/tm.h>

#include "ledger.h"

TEST_CASE("system", "");

static long words[4096];
static test_flag is_inside, has_stalled;

static void write_word(int64_t i, void* unused) {
  (void)unused;
  TM_WRITE(words[i], i);
}

static void use_everything(const test_thread* self) {
  errno = EDOM;
  for (int round = 0; round < 40; round++) {
    TM_BEGIN();
    for (int i = 0; i < LENGTH_OF(words); i += 8) TM_RDX(words[i], 1, TM_ADD);
    TM_FREE(TM_MALLOC(1 << 16));
    if (round == 20) TM_IRREVOCABLE();
    TM_END();
  }
  TM_QUIESCE();
  if (self->id == 0) tm_parallel_for(0, 64, 1, write_word, NULL);
  TM_THREAD_EXIT();
  EXPECT_EQ(errno, EDOM);
}

SCENARIO(keep_errno) { run_plain_threads(2, use_everything, NULL); }

TEST(errno_survives) {
  const child_result child = run_self("keep_errno", SETTINGS("TM_PIN=compact", "TM_PROFILE=1"));
  EXPECT_EXIT(child, 0);
}

static void* commit_with_a_cancellation_pending(void* unused) {
  await_flag(&is_inside);
  pthread_cancel(pthread_self());
  TM_BEGIN();
  TM_WRITE(words[0], TM_READ(words[0]) + 1);
  TM_END();
  pthread_testcancel();
  return unused;
}

SCENARIO(stall_with_a_cancellation_pending) {
  pthread_t thread;
  capture_stderr();
  require(pthread_create(&thread, NULL, commit_with_a_cancellation_pending, NULL) == 0, "create");
  TM_BEGIN();
  TM_IRREVOCABLE();
  raise_flag(&is_inside);
  echo_message_with("stalled");
  TM_END();
  void* result = NULL;
  pthread_join(thread, &result);
  EXPECT(result == PTHREAD_CANCELED && words[0] == 1);
}

TEST(no_call_is_a_cancellation_point) {
  const child_result child = run_self("stall_with_a_cancellation_pending",
                                      SETTINGS("TM_STALL_SECONDS=0.02", "TM_PIN=compact"));
  EXPECT_EXIT(child, 0);
}

static void* commit_and_wait(void* unused) {
  TM_RDX(words[0], 1, TM_ADD);
  raise_flag(&is_inside);
  await_flag(&has_stalled);
  return unused;
}

SCENARIO(join_inside_a_transaction) {
  pthread_t thread;
  require(pthread_create(&thread, NULL, commit_and_wait, NULL) == 0, "pthread_create");
  await_flag(&is_inside);
  TM_BEGIN();
  TM_IRREVOCABLE();
  raise_flag(&has_stalled);
  pthread_join(thread, NULL);
  TM_END();
}

TEST(an_irrevocable_transaction_may_join_a_recorded_thread) {
  char path[] = "/tmp/libtm-join-XXXXXX", setting[64];
  require(close(mkstemp(path)) == 0, "mkstemp");
  for (int is_replay = 0; is_replay < 2; is_replay++) {
    snprintf(setting, sizeof setting, "%s=%s", is_replay ? "TM_REPLAY" : "TM_RECORD", path);
    const child_result child = run_self("join_inside_a_transaction", SETTINGS(setting));
    EXPECT_EXIT(child, 0);
    EXPECT_THAT(strstr(child.err, "TM_REPLAY") == NULL, "stderr has %s", child.err);
  }
  unlink(path);
}

/* False under an emulator, which has no filters. */
static bool refuse_membarrier(void) {
  struct sock_filter rules[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_membarrier, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  const struct sock_fprog filter = {LENGTH_OF(rules), rules};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
         prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0;
}

static void trade_and_quiesce(const test_thread* self) {
  for (int round = 0; round < 5; round++) {
    trade(self, 20);
    TM_QUIESCE();
  }
  TM_BARRIER();
}

TEST(membarrier_may_be_refused_after_the_start) {
  TM_WRITE(words[0], 1);
  SKIP_UNLESS(refuse_membarrier());
  run_threads(3, trade_and_quiesce, NULL);
  EXPECT_EQ(audit(), 300);
}
