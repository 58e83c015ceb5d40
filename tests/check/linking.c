/* TM_CHECK in a program that holds its allocator, or whose stubs stand for malloc and free. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tm/tm.h>

#ifdef OWN_MALLOC
void* library_malloc(size_t bytes) __asm__("__libc_malloc");
void library_free(void* block) __asm__("__libc_free");

__attribute__((visibility("default"))) void* malloc(size_t bytes) {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  pthread_mutex_lock(&mutex);
  void* block = library_malloc(bytes);
  pthread_mutex_unlock(&mutex);
  return block;
}

__attribute__((visibility("default"))) void free(void* block) { library_free(block); }
#endif

static void* (*volatile allocate)(size_t);
static void (*volatile release)(void*);
static void* kept;

static void expect_reports(const char* name, int is_mistake) {
  static uint64_t before;
  const uint64_t now = tm_stat("check_reports");
  if ((now != before) != is_mistake) {
    fprintf(stderr, "%s: %s\n", name, is_mistake ? "not reported" : "reported");
    exit(1);
  }
  before = now;
}

int main(void) {
  allocate = malloc;
  release = free;

  TM_BEGIN();
  release(allocate(10));
  free(strdup("scratch"));
  TM_WRITE(kept, TM_MALLOC(10));
  TM_END();
  expect_reports("correct", 0);

  TM_BEGIN();
  puts("inside");
  TM_END();
  expect_reports("output", 1);

#ifndef OWN_MALLOC
  TM_BEGIN();
  TM_WRITE(kept, allocate(10));
  TM_END();
  expect_reports("leak", 1);
#endif
}
