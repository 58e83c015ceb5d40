/* A read meets a commit that is half written. A page fault holds the writer there. */
#include <signal.h>
#include <sys/mman.h>

#include <tm/tm.h>

#include "support/suite.h"

/* ThreadSanitizer deadlocks if a handler synchronizes while an atomic store is faulting. */
TEST_CASE("write-back", "interleavings busy-handlers");

enum { PAGE = 65536 }; /* a multiple of every target's page size */

static long* tripwire;                   /* read-only until the writer stores to it */
static _Alignas(256) long before, after; /* written before and after the tripwire */
static long* read_second;
static test_flag has_read, is_half_written, is_reading_again, has_read_again;

static void hold_the_writer(int signal) {
  (void)signal;
  raise_flag(&is_half_written);
  await_flag_if(engine_has(WRITERS_PASS_READERS), &is_reading_again);
  await_flag_briefly(&has_read_again);
  mprotect(tripwire, PAGE, PROT_READ | PROT_WRITE);
}

static void write_or_read(const test_thread* self) {
  if (self->id == 0) {
    await_flag_if(engine_has(WRITERS_PASS_READERS), &has_read);
    TM_BEGIN();
    TM_WRITE(before, 1);
    TM_WRITE(*tripwire, 1);
    TM_WRITE(after, 1);
    TM_END();
    return;
  }
  TM_BEGIN_RO();
  const long first = TM_READ(*(read_second == &before ? &after : &before));
  raise_flag(&has_read);
  await_flag_if(engine_has(WRITERS_PASS_READERS), &is_half_written);
  raise_flag(&is_reading_again);
  const long second = TM_READ(*read_second);
  EXPECT(first == second || !reads_are_consistent());
  TM_END();
  raise_flag(&has_read_again);
  EXPECT_EQ(first, second);
}

/* Algorithm 4 of the ReduxSTM thesis checks for invalidation before it waits out a commit. */
LOOP_TEST(a_read_that_waits_for_a_commit_notices_that_it_is_doomed, 2) {
  read_second = _i ? &before : &after;
  tripwire = mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  require(tripwire != MAP_FAILED, "mmap");
  const struct sigaction once = {.sa_handler = hold_the_writer, .sa_flags = SA_RESETHAND};
  sigaction(SIGSEGV, &once, NULL);
  run_threads(2, write_or_read, NULL);
  EXPECT(before == 1 && *tripwire == 1 && after == 1);
}
