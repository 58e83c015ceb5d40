/* Threads that share nothing do not conflict. */
#include <sys/mman.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("disjoint data", "interleavings");

/* The alignments of jemalloc's and of glibc's memory for one thread. */
static const size_t arena_bytes[] = {2 << 20, 64 << 20};

enum { ARENAS = 17 };

static struct {
  long* words;
  size_t stride;
  bool is_forced;
  test_flag has_read, has_written;
} arenas;

static void update_first_arena(void) {
  TM_BEGIN();
  const long seen = TM_READ(arenas.words[0]);
  raise_flag(&arenas.has_read);
  await_flag_if(arenas.is_forced, &arenas.has_written);
  TM_WRITE(arenas.words[0], seen + 1);
  TM_END();
}

static void update_other_arenas(void) {
  await_flag_if(arenas.is_forced, &arenas.has_read);
  TM_BEGIN();
  for (size_t arena = 1; arena < ARENAS; arena++) TM_WRITE(arenas.words[arena * arenas.stride], 1);
  TM_END();
  raise_flag(&arenas.has_written);
}

static void update_arenas(const test_thread* self) {
  if (self->id == 0) update_first_arena();
  if (self->id == 1) update_other_arenas();
}

LOOP_TEST(the_same_offset_in_another_arena_is_no_conflict, LENGTH_OF(arena_bytes)) {
  const size_t bytes = ARENAS * arena_bytes[_i];
  arenas.stride = arena_bytes[_i] / sizeof(long);
  arenas.words =
      mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  require(arenas.words != MAP_FAILED, "mmap");
  /* A Bloom filter matches by chance. */
  arenas.is_forced = engine_has(WRITERS_PASS_READERS) && !engine_is("redux-cti");
  const uint64_t aborts_before = tm_stat("aborts");
  run_threads(2, update_arenas, NULL);
  for (size_t arena = 0; arena < ARENAS; arena++) EXPECT_EQ(arenas.words[arena * arenas.stride], 1);
  EXPECT(!arenas.is_forced || tm_stat("aborts") == aborts_before);
  munmap(arenas.words, bytes);
}
