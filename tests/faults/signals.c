/* Signals that interrupt transactions. */
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#include <tm/tm.h>

#include "ledger.h"

TEST_CASE("signals", "");

enum { THREADS = 4 };

static void handle(int signal_number, void (*handler)(int)) {
  const struct sigaction action = {.sa_handler = handler};
  require(sigaction(signal_number, &action, NULL) == 0, "sigaction");
}

/* ---- Without SA_RESTART, so that every sleep of the runtime is cut short ---- */

static pthread_t traders[THREADS];
static test_flag ready[THREADS], done;
static long deliveries, transfers;

static void count_delivery(int signal_number) {
  (void)signal_number;
  __atomic_add_fetch(&deliveries, 1, __ATOMIC_RELAXED);
}

static void signal_or_trade(const test_thread* self) {
  if (self->id != 0) {
    traders[self->id] = pthread_self();
    raise_flag(&ready[self->id]);
    __atomic_add_fetch(&transfers, trade_until(self, &done), __ATOMIC_RELAXED);
    return;
  }
  TM_THREAD_EXIT();
  for (int id = 1; id < THREADS; id++) await_flag(&ready[id]);
  while (__atomic_load_n(&deliveries, __ATOMIC_RELAXED) < scaled(200)) {
    for (int id = 1; id < THREADS; id++) pthread_kill(traders[id], SIGUSR1);
    let_others_run();
  }
  raise_flag(&done);
}

TEST(a_storm_of_signals_changes_nothing) {
  handle(SIGUSR1, count_delivery);
  run_threads(THREADS, signal_or_trade, NULL);
  EXPECT_EQ(audit(), transfers);
}

static void watch_errno(const test_thread* self) {
  errno = EDOM;
  trade(self, scaled(2000));
  EXPECT_EQ(errno, EDOM);
}

TEST(transactions_leave_errno_alone) { run_threads(THREADS, watch_errno, NULL); }

TEST(a_rollback_leaves_the_signal_mask_alone) {
  sigset_t mask;
  sigemptyset(&mask);
  sigaddset(&mask, SIGUSR2);
  volatile int attempts = 0;
  TM_BEGIN();
  if (++attempts == 1) {
    pthread_sigmask(SIG_BLOCK, &mask, NULL);
    TM_RESTART();
  }
  TM_END();
  pthread_sigmask(SIG_SETMASK, NULL, &mask);
  EXPECT(sigismember(&mask, SIGUSR2));
}

/* ---- A page fault in the middle of a write or a commit, as a collector's barrier makes ---- */

static char* guarded_page;

static void unprotect(int signal_number) {
  count_delivery(signal_number);
  mprotect(guarded_page, 1, PROT_READ | PROT_WRITE);
}

TEST(a_handled_page_fault_does_not_disturb_a_commit) {
  const long page_size = sysconf(_SC_PAGESIZE);
  guarded_page = (char*)map_shared(2 * page_size) + page_size;
  long* pair = (long*)guarded_page - 1;
  handle(SIGSEGV, unprotect);
  require(mprotect(guarded_page, 1, PROT_READ) == 0, "mprotect");
  TM_BEGIN();
  TM_WRITE(pair[0], TM_READ(pair[0]) + 1);
  TM_WRITE(pair[1], TM_READ(pair[1]) + 1);
  TM_END();
  EXPECT(pair[0] == 1 && pair[1] == 1 && deliveries == 1);
}
