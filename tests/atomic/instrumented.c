/* What the plug-in instruments in C, and what it leaves. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "other_file.h"
#include "support.h"

TEST_CASE("instrumented", "semantics");

typedef float four_floats __attribute__((vector_size(16)));
typedef short two_shorts __attribute__((vector_size(4)));

static struct __attribute__((packed)) {
  char first;
  long misaligned;
  unsigned three : 3, twenty : 20;
} packed = {1, 2, 3, 4};
static four_floats vector = {1, 2, 3, 4};
static two_shorts small_vector = {5, 6};
static long double extended = 1.5L;
static __int128 huge = 1;
static _Complex double wave = 2;
static bool flag;
static __thread short own = 7;

TEST(accesses_of_every_size_are_undone) {
  TM_ATOMIC {
    packed.misaligned = packed.misaligned * 3 + packed.first;
    packed.three++;
    packed.twenty += 100000;
    vector *= vector;
    small_vector += small_vector;
    extended *= 3;
    huge <<= 100;
    wave *= wave;
    flag = !flag;
    own--;
    RUN_TWICE();
  }
  EXPECT(packed.misaligned == 7 && packed.three == 4 && packed.twenty == 100004);
  EXPECT(vector[3] == 16 && small_vector[1] == 12 && extended == 4.5L);
  EXPECT(huge >> 100 == 1 && wave == 4 && flag && own == 6);
  EXPECT_NONE_IRREVOCABLE();
}

static char text[600], number[16];

/* The same in a block and outside, on data that the block has just written. */
static long use_strings(long* results) {
  long* next = results;
  memset(text, 'x', opaque(300));
  strcpy(text + 300, "Key=");
  strncpy(number, "  -123;", opaque(sizeof number));
  strcat(text, number);
  strncat(text, "2.5e1 and more", opaque(5));
  memmove(text + 1, text, opaque(320));
  char* end = NULL;
  char* copy = strdup(text + 290);
  *next++ = (long)strlen(text) + (long)strnlen(text, 7);
  *next++ = (strchr(text, '=') - text) * (strrchr(text, 'x') - text);
  *next++ = (char*)memchr(text, 'K', sizeof text) - text;
  *next++ = (strstr(text, number) - text) * (strpbrk(text, ";=") - text);
  *next++ = (long)(strspn(text, "xK") * strcspn(text, ";"));
  *next++ = (strcmp(copy, text) < 0) + 2 * (strncmp(copy, text, 11) == 0);
  *next++ = (memcmp(text, text + 1, 400) > 0) + 2 * (strncasecmp(copy + 11, "kEY", 3) == 0);
  *next++ = strtol(number, &end, 10) * atoi(number) + (end - number);
  *next++ = (long)strtod(strchr(text, ';') + 1, NULL);
  *next++ = (long)(sqrt((double)text[0]) * pow(2, number[3] - '0') + lround(log(number[4])));
  free(copy);
  return next - results;
}

TEST(the_c_library_stays_concurrent) {
  long inside[16], outside[16], count;
  TM_ATOMIC {
    EXPECT(text[5] == 0 && number[3] == 0);
    count = use_strings(inside);
    RUN_TWICE();
  }
  EXPECT_NONE_IRREVOCABLE();
  memset(text, 0, sizeof text);
  use_strings(outside);
  for (long i = 0; i < count; i++) EXPECT_EQ(inside[i], outside[i]);
}

static long* heap;

TEST(allocation_is_undone) {
  heap = calloc(4, sizeof *heap);
  heap[3] = 5;
  TM_ATOMIC {
    long* scratch = calloc(opaque(8), sizeof *scratch);
    void* aligned = NULL;
    EXPECT(posix_memalign(&aligned, 256, 8) == 0 && (uintptr_t)aligned % 256 == 0);
    heap[2] += 1;
    heap = realloc(heap, 4096);
    heap[100] = heap[3] + heap[2] + scratch[7];
    free(scratch);
    free(aligned);
    RUN_TWICE();
  }
  EXPECT_EQ(heap[100], 6);
  EXPECT_NONE_IRREVOCABLE();
  free(heap);
}

typedef struct cell {
  long value;
  struct cell* self;
} cell;

static cell* published;

__attribute__((noinline)) static void double_published(void) { published->self->value *= 2; }

