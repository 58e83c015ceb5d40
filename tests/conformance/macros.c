/* The macros as the C language sees them: types, evaluation, statements and spellings. */
#include <tm/tm.h>

/* After <tm/tm.h>: no macro of ours may take a name of struct tm. */
#include <limits.h>
#include <time.h>

#include "support/suite.h"

TEST_CASE("macros", "semantics");

#define HAS_TYPE(expression, type) _Generic(expression, type : true, default : false)

TEST(members_of_struct_tm_keep_their_names) {
  struct tm when = {.tm_sec = 1, .tm_min = 2, .tm_hour = 3, .tm_mday = 4, .tm_mon = 5};
  TM_BEGIN();
  TM_RDX(when.tm_min, TM_READ(when.tm_sec), TM_MIN);
  TM_WRITE(when.tm_year, when.tm_wday + when.tm_yday + when.tm_isdst + when.tm_mday);
  TM_END();
  EXPECT(when.tm_min == 1 && when.tm_year == 4);
}

static int twice(int x) { return 2 * x; }

TEST(a_read_has_the_type_of_its_location) {
  signed char small = -3;
  const volatile unsigned short qualified = USHRT_MAX;
  float ratio = 0.1F;
  const char* text = "text";
  int (*function)(int) = NULL;
  bool flag = false;
  enum colour { RED, GREEN } colour = RED;
  _Static_assert(HAS_TYPE(TM_READ(small), signed char), "no promotion");
  _Static_assert(HAS_TYPE(TM_READ(qualified), unsigned short), "no qualifiers");
  _Static_assert(HAS_TYPE(TM_READ(ratio), float), "no widening");
  _Static_assert(HAS_TYPE(TM_READ(text), const char*), "the pointee keeps its qualifiers");
  TM_BEGIN();
  EXPECT_EQ(TM_READ(small), -3);
  EXPECT_EQ(TM_READ(qualified), USHRT_MAX);
  EXPECT_FLOAT_EQ(TM_READ(ratio), 0.1F);
  EXPECT_EQ(TM_READ(text)[1], 'e');
  TM_WRITE(function, twice);
  EXPECT_EQ(TM_READ(function)(21), 42);
  TM_WRITE(flag, 256);
  TM_WRITE(colour, GREEN);
  TM_WRITE(text, NULL);
  TM_END();
  EXPECT(flag && colour == GREEN && !text);
}

TEST(a_value_converts_to_the_type_of_its_location) {
  double real = 0;
  long whole = 0;
  float ratio = 0;
  TM_BEGIN();
  TM_WRITE(real, 3);
  TM_WRITE(whole, (signed char)-1);
  TM_WRITE(ratio, 0.1);
  TM_RDX(real, 2, TM_MUL);
  TM_END();
  EXPECT(real == 6.0 && whole == -1 && ratio == 0.1F);
}

static int evaluations;

static int counted(int value) {
  evaluations++;
  return value;
}

TEST(arguments_are_evaluated_once) {
  long values[2] = {0};
  TM_WRITE(values[counted(0)], counted(4));
  TM_RDX(values[counted(0)], counted(1), counted(TM_ADD));
  TM_LOCAL_WRITE(values[counted(1)], counted(2));
  EXPECT_EQ(TM_READ(values[counted(0)]), 5);
  TM_BEGIN_ORD(counted(1), counted(0));
  TM_END();
  EXPECT_EQ(evaluations, 10);
}

TEST(accesses_nest_in_each_other) {
  struct link {
    struct link* next;
    int value;
  } last = {NULL, 7}, first = {&last, 0};
  TM_BEGIN();
  TM_WRITE(TM_READ(first.next)->value, TM_READ(TM_READ(first.next)->value) + 1);
  TM_RDX(first.value, TM_READ(last.value), TM_ADD);
  TM_END();
  EXPECT(first.value == 8 && last.value == 8);
}

LOOP_TEST(begin_and_end_are_plain_statements, 2) {
  long x = 0;
  if (_i)
    TM_BEGIN();
  else
    TM_BEGIN(0);
  TM_WRITE(x, 1);
  if (_i) TM_END();
  EXPECT_EQ(tm_in_transaction() != 0, !_i);
  if (!_i) TM_END();
  EXPECT_EQ(x, 1);
}

TM_CALLABLE static void add_one(TM_ARGDECL long* x) { TM_SHARED_RDX(*x, 1, '+'); }
static bool is_inside(TM_ARGDECL_ALONE void) { return tm_in_transaction(); }

TEST(the_spellings_of_stamp_and_the_thesis_work) {
  struct fields {
    long whole;
    char* pointer;
    float single;
    double real;
  } shared = {0}, local = {0};
  char text[] = "abc";
  TM_BEGIN();
  EXPECT(is_inside(TM_ARG_ALONE));
  TM_SHARED_WRITE(shared.whole, 1);
  TM_SHARED_WRITE_P(shared.pointer, text);
  TM_SHARED_WRITE_F(shared.single, 1.5);
  TM_SHARED_WRITE_D(shared.real, 2.5);
  add_one(TM_ARG & shared.whole);
  TM_SHARED_RDX_P(shared.pointer, text + 2, '>');
  TM_SHARED_RDX_F(shared.single, 2, '*');
  TM_SHARED_RDX_D(shared.real, -1, '<');
  TM_LOCAL_WRITE(local.whole, TM_SHARED_READ(shared.whole));
  TM_LOCAL_WRITE_P(local.pointer, TM_SHARED_READ_P(shared.pointer));
  TM_LOCAL_WRITE_F(local.single, TM_SHARED_READ_F(shared.single));
  TM_LOCAL_WRITE_D(local.real, TM_SHARED_READ_D(shared.real));
  TM_END();
  EXPECT(shared.whole == 2 && shared.pointer == text + 2 && shared.single == 3 &&
         shared.real == -1);
  EXPECT(local.whole == 2 && local.pointer == text + 2 && local.single == 3 && local.real == -1);
}

TEST(operators_are_their_characters) {
  const char names[] = {TM_ADD, TM_MUL, TM_MIN, TM_MAX, TM_AND, TM_OR, TM_XOR, '\0'};
  EXPECT(strcmp(names, "+*<>&|^") == 0);
}
