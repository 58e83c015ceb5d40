/* A program outside the tree, on the interface that -DSTAMP or -DTINYSTM chooses, or else on the
 * native one. It prints the count that its threads reach, and which library its malloc is from. It
 * calls no allocator itself, so an --as-needed linker has no reason of its own to keep one. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { THREADS = 2, ROUNDS = 1000 };

static unsigned long count;

#if defined(STAMP)
#include <stm.h>

static void increment(void) {
  STM_THREAD_T* STM_SELF = STM_NEW_THREAD();
  STM_BEGIN_WR();
  STM_WRITE(count, STM_READ(count) + 1);
  STM_END();
}
#elif defined(TINYSTM)
#include <stm.h>
#include <wrappers.h>

static void increment(void) {
  const stm_tx_attr_t attributes = {.attrs = 0};
  sigsetjmp(*stm_start(attributes), 0);
  stm_store_ulong(&count, stm_load_ulong(&count) + 1);
  stm_commit();
}
#else
#include <tm/tm.h>

static void increment(void) {
  TM_BEGIN();
  TM_WRITE(count, TM_READ(count) + 1);
  TM_END();
}
#endif

static void* work(void* unused) {
  for (int round = 0; round < ROUNDS; round++) increment();
  return unused;
}

int main(void) {
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++) {
    if (pthread_create(&threads[i], NULL, work, NULL) != 0) return 1;
  }
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
  Dl_info allocator;
  if (!dladdr(dlsym(RTLD_DEFAULT, "malloc"), &allocator)) return 1;
  printf("%lu %s\n", count, strstr(allocator.dli_fname, "jemalloc") ? "jemalloc" : "libc");
  return 0;
}
