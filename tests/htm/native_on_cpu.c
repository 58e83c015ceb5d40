/* What aborts a real transaction on every try, such as a page fault, must not keep later ones out
 * of the hardware. */
#include <link.h>
#include <string.h>
#include <sys/wait.h>

#include "on_cpu.h"

static long counter, position;
static double sum;
static tm_mutex_t mutex = TM_MUTEX_INITIALIZER;

static void add_to(long* word) {
  TM_BEGIN();
  TM_WRITE(*word, TM_READ(*word) + 1);
  TM_END();
}

static void increment(void) { add_to(&counter); }

static void reduce(void) {
  TM_BEGIN();
  TM_RDX(counter, 1, TM_ADD);
  TM_RDX(sum, 0.5, TM_ADD);
  TM_END();
}

static void reduce_in_order(void) {
  TM_BEGIN_ORD(++position);
  TM_RDX(counter, 1, TM_ADD);
  TM_END();
}

static void allocate(void) {
  TM_BEGIN();
  TM_FREE(TM_MALLOC(32));
  TM_END();
}

/* An engine that buffers its writes must hand this over to one that does not. */
static void write_own_frame_in_software(void) {
  long local = 0;
  TM_BEGIN();
  getppid();
  TM_WRITE(local, 1);
  TM_END();
  report("a write to a local", local == 1);
}

/* Each page becomes a mapping of its own, so that a fault maps no neighbour with it. */
static int unmap_code_of_libtm(struct dl_phdr_info* module, size_t size, void* unused) {
  (void)size, (void)unused;
  for (int i = 0; i < module->dlpi_phnum && strstr(module->dlpi_name, "/libtm.so"); i++) {
    const ElfW(Phdr)* segment = &module->dlpi_phdr[i];
    if (segment->p_type != PT_LOAD || (segment->p_flags & PF_W) != 0) continue;
    const uintptr_t begin = module->dlpi_addr + segment->p_vaddr;
    for (uintptr_t page = begin / PAGE; page * PAGE < begin + segment->p_memsz; page++) {
      madvise((void*)(page * PAGE), PAGE, page % 2 != 0 ? MADV_RANDOM : MADV_NORMAL);
      require(madvise((void*)(page * PAGE), PAGE, MADV_DONTNEED) == 0, "madvise");
    }
  }
  return 0;
}

static void check_all(void) {
  register_an_idle_thread();
  counter = 0;
  sum = 0;
  expect_in_hardware("increments", increment);
  long* fresh = untouched_page();
  add_to(fresh);
  expect_in_hardware("after a page fault", increment);
  write_own_frame_in_software();
  expect_in_hardware("after a need for writes in place", increment);
  expect_in_hardware("ordered reductions", reduce_in_order);
  expect_in_hardware("reductions", reduce);
  expect_in_hardware("allocation", allocate);
  const uint64_t elisions = tm_stat("mutex_elisions");
  for (int i = 0; i < 3 * ROUNDS; i++) {
    tm_mutex_lock(&mutex);
    counter++;
    tm_mutex_unlock(&mutex);
  }
  report("elision", tm_stat("mutex_elisions") > elisions);
  report("results", counter == 8 * ROUNDS && sum == 0.5 * ROUNDS && *fresh == 1);
}

static void check_in_child(const char* what) {
  const pid_t child = fork();
  require(child >= 0, "fork");
  if (child == 0) {
    usleep(20000); /* libtm maps its pages at most once in 10 ms */
    dl_iterate_phdr(unmap_code_of_libtm, NULL);
    check_all();
    _exit(failures != 0);
  }
  int status = 0;
  report(what, waitpid(child, &status, 0) == child && status == 0);
}

int main(void) {
  check_in_child("a child that runs the first transaction");
  check_all();
  check_in_child("a child of a process that has run some");
  return failures != 0;
}
