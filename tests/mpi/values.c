/* Each test runs on every number of ranks up to mpirun's, in groups that merge side by side. */
#include <complex.h>
#include <float.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "expect.h"
#include "support/process.h"
#include "support/threads.h"

/* Rank r starts with term(r, 0) and reduces term(r, 1). */
#define EXPECT_FOLD(Type, op, term, expression)                                            \
  do {                                                                                     \
    Type array[3];                                                                         \
    for (int k = 0, r = ranks.rank, i = 0; k < 3; ++k) array[k] = (Type)(term);            \
    TM_SPLIT(array, 3, op);                                                                \
    for (int k = 0, r = ranks.rank, i = 1; k < 3; ++k) TM_RDX(array[k], (Type)(term), op); \
    TM_MERGE_ALL(array, ranks.comm);                                                       \
    for (int k = 0; k < 3; ++k) {                                                          \
      Type a = 0;                                                                          \
      for (int n = 0; n < 2 * ranks.size; ++n) {                                           \
        const int r = n / 2, i = n % 2;                                                    \
        const Type b = (Type)(term);                                                       \
        a = n == 0 ? b : (Type)(expression);                                               \
      }                                                                                    \
      EXPECT(array[k] == a);                                                               \
    }                                                                                      \
  } while (0)

#define MIXED ((r * 5 + i * 3 + k * 2) % 7 - 3)
#define EXPECT_ARITHMETIC(Type)                          \
  EXPECT_FOLD(Type, TM_ADD, MIXED, a + b);               \
  EXPECT_FOLD(Type, TM_MUL, 1 + (r + i + k) % 3, a * b); \
  EXPECT_FOLD(Type, TM_MIN, MIXED, b < a ? b : a);       \
  EXPECT_FOLD(Type, TM_MAX, MIXED, b > a ? b : a)
#define EXPECT_INTEGER(Type)                            \
  EXPECT_ARITHMETIC(Type);                              \
  EXPECT_FOLD(Type, TM_AND, ~(1 << (r + i + k)), a& b); \
  EXPECT_FOLD(Type, TM_OR, 1 << (r + i + k), a | b);    \
  EXPECT_FOLD(Type, TM_XOR, MIXED, a ^ b)

static void test_operators(group ranks) {
  EXPECT_INTEGER(int8_t);
  EXPECT_INTEGER(uint16_t);
  EXPECT_INTEGER(uint32_t);
  EXPECT_INTEGER(int64_t);
  EXPECT_ARITHMETIC(float);
  EXPECT_ARITHMETIC(double);
  EXPECT_FOLD(bool, TM_OR, r == 1 && i == k, a || b);
  EXPECT_FOLD(float complex, TM_ADD, MIXED + r * I, a + b);
  EXPECT_FOLD(double complex, TM_ADD, MIXED + r * I, a + b);
}

static void test_minimum_skips_nan(group ranks) {
  double least[4];
  for (int k = 0; k < 4; ++k) least[k] = k == ranks.rank ? (double)k : NAN;
  TM_SPLIT(least, 4, TM_MIN);
  TM_MERGE_ALL(least, ranks.comm);
  for (int k = 0; k < 4; ++k) EXPECT(k < ranks.size ? least[k] == k : isnan(least[k]));
}

static void test_empty_array(group ranks) {
  long untouched = ranks.rank;
  TM_SPLIT(&untouched, 0, TM_ADD);
  TM_MERGE_ALL(&untouched, ranks.comm);
  EXPECT(untouched == ranks.rank);
}

/* Only every thousandth element is set, so a very large array costs little more than its pages. */
static void test_pieces(group ranks, size_t count) {
  unsigned char* bytes = calloc(count, 1);
  require(bytes != NULL, "calloc");
  TM_SPLIT(bytes, count, TM_ADD);
  for (size_t i = count - 1; i < count; i -= count / 1000) TM_RDX(bytes[i], 1, TM_ADD);
  TM_MERGE_ALL(bytes, ranks.comm);
  for (size_t i = count - 1; i < count; i -= count / 1000) EXPECT(bytes[i] == ranks.size);
  free(bytes);
}

/* ---- Exact sums ---- */

enum { kSums = 25000, kTerms = 6 }; /* more than a piece */

/* One element in twenty has terms of any size, which three doubles cannot hold. */
static double term_of(int element, int term) {
  uint64_t state = (uint64_t)element * kTerms + term;
  const uint64_t bits = next_random(&state);
  return ldexp((double)(int64_t)bits,
               element % 20 == 0 ? (int)(bits % 2000) - 1100 : (int)(bits % 40));
}

typedef struct sums {
  group ranks;
  double doubles[kSums];
  float floats[kSums];
} sums;

static void add_terms(const test_thread* self) {
  sums* all = self->shared;
  for (int term = all->ranks.rank; term < kTerms; term += all->ranks.size) {
    for (int k = (self->id + term) % self->count; k < kSums; k += self->count) {
      TM_RDX(all->doubles[k], term_of(k, term), TM_ADD);
      TM_RDX(all->floats[k], (float)term_of(k, term), TM_ADD);
    }
  }
}

