/* Runs one function on several threads that follow the start-up protocol of every engine. */
#ifndef LIBTM_TESTS_THREADS_H
#define LIBTM_TESTS_THREADS_H

#ifdef __cplusplus
extern "C" {
#endif

typedef struct test_thread {
  int id; /* from 0 */
  int count;
  void* shared;
} test_thread;

/* TM_STARTUP(count); on each new thread TM_THREAD_ENTER(id), body and TM_THREAD_EXIT(); then
 * TM_SHUTDOWN(). No body starts before every thread has entered. */
void run_threads(int count, void (*body)(const test_thread* self), void* shared);

/* The same without any call to libtm. */
void run_plain_threads(int count, void (*body)(const test_thread* self), void* shared);

#ifdef __cplusplus
}
#endif

#endif
