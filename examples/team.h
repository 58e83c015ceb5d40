/* Runs a function on THREADS threads, for the examples in this folder. */
#ifndef LIBTM_EXAMPLES_TEAM_H
#define LIBTM_EXAMPLES_TEAM_H

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include <tm/tm.h>

enum { THREADS = 4 };

typedef struct team_member {
  pthread_t handle;
  void (*work)(int id);
  int id;
} team_member;

static inline void* run_member(void* argument) {
  const team_member* self = argument;
  TM_THREAD_ENTER(self->id);
  self->work(self->id);
  TM_THREAD_EXIT();
  return NULL;
}

/* Only the deterministic engine needs the four set-up macros: it commits in the order of ids. */
static inline void run_team(void (*work)(int id)) {
  team_member members[THREADS];
  TM_STARTUP(THREADS);
  for (int id = 0; id < THREADS; id++) {
    members[id] = (team_member){.work = work, .id = id};
    if (pthread_create(&members[id].handle, NULL, run_member, &members[id]) != 0) {
      fputs("cannot start a thread\n", stderr);
      exit(EXIT_FAILURE);
    }
  }
  for (int id = 0; id < THREADS; id++) pthread_join(members[id].handle, NULL);
  TM_SHUTDOWN();
}

#endif
