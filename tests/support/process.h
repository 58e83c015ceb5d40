/* What a test needs to know about its own process: scale, seed, settings, memory and messages. */
#ifndef LIBTM_TESTS_PROCESS_H
#define LIBTM_TESTS_PROCESS_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Ends the process if a step of the test's own set-up failed. */
void require(bool succeeded, const char* step);

/* count times LIBTM_TEST_SCALE (default 1; 0.1 suits an emulator, 100 a soak), at least 1. */
long scaled(long count);

/* LIBTM_TEST_SEED, default 1. */
uint64_t test_seed(void);

/* SplitMix64: any state, 0 included, gives a good sequence. */
static inline uint64_t next_random(uint64_t* state) {
  uint64_t bits = *state += 0x9e3779b97f4a7c15U;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
  return bits ^ bits >> 31;
}

bool setting_is(const char* variable, const char* value);

/* A size from /proc/self/status, such as "VmSize" or "VmHWM", in bytes. */
long memory_bytes(const char* field);

/* After capture_stderr(), echo_message_with() waits for a line of stderr that contains `part`, and
 * copies that line to stdout. */
void capture_stderr(void);
void echo_message_with(const char* part);

/* True under a sanitizer or an emulator, whose memory counts as the process's. */
bool is_instrumented(void);

#ifdef __cplusplus
}
#endif

#endif
