/* Memory, failure reports and the global mutex, as workload.h offers them. */
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness.h"
#include "random.h"

static void print_error(const char* kind, const char* format, va_list arguments) {
  fprintf(stderr, "tm-workload: %s", kind);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
}

void refuse(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  print_error("", format, arguments);
  va_end(arguments);
  _exit(EXIT_REFUSED); /* other workers may be in the middle of a transaction */
}

static bool wrong_result;

bool require(bool holds, const char* format, ...) {
  if (holds || wrong_result) return holds; /* the first failure explains the rest */
  wrong_result = true;
  va_list arguments;
  va_start(arguments, format);
  print_error("wrong result: ", format, arguments);
  va_end(arguments);
  return false;
}

bool all_requirements_held(void) { return !wrong_result; }

void* or_out_of_memory(void* block) {
  if (!block) refuse("out of memory; choose smaller parameters");
  return block;
}

/* Blocks are chained through a line of their own, so that leak checkers find them in use. */
void* allocate(size_t count, size_t size) {
  static void* latest;
  static double total;
  total += (double)count * (double)size;
  const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  if (total > installed) {
    refuse("these parameters need over %.1f GB and the machine has %.1f; choose smaller ones",
           total / 1e9, installed / 1e9);
  }
  const size_t bytes = (count * size / CACHE_LINE + 2) * CACHE_LINE;
  char* block = memset(or_out_of_memory(aligned_alloc(CACHE_LINE, bytes)), 0, bytes);
  memcpy(block, &latest, sizeof latest);
  latest = block;
  return block + CACHE_LINE;
}

static size_t extra_bytes;

void count_extra_bytes(size_t bytes) { extra_bytes += bytes; }

size_t counted_extra_bytes(void) {
  return extra_bytes + (run.variant->guard == GUARD_MUTEX ? sizeof(pthread_mutex_t) : 0);
}

uint64_t digest_of(const void* bytes, size_t size) {
  uint64_t digest = size;
  for (size_t at = 0; at < size; at += sizeof digest) {
    uint64_t word = 0;
    memcpy(&word, (const char*)bytes + at, size - at < sizeof word ? size - at : sizeof word);
    digest = scramble(digest ^ word);
  }
  return digest;
}

static struct {
  _Alignas(CACHE_LINE) pthread_mutex_t mutex;
} everything = {PTHREAD_MUTEX_INITIALIZER};

void lock_everything(void) { pthread_mutex_lock(&everything.mutex); }
void unlock_everything(void) { pthread_mutex_unlock(&everything.mutex); }