static void split_and_add(sums* all, group ranks, int threads) {
  memset(all, 0, sizeof *all);
  all->ranks = ranks;
  TM_SPLIT_EXACT(all->doubles, kSums);
  TM_SPLIT_EXACT(all->floats, kSums);
  run_plain_threads(threads, add_terms, all);
}

static bool is_same(double a, double b) {
  return isnan(a) ? isnan(b) : a == b && !signbit(a) == !signbit(b);
}

static void test_exact_sums_are_those_of_one_thread(group ranks) {
  static sums alone, together;
  if (alone.ranks.size == 0) {
    split_and_add(&alone, (group){MPI_COMM_SELF, 0, 1}, 1);
    TM_MERGE(alone.doubles);
    TM_MERGE(alone.floats);
  }
  split_and_add(&together, ranks, 1 + ranks.rank % 2);
  TM_MERGE_ALL(together.doubles, ranks.comm);
  TM_MERGE_ALL(together.floats, ranks.comm);
  for (int k = 0; k < kSums; ++k) {
    EXPECT(is_same(alone.doubles[k], together.doubles[k]));
    EXPECT(is_same(alone.floats[k], together.floats[k]));
  }
}

/* A rank's first term is its start value. */
static void expect_exact(group ranks, const double terms[4], double total) {
  double sum = terms[ranks.rank];
  TM_SPLIT_EXACT(&sum, 1);
  for (int i = ranks.rank + ranks.size; i < 4; i += ranks.size) TM_RDX(sum, terms[i], TM_ADD);
  TM_MERGE_ALL(&sum, ranks.comm);
  EXPECT(is_same(sum, total));
}

static void test_exact_edges(group ranks) {
  expect_exact(ranks, (double[]){1e100, 1, -1e100, 1}, 2);
  expect_exact(ranks, (double[]){1, 0x1p-53, 0x1p-500, 0}, 1 + 0x1p-52);
  expect_exact(ranks, (double[]){DBL_MAX, -DBL_MAX, DBL_MAX, -DBL_MAX / 2}, DBL_MAX / 2);
  expect_exact(ranks, (double[]){DBL_MAX, DBL_MAX, 0, 0}, INFINITY);
  expect_exact(ranks, (double[]){DBL_TRUE_MIN, 1, DBL_TRUE_MIN, -1}, 2 * DBL_TRUE_MIN);
  expect_exact(ranks, (double[]){1, -INFINITY, 1, 1}, -INFINITY);
  expect_exact(ranks, (double[]){1, -INFINITY, INFINITY, 1}, NAN);
  expect_exact(ranks, (double[]){1, 1, 1, NAN}, NAN);
  expect_exact(ranks, (double[]){-0.0, -0.0, -0.0, -0.0}, -0.0);
  expect_exact(ranks, (double[]){-0.0, -0.0, -0.0, 0.0}, 0.0);
}

/* ---- Views ---- */

/* More aligned than MPI's buffers. */
typedef struct least {
  _Alignas(64) int value;
  int rank;
} least;

static void keep_least(void* into, const void* from) {
  EXPECT(((uintptr_t)into | (uintptr_t)from) % 64 == 0);
  if (((const least*)from)->value < ((least*)into)->value) *(least*)into = *(const least*)from;
}

static void test_views_and_own_operators(group ranks) {
  enum { kCount = 9000 };
  static long counts[kCount];
  static least leasts[kCount];
  const least none = {INT_MAX, -1};
  for (int k = 0; k < kCount; ++k) counts[k] = 1, leasts[k] = none;
  TM_SPLIT(counts, kCount, TM_ADD);
  TM_SPLIT_WITH(leasts, kCount, &none, keep_least);
  for (int k = 0; k < kCount; ++k) {
    TM_VIEW(counts)[k] += k;
    TM_VIEW(leasts)[k] = (least){k % ranks.size != ranks.rank, ranks.rank};
  }
  TM_MERGE_ALL(counts, ranks.comm);
  TM_MERGE_ALL(leasts, ranks.comm);
  for (int k = 0; k < kCount; ++k) {
    EXPECT(counts[k] == (k + 1) * ranks.size);
    EXPECT(leasts[k].value == 0 && leasts[k].rank == k % ranks.size);
  }
}

static group group_of(MPI_Comm comm) {
  group ranks = {comm, 0, 0};
  MPI_Comm_rank(comm, &ranks.rank);
  MPI_Comm_size(comm, &ranks.size);
  return ranks;
}

int main(int argc, char** argv) {
  int provided;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  const group world = group_of(MPI_COMM_WORLD);
  EXPECT(world.size <= 4);
  for (int size = world.size; size > 1; --size) {
    MPI_Comm comm;
    MPI_Comm_split(world.comm, world.rank / size, world.rank, &comm);
    const group ranks = group_of(comm);
    test_operators(ranks);
    test_minimum_skips_nan(ranks);
    test_empty_array(ranks);
    test_pieces(ranks, 1200001);
    test_exact_sums_are_those_of_one_thread(ranks);
    test_exact_edges(ranks);
    test_views_and_own_operators(ranks);
    test_guards(ranks);
    /* This takes over 2 GB for each rank. */
    if (world.size == 2 && getenv("LIBTM_TEST_ALL") != NULL)
      test_pieces(ranks, (size_t)INT_MAX + 9);
    MPI_Comm_free(&comm);
  }
  MPI_Finalize();
  return 0;
}
