/* Every type of barrier, ranges of bytes, and local variables. */
#include <tm/runtime.h>

#include "gnu_tm.h"

TEST_CASE("data", "itm");

/* Doubles a packed value twice, and cancels the first time. */
#define TYPE_TEST(name, type, first, ...)                            \
  static struct __attribute__((packed)) {                            \
    type aligned;                                                    \
    char before;                                                     \
    type misaligned;                                                 \
    char after;                                                      \
  } __attribute__((aligned(32))) name##_data = {first, 1, first, 2}; \
  __VA_ARGS__ UNSAFE static void double_##name(bool cancels) {       \
    __transaction_atomic {                                           \
      name##_data.aligned += name##_data.aligned;                    \
      name##_data.misaligned += name##_data.misaligned;              \
      if (cancels) __transaction_cancel;                             \
    }                                                                \
  }                                                                  \
  static void check_##name(void) {                                   \
    double_##name(true);                                             \
    double_##name(false);                                            \
    const type expected = first + first;                             \
    EXPECT(SAME(name##_data.aligned, expected));                     \
    EXPECT(SAME(name##_data.misaligned, expected));                  \
    EXPECT(name##_data.before == 1 && name##_data.after == 2);       \
  }

#define SAME(a, b) ((a) == (b))
TYPE_TEST(u1, uint8_t, 3)
TYPE_TEST(u2, uint16_t, 0x1234)
TYPE_TEST(u4, uint32_t, 0x12345678)
TYPE_TEST(u8, uint64_t, 0x123456789abcdef)
TYPE_TEST(f, float, 0.3F)
TYPE_TEST(d, double, 0.3)
TYPE_TEST(e, long double, 0.3L)
TYPE_TEST(cf, _Complex float, (1.5F + 2.5iF))
TYPE_TEST(cd, _Complex double, (1.5 + 2.5i))
TYPE_TEST(ce, _Complex long double, (1.5L + 2.5iL))
#undef SAME

TEST(scalars) {
  check_u1(), check_u2(), check_u4(), check_u8();
  check_f(), check_d(), check_e();
  check_cf(), check_cd(), check_ce();
}

/* GCC splits complex values into their parts, so only a direct call reaches these. */
__attribute__((transaction_pure)) _Complex double _ITM_RCD(const _Complex double*);
__attribute__((transaction_pure)) void _ITM_WCF(_Complex float*, _Complex float);
__attribute__((transaction_pure)) void _ITM_WCE(_Complex long double*, _Complex long double);

TEST(complex_barriers_follow_the_calling_convention) {
  static _Complex double source;
  static _Complex float narrow;
  static _Complex long double wide;
  __transaction_atomic {
    source = 1.5 + 2.5i;
    _ITM_WCF(&narrow, _ITM_RCD(&source));
    _ITM_WCE(&wide, _ITM_RCD(&source));
    if (no()) __transaction_cancel;
  }
  EXPECT(narrow == source && wide == source);
}

#ifdef __x86_64__
typedef int v2 __attribute__((vector_size(8)));
typedef float v4 __attribute__((vector_size(16)));
typedef float v8 __attribute__((vector_size(32)));

#define SAME(a, b) ((a)[0] == (b)[0] && (a)[sizeof(a) / 4 - 1] == (b)[sizeof(a) / 4 - 1])
TYPE_TEST(m64, v2, ((v2){1, 2}))
TYPE_TEST(m128, v4, ((v4){1, 2, 3, 4}))
TYPE_TEST(m256, v8, ((v8){1, 2, 3, 4, 5, 6, 7, 8}), __attribute__((target("avx"))))

TEST(vectors) {
  check_m64();
  check_m128();
  if (__builtin_cpu_supports("avx")) check_m256();
}
#endif

enum { BYTES = 1500 };
static char shared[BYTES];

SAFE static void edit(char* bytes, int kind, size_t to, size_t from, size_t size) {
  if (kind == 0) memmove(bytes + to, bytes + from, size);
  if (kind == 1) memset(bytes + to, (int)from, size);
  if (kind == 2) memcpy(bytes + to / 2, bytes + BYTES / 2 + from / 2, size / 2);
}

TEST(ranges_match_the_c_library) {
  char expected[BYTES];
  uint64_t random = test_seed();
  for (int i = 0; i < BYTES; i++) shared[i] = expected[i] = (char)next_random(&random);
  for (int round = 0; round < 120; round++) {
    const size_t size = next_random(&random) % (BYTES / 2);
    const size_t to = next_random(&random) % (BYTES - size);
    const size_t from = next_random(&random) % (BYTES - size);
    const bool cancels = round % 4 == 0;
    __transaction_atomic {
      edit(shared, round % 3, to, from, size);
      if (cancels) __transaction_cancel;
    }
    if (!cancels) edit(expected, round % 3, to, from, size);
    EXPECT(memcmp(shared, expected, BYTES) == 0);
  }
}

typedef struct record {
  long fields[6];
} record;

static record original = {{1, 2, 3, 4, 5, 6}};
static int chosen = 1;

SAFE static record changed_copy(void) {
  record copy = original;
  copy.fields[1] += 40;
  return copy;
}

/* The callee writes the result through barriers, and at -O2 the caller reads it directly. */
TEST(a_struct_is_returned_into_a_local) {
  static long seen;
  __transaction_atomic {
    const record result = changed_copy();
    seen = result.fields[chosen];
    if (no()) __transaction_cancel;
  }
  EXPECT_EQ(seen, 42);
}

SAFE static void set(long* location, long value) { *location = value; }

UNSAFE static void set_in_block(long* location) {
  __transaction_atomic { set(location, 1); }
}

TEST(a_write_to_an_older_frame_does_not_run_alone) {
  long local = 0;
  set_in_block(&local);
  EXPECT_EQ(local, 1);
  EXPECT_EQ(tm_stat("aborts_irrevocable"), 0);
}

TEST(a_cancel_restores_a_logged_local) {
  long locals[8] = {0};
  const int index = yes() ? 3 : 4;
  __transaction_atomic {
    locals[index] = original.fields[chosen];
    if (yes()) __transaction_cancel;
  }
  EXPECT_EQ(locals[yes() ? 3 : 4], 0);
}

SAFE static long sum_in_frames(int depth) {
  long local;
  set(&local, depth);
  return depth == 0 ? 0 : local + sum_in_frames(depth - 1);
}

TEST(frames_that_are_gone_are_left_alone) {
  static long sum;
  for (int round = 0; round < 2; round++) {
    __transaction_atomic {
      sum += sum_in_frames(40);
      if (round == 0) __transaction_cancel;
    }
  }
  EXPECT_EQ(sum, 820);
}
