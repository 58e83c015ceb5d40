/* A plug-in that uses libtm, for a host that does not. */
#include <tm/tm.h>

static long uses;

void add_one(long* counter) {
  volatile int attempts = 0;
  TM_BEGIN();
  TM_WRITE(*counter, TM_READ(*counter) + 1);
  TM_FREE(TM_MALLOC(1));
  if (++attempts == 1) TM_RESTART();
  TM_END();
}

__attribute__((constructor)) static void on_load(void) {
  TM_STARTUP();
  add_one(&uses);
}

__attribute__((destructor)) static void on_unload(void) {
  add_one(&uses);
  TM_SHUTDOWN();
}
