/* The part of Check that tests/support/suite.c uses, for cross builds: a cross compiler comes with
 * no library but libc. As in Check, each test runs in a process group of its own, and CK_RUN_CASE,
 * CK_INCLUDE_TAGS and CK_EXCLUDE_TAGS select tests. */
#ifndef LIBTM_TESTS_CROSS_CHECK_H
#define LIBTM_TESTS_CROSS_CHECK_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { CK_ENV };

typedef struct TTest {
  const char* name;
  void (*fn)(int);
  const char* file;
  int line;
} TTest;

typedef struct TCase TCase;
typedef struct Suite Suite, SRunner;

#define ck_abort_msg(...) ck_abort_at(__FILE__, __LINE__, __VA_ARGS__)
__attribute__((noreturn, format(printf, 3, 4))) void ck_abort_at(const char* file, int line,
                                                                 const char* format, ...);

Suite* suite_create(const char* name);
TCase* tcase_create(const char* name);
void tcase_set_tags(TCase* tests, const char* tags);
void tcase_set_timeout(TCase* tests, double seconds);
void tcase_add_loop_test(TCase* tests, const TTest* test, int first, int end);
void suite_add_tcase(Suite* suite, TCase* tests);
void srunner_run_all(SRunner* runner, int verbosity);
SRunner* srunner_create(Suite* suite);
int srunner_ntests_run(const SRunner* runner);
int srunner_ntests_failed(const SRunner* runner);
void srunner_free(SRunner* runner);

#ifdef __cplusplus
}
#endif

#endif
