#include "threads.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

#include <tm/tm.h>

#include "process.h"

typedef struct team {
  void (*body)(const test_thread*);
  bool registers;
  pthread_barrier_t start;
} team;

typedef struct member {
  test_thread self;
  team* team;
  pthread_t handle;
} member;

static void* run_member(void* argument) {
  member* thread = argument;
  if (thread->team->registers) TM_THREAD_ENTER(thread->self.id);
  pthread_barrier_wait(&thread->team->start);
  thread->team->body(&thread->self);
  if (thread->team->registers) TM_THREAD_EXIT();
  return NULL;
}

static void run_team(team* threads, int count, void* shared) {
  member* members = calloc(count, sizeof *members);
  require(members != NULL, "calloc");
  pthread_barrier_init(&threads->start, NULL, count);
  for (int id = 0; id < count; id++) {
    members[id] = (member){.self = {id, count, shared}, .team = threads};
    require(pthread_create(&members[id].handle, NULL, run_member, &members[id]) == 0,
            "pthread_create");
  }
  for (int id = 0; id < count; id++) pthread_join(members[id].handle, NULL);
  pthread_barrier_destroy(&threads->start);
  free(members);
}

void run_threads(int count, void (*body)(const test_thread*), void* shared) {
  TM_STARTUP(count);
  run_team(&(team){.body = body, .registers = true}, count, shared);
  TM_SHUTDOWN();
}

void run_plain_threads(int count, void (*body)(const test_thread*), void* shared) {
  run_team(&(team){.body = body}, count, shared);
}
