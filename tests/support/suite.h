/* Check tests that register themselves. A file names its TEST_CASE once and then defines tests;
 * suite.c has main(). Each test runs in a process of its own. Check's variables select tests:
 * CK_RUN_CASE, CK_INCLUDE_TAGS, CK_EXCLUDE_TAGS; CK_VERBOSITY=verbose lists them. */
#ifndef LIBTM_TESTS_SUITE_H
#define LIBTM_TESTS_SUITE_H

#include <check.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "child.h"
#include "handshake.h"
#include "process.h"
#include "threads.h"
#include "traits.h"

#ifdef __cplusplus
extern "C" {
#endif

#define LENGTH_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* `tags` are separated by spaces. */
#define TEST_CASE(name, tags) static test_case this_case = {name, tags, NULL}

/* Runs `count` times; the body sees the repetition as _i. */
#define LOOP_TEST(name, count)                                   \
  static void name(int);                                         \
  __attribute__((constructor)) static void add_##name(void) {    \
    static const TTest test = {#name, name, __FILE__, __LINE__}; \
    add_test(&this_case, &test, count);                          \
  }                                                              \
  static void name(int _i __attribute__((unused)))

#define TEST(name) LOOP_TEST(name, 1)

/* Runs with `threads` equal to 1, 2 and 8; the body starts them. */
#define THREADS_TEST(name)                                  \
  static void name##_with(int threads);                     \
  LOOP_TEST(name, 3) { name##_with(_i == 2 ? 8 : _i + 1); } \
  static void name##_with(int threads)

/* The body runs on each of 1, 2 and 8 threads at once, and sees its thread as `self`. */
#define EACH_THREAD_TEST(name)                                  \
  static void name##_on(const test_thread* self);               \
  THREADS_TEST(name) { run_threads(threads, name##_on, NULL); } \
  static void name##_on(const test_thread* self __attribute__((unused)))

/* A whole program, for run_self(#name, settings). */
#define SCENARIO(name)                                        \
  static void name(void);                                     \
  __attribute__((constructor)) static void add_##name(void) { \
    static test_scenario scenario = {#name, name, NULL};      \
    add_scenario(&scenario);                                  \
  }                                                           \
  static void name(void)

/* Ends a test that cannot run here, and counts it as skipped. Use it in the test's own body. */
#define SKIP_UNLESS(condition)                   \
  do {                                           \
    if (!(condition)) {                          \
      note_skip(__FILE__, __LINE__, #condition); \
      return;                                    \
    }                                            \
  } while (0)

/* A test that needs a trait of traits.h. On `auto` it runs afresh in each mode that has the trait.
 * On any other engine without the trait it is skipped. */
#define TRAIT_TEST(name, trait)                                                   \
  static void name##_body(void);                                                  \
  SCENARIO(name##_in_mode) { name##_body(); }                                     \
  TEST(name) {                                                                    \
    if (!engine_has(trait) && run_in_modes_with(trait, #name "_in_mode")) return; \
    SKIP_UNLESS(engine_has(trait));                                               \
    name##_body();                                                                \
  }                                                                               \
  static void name##_body(void)

/* Check's own assertions write to a file even when they hold, which would slow hot loops and abort
 * hardware transactions. These cost a comparison. */
#define EXPECT_THAT(condition, ...) ((condition) ? (void)0 : FAIL_(__VA_ARGS__))
#define EXPECT(condition) EXPECT_THAT(condition, "expected %s", #condition)
#define EXPECT_EQ(actual, expected) EXPECT_SAME_(long long, "%lld", #actual, actual, expected)
#define EXPECT_FLOAT_EQ(actual, expected) EXPECT_SAME_(double, "%a", #actual, actual, expected)
#define EXPECT_CONTAINS(text, part) \
  EXPECT_THAT(strstr(text, part), "no \"%s\" in \"%.1500s\"", part, text)
#define EXPECT_EXIT(child, status)                                                           \
  EXPECT_THAT((child).exit_status == (status), "exit status %d, signal %d: %.1500s %.1500s", \
              (child).exit_status, (child).signal, (child).out, (child).err)

/* Runs a test case of this program afresh with "NAME=value" in its environment. */
void expect_case_passes_with(const char* case_name, const char* setting);

/* The child must have aborted with a message that begins "libtm: " and contains `cause`. */
void expect_misuse(const child_result* child, const char* cause);

/* ---- Behind the macros ---- */

/* A scenario runs outside Check, which could not say what failed. */
#define FAIL_(...) \
  (is_scenario ? fail_scenario(__FILE__, __LINE__, __VA_ARGS__) : (void)ck_abort_msg(__VA_ARGS__))

#define EXPECT_SAME_(type, format, text, actual, expected)                                        \
  do {                                                                                            \
    const type actual_ = (type)(actual);                                                          \
    const type expected_ = (type)(expected);                                                      \
    EXPECT_THAT(actual_ == expected_, "%s is " format ", not " format, text, actual_, expected_); \
  } while (0)

typedef struct test_case {
  const char* name;
  const char* tags;
  TCase* tests;
} test_case;

typedef struct test_scenario {
  const char* name;
  void (*run)(void);
  struct test_scenario* next;
} test_scenario;

void add_test(test_case* owner, const TTest* test, int count);
void add_scenario(test_scenario* scenario);
void note_skip(const char* file, int line, const char* condition);

/* False if the engine has no such mode. */
bool run_in_modes_with(engine_trait trait, const char* scenario);

extern bool is_scenario;
__attribute__((noreturn, format(printf, 3, 4))) void fail_scenario(const char* file, int line,
                                                                   const char* format, ...);

#ifdef __cplusplus
}
#endif

#endif
