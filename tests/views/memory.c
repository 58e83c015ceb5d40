/* Memory follows the pages touched, whatever the system lets libtm find out. */
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "viewing.h"

TEST_CASE("memory", "large");

enum { MEGABYTE = 1 << 20, COUNT = 64 * MEGABYTE, PLACES = 20 };

static bool is_old_kernel;

/* In place of the C library's. Before Linux 6.7, a page map can only be read. */
int ioctl(int file, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  if (!is_old_kernel) return (int)syscall(SYS_ioctl, file, request, argument);
  errno = ENOTTY;
  return -1;
}

static long* new_array(void) {
  long* cells = mmap(NULL, COUNT * sizeof(long), PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  require(cells != MAP_FAILED, "mmap");
  madvise(cells, COUNT * sizeof(long), MADV_NOHUGEPAGE);
  return cells;
}

static int op;
static long step;

static void touch_sparsely(const test_thread* self) {
  long* mine = TM_VIEW((long*)self->shared);
  for (long k = 0; k < PLACES; k++) {
    long* cell = &mine[k * (COUNT / PLACES)];
    *cell = op == TM_ADD ? *cell - 1 : -2 * step;
    /* Where there is swap, the merge must find the page there. */
    if (k % 2 == 0) madvise((void*)((uintptr_t)cell & -getpagesize()), 1, MADV_PAGEOUT);
  }
}

static void run_sparse_step(long* cells) {
  step++;
  TM_SPLIT(cells, COUNT, op);
  run_plain_threads(2, touch_sparsely, cells);
  TM_MERGE(cells);
  for (long k = 0; k < PLACES; k++) EXPECT_EQ(cells[k * (COUNT / PLACES)], -2 * step);
}

LOOP_TEST(a_huge_array_costs_what_is_touched, 4) {
  SKIP_UNLESS(!is_instrumented());
  is_old_kernel = _i >= 2;
  op = _i % 2 == 0 ? TM_ADD : TM_MIN;
  long* cells = new_array();
  const long before = memory_bytes("VmHWM");
  for (int i = 0; i < 3; i++) run_sparse_step(cells);
  EXPECT(memory_bytes("VmHWM") - before < 24 * MEGABYTE);
}

static void add_far_apart(const test_thread* self) {
  long* mine = TM_VIEW((long*)self->shared);
  for (long i = 0; i < view_sizes[3]; i += 9999) mine[i] = op == TM_ADD ? mine[i] - 1 : -2 * step;
}

/* With no descriptor to spare, there is neither /proc nor a file for the identity. */
LOOP_TEST(it_needs_no_files, 2) {
  op = _i == 0 ? TM_ADD : TM_MIN;
  long* cells = calloc(view_sizes[3], sizeof *cells);
  struct rlimit files;
  getrlimit(RLIMIT_NOFILE, &files);
  require(setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, files.rlim_max}) == 0, "setrlimit");
  for (step = 1; step <= 12; step++) {
    TM_SPLIT(cells, view_sizes[3], op);
    run_plain_threads(2, add_far_apart, cells);
    TM_MERGE(cells);
  }
  setrlimit(RLIMIT_NOFILE, &files);
  for (long i = 0; i < view_sizes[3]; i++) EXPECT_EQ(cells[i], i % 9999 == 0 ? -24 : 0);
  free(cells);
}

static long window_begin, window_count, faults;

static long faults_of_this_thread(void) {
  struct rusage usage;
  getrusage(RUSAGE_THREAD, &usage);
  return usage.ru_minflt;
}

static void fill_window(const test_thread* self) {
  long* mine = TM_VIEW((long*)self->shared) + window_begin;
  const long before = faults_of_this_thread();
  for (long i = 0; i < window_count; i += 512) mine[i] = 1;
  faults = faults_of_this_thread() - before;
}

static void run_window(long* cells, long begin, long count) {
  window_begin = begin;
  window_count = count;
  TM_SPLIT(cells, COUNT, TM_ADD);
  run_plain_threads(1, fill_window, cells);
  TM_MERGE(cells);
  EXPECT(cells[begin] > 0);
}

TEST(pages_stay_while_they_are_used) {
  SKIP_UNLESS(!is_instrumented());
  long* cells = new_array();
  run_window(cells, 0, 2L * MEGABYTE);
  const long first_faults = faults;
  run_window(cells, 0, 2L * MEGABYTE);
  EXPECT(faults < first_faults / 4);
  const long while_used = memory_bytes("VmRSS");
  for (int i = 0; i < 10; i++) run_window(cells, 0, 1);
  EXPECT(while_used - memory_bytes("VmRSS") > 12L * MEGABYTE);
  run_window(cells, 512, 1024);
  EXPECT(cells[0] == 12 && cells[512] == 3 && cells[2048] == 2);
}

static void limit_address_space(const test_thread* self) {
  long* cells = self->shared;
  TM_RDX(cells[0], 1, TM_ADD);
  const rlim_t most = memory_bytes("VmSize") + 100L * MEGABYTE;
  require(setrlimit(RLIMIT_AS, &(struct rlimit){most, most}) == 0, "setrlimit");
  EXPECT(TM_TRY_VIEW(cells) == NULL);
  TM_RDX(cells[COUNT - 1], 2, TM_ADD);
  if (step != 0) *TM_VIEW(cells) += 1;
}

static void lack_memory(void* unused) {
  (void)unused;
  long* cells = new_array();
  TM_SPLIT(cells, COUNT, TM_ADD);
  run_threads(1, limit_address_space, cells);
  TM_MERGE(cells);
  EXPECT(cells[0] == 1 && cells[COUNT - 1] == 2);
}

TEST(without_memory_nothing_is_lost_in_silence) {
  SKIP_UNLESS(!is_instrumented());
  child_result child = run_forked(lack_memory, NULL);
  EXPECT_EXIT(child, 0);
  step = 1;
  child = run_forked(lack_memory, NULL);
  expect_misuse(&child, "out of memory for a view");
}
