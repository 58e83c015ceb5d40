/* module-host MODULE: loads and unloads a module that brings libtm with it, again and again. The
 * threads that use it start before the first load and exit after the last unload. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { THREADS = 3, LOADS = 20, CALLS = 20 };

static pthread_barrier_t meeting;
static void (*add_one)(long*);
static long counter;

static void* use_each_load(void* unused) {
  for (int load = 0; load < LOADS; load++) {
    pthread_barrier_wait(&meeting);
    for (int call = 0; call < CALLS; call++) add_one(&counter);
    pthread_barrier_wait(&meeting);
  }
  pthread_barrier_wait(&meeting);
  return unused;
}

static int fail(const char* reason) {
  fprintf(stderr, "module-host: %s\n", reason);
  return EXIT_FAILURE;
}

int main(int argc, char** argv) {
  if (argc != 2) return fail("give the module's path");
  pthread_t threads[THREADS];
  pthread_barrier_init(&meeting, NULL, THREADS + 1);
  for (int i = 0; i < THREADS; i++) {
    if (pthread_create(&threads[i], NULL, use_each_load, NULL) != 0) return fail("no thread");
  }
  for (int load = 0; load < LOADS; load++) {
    void* module = dlopen(argv[1], RTLD_NOW);
    if (!module) return fail(dlerror());
    add_one = (void (*)(long*))dlsym(module, "add_one");
    pthread_barrier_wait(&meeting);
    pthread_barrier_wait(&meeting);
    dlclose(module);
    if (dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD)) return fail("the module stayed loaded");
  }
  pthread_barrier_wait(&meeting);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
  return counter == THREADS * LOADS * CALLS ? EXIT_SUCCESS : fail("an update was lost");
}