TEST(fresh_memory_is_the_same_with_barriers_and_without) {
  TM_ATOMIC {
    cell* fresh = malloc(sizeof *fresh);
    fresh->value = 3;
    fresh->self = published = fresh;
    double_published();
    fresh->value = fresh->value / 2 + 4;
    double_published();
    RUN_TWICE();
  }
  EXPECT_EQ(published->value, 14);
  free(published);
}

static void add_twice(long amount) { other_total += 2 * amount; }
void (*adders[])(long) = {add_twice, add_in_other_file, add_uninstrumented};

TEST(calls_reach_clones) {
  TM_ATOMIC {
    add_in_other_file(1);
    for (long i = 0; i < opaque(2); i++) adders[i](10);
    RUN_TWICE();
  }
  EXPECT_EQ(other_total, 31);
  EXPECT_NONE_IRREVOCABLE();
}

static long counter;

LOOP_TEST(other_code_runs_once_and_sees_the_blocks_writes, 4) {
  TM_ATOMIC {
    if (opaque(0)) TM_RESTART();
    other_total += 5;
    if (_i == 0) add_uninstrumented(1);
    if (_i == 1) adders[opaque(2)](1);
    if (_i == 2) __atomic_fetch_add(&other_total, 1, __ATOMIC_RELAXED);
    if (_i == 3) ++*(volatile long*)&other_total;
    counter = other_total;
  }
  EXPECT_EQ(counter, 6);
  EXPECT_EQ(tm_stat("irrevocable_calls"), 1);
}

enum { LINE_OF_CALL = __LINE__ + 3 };
SCENARIO(three_irrevocable_blocks) {
  for (int i = 0; i < 3; i++) {
    TM_ATOMIC { add_uninstrumented(1); }
  }
}

TEST(statistics_count_irrevocable_calls_by_line) {
  char expected[100];
  const child_result child =
      run_self("three_irrevocable_blocks", SETTINGS("TM_STATS=json", "TM_STATS_FILE"));
  snprintf(expected, sizeof expected,
           "instrumented.c:%d\",\"reason\":\"the call of add_uninstrumented\",\"count\":3}",
           LINE_OF_CALL);
  EXPECT_CONTAINS(child.err, expected);
}

static long pure_runs, private_runs;

TM_PURE static void count_run(void) { pure_runs++; }

TEST(pure_and_private_code_is_not_undone) {
  long seen = 0;
  TM_ATOMIC {
    const long step = ++counter;
    count_run();
    TM_PRIVATE {
      private_runs += step;
      seen += getenv("LIBTM_NO_SUCH_VARIABLE") == NULL;
    }
    RUN_TWICE();
  }
  EXPECT(pure_runs >= 2 && private_runs == pure_runs && counter == 1 && seen == 1);
  EXPECT_NONE_IRREVOCABLE();
}

LOOP_TEST(a_block_can_be_cancelled, 2) {
  long local = 1;
  TM_BEGIN();
  if (_i == 0) TM_END();
  TM_CANCELLABLE_BLOCK_(1) {
    counter = local = 2;
    TM_CANCELLABLE_BLOCK_(2) {
      counter = local = 3;
      TM_CANCEL();
    }
    EXPECT(counter == 2 && local == 2);
    if (opaque(1)) TM_CANCEL();
    return;
  }
  if (_i == 1) TM_END();
  EXPECT(counter == 0 && local == 1);
  other_total = 1;
}

static struct {
  signed char tiny;
  unsigned short small;
  int least, most;
  unsigned long product, mask;
  float sum;
} totals = {-100, 65535, 5, -5, 3, 0xff, 1};

TEST(reductions_keep_their_values) {
  const int by = (int)opaque(-7);
  TM_ATOMIC {
#pragma clang fp reassociate(on)
    totals.tiny -= (signed char)by;
    totals.small += 2;
    totals.least = totals.least < by ? totals.least : by;
    totals.most = totals.most > by ? totals.most : by;
    totals.product <<= -by;
    totals.mask ^= by & 0xf;
    totals.sum -= (float)by * 0.5F;
    RUN_TWICE();
  }
  EXPECT(totals.tiny == -93 && totals.small == 1 && totals.least == -7 && totals.most == -5);
  EXPECT(totals.product == 384 && totals.mask == 0xf6 && totals.sum == 4.5F);
}
