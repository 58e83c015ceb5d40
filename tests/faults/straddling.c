/* Misaligned values across a boundary of words, stripes, cache lines and pages. */
#include <sys/mman.h>
#include <unistd.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("straddling", "");

typedef struct __attribute__((packed)) record {
  unsigned char before;
  uint64_t value; /* all its bytes are equal */
  unsigned char after;
} record;

static const uint64_t ONE_IN_EACH_BYTE = 0x0101010101010101;

enum { WRITER, REDUCER, READER, NEIGHBOUR, ROLES, ROUNDS = 100 };

/* The neighbours are written directly, so a store of a whole word would lose their counts. */
static void play_role(const test_thread* self) {
  record* shared = self->shared;
  for (int round = 0; round < ROUNDS; round++) {
    if (self->id == NEIGHBOUR) {
      ++*(volatile unsigned char*)&shared->before;
      ++*(volatile unsigned char*)&shared->after;
    }
    TM_BEGIN();
    if (self->id == REDUCER) TM_RDX(shared->value, ONE_IN_EACH_BYTE, TM_ADD);
    if (self->id == WRITER || self->id == READER) {
      const uint64_t value = TM_READ(shared->value);
      EXPECT_EQ(value, (value & 0xff) * ONE_IN_EACH_BYTE);
      if (self->id == WRITER) TM_WRITE(shared->value, value + ONE_IN_EACH_BYTE);
    }
    if (round % 32 == self->id) let_others_run();
    TM_END();
  }
}

TEST(a_value_across_two_pages_is_atomic_and_spares_its_neighbours) {
  const long page_size = sysconf(_SC_PAGESIZE);
  char* boundary = (char*)map_shared(2 * page_size) + page_size;
  for (int bytes_before = 1; bytes_before < 8; bytes_before++) {
    record* shared = memset(boundary - bytes_before - 1, 0, sizeof(record));
    run_threads(ROLES, play_role, shared);
    EXPECT_EQ(shared->value, 2 * ROUNDS * ONE_IN_EACH_BYTE);
    EXPECT(shared->before == ROUNDS && shared->after == ROUNDS);
  }
}

static void touch_both_ends(const test_thread* self) {
  const long page_size = sysconf(_SC_PAGESIZE);
  const char text[] = "nineteen characters";
  for (size_t size = 1; size < sizeof text; size++) {
    char* at = (char*)self->shared + (self->id == 0 ? 0 : page_size - size);
    char copy[sizeof text];
    TM_BEGIN();
    tm_read_bytes(copy, at, size);
    tm_write_bytes(at, text, size);
    TM_END();
    EXPECT(memcmp(at, text, size) == 0);
  }
}

TEST(no_access_goes_past_the_ends_of_a_mapping) {
  const long page_size = sysconf(_SC_PAGESIZE);
  char* page = (char*)map_shared(3 * page_size) + page_size;
  require(mprotect(page - page_size, page_size, PROT_NONE) == 0 &&
              mprotect(page + page_size, page_size, PROT_NONE) == 0,
          "mprotect");
  run_threads(2, touch_both_ends, page);
}
