/* TM_READ, TM_WRITE and the bytes functions. */
#include <sys/mman.h>

#include <tm/tm.h>

#include "scalars.h"
#include "support/suite.h"

TEST_CASE("accesses", "semantics");

enum { BEFORE = 0xa5, MEANWHILE = 0x3c };

typedef struct words {
  _Alignas(8) unsigned char bytes[24];
} words;

typedef enum access { WRITE, REDUCE, WRITE_LOCAL, ACCESSES } access;

static void store(access how, const scalar_type* type, void* address, uint64_t bits) {
  if (how == WRITE) type->write(address, bits);
  if (how == REDUCE) type->reduce(address, bits, TM_ADD);
  if (how == WRITE_LOCAL) type->write_local(address, bits);
}

/* The neighbours change directly in mid-transaction, so a write-back or an undo of the whole word
 * would show. */
static void check_only_own_bytes_change(const scalar_type* type, size_t offset, access how,
                                        bool commits) {
  const uint64_t bits = type->from_random(0x8123456789abcdefU);
  const uint64_t old = type->from_random(0x7766554433221100U);
  const uint64_t stored = how == REDUCE ? type->apply(old, bits, '+') : bits;
  words memory;
  memset(&memory, BEFORE, sizeof memory);
  memcpy(memory.bytes + offset, &old, type->size);
  if (TM_TRY()) {
    store(how, type, memory.bytes + offset, bits);
    memset(memory.bytes, MEANWHILE, offset);
    memset(memory.bytes + offset + type->size, MEANWHILE, sizeof memory - offset - type->size);
    if (!commits) TM_CANCEL();
    TM_END();
  }
  for (size_t i = 0; i < sizeof memory; i++) {
    const bool is_own = i >= offset && i < offset + type->size;
    const unsigned char own = is_own ? (commits ? stored : old) >> 8 * (i - offset) : 0;
    /* A hardware rollback takes direct stores back too. */
    const bool is_right =
        is_own ? memory.bytes[i] == own
               : memory.bytes[i] == MEANWHILE || (!commits && engine_has(ROLLS_BACK_DIRECT_STORES));
    EXPECT_THAT(is_right, "%s at %zu, access %d, commits %d: byte %zu is %#x", type->name, offset,
                how, commits, i, memory.bytes[i]);
  }
}

EACH_THREAD_TEST(every_type_at_every_offset_stores_only_its_own_bytes) {
  for (const scalar_type* type = scalar_types; type < scalar_types + SCALAR_TYPES; type++) {
    for (size_t offset = 8; offset < 16; offset++) {
      for (access how = WRITE; how < ACCESSES; how++) {
        check_only_own_bytes_change(type, offset, how, true);
        check_only_own_bytes_change(type, offset, how, false);
      }
    }
  }
}

static void check_write_shows_through(const scalar_type* written, size_t offset) {
  words memory;
  for (size_t i = 0; i < sizeof memory; i++) memory.bytes[i] = i + 1;
  words expected = memory;
  const uint64_t bits = written->from_random(0xf1e2d3c4b5a69788U);
  memcpy(expected.bytes + offset, &bits, written->size);
  TM_BEGIN();
  written->write(memory.bytes + offset, bits);
  for (const scalar_type* type = scalar_types; type < scalar_types + SCALAR_TYPES; type++) {
    for (size_t at = 4; at <= 16; at++) {
      uint64_t wanted = 0;
      memcpy(&wanted, expected.bytes + at, type->size);
      EXPECT_THAT(type->read(memory.bytes + at) == wanted, "%s at %zu after a write of %s at %zu",
                  type->name, at, written->name, offset);
    }
  }
  TM_END();
  EXPECT(memcmp(&memory, &expected, sizeof memory) == 0);
}

EACH_THREAD_TEST(a_read_of_any_type_sees_an_overlapping_write_of_any_other) {
  for (int type = 0; type < SCALAR_TYPES; type++) {
    for (size_t offset = 8; offset < 16; offset++) {
      check_write_shows_through(&scalar_types[type], offset);
    }
  }
}

EACH_THREAD_TEST(the_last_of_overlapping_writes_wins) {
  union {
    uint64_t word;
    uint16_t quarters[4];
  } x = {0};
  TM_BEGIN();
  TM_WRITE(x.quarters[0], 0x1111);
  TM_WRITE(x.word, 0x2222222222222222U);
  TM_WRITE(x.quarters[2], 0x3333);
  TM_END();
  EXPECT_EQ(x.word, 0x2222333322222222U);
}

EACH_THREAD_TEST(a_write_of_the_old_value_still_replaces_an_earlier_write) {
  long x = 1;
  TM_BEGIN();
  TM_WRITE(x, 2);
  TM_WRITE(x, 1);
  EXPECT_EQ(TM_READ(x), 1);
  TM_END();
  EXPECT_EQ(x, 1);
}

EACH_THREAD_TEST(an_access_outside_a_transaction_is_one_of_its_own) {
  long x = 1;
  char text[12] = "";
  char copy[sizeof text];
  TM_WRITE(x, 5);
  EXPECT_EQ(x, 5);
  TM_RDX(x, 3, TM_MUL);
  EXPECT_EQ(x, 15);
  EXPECT_EQ(TM_READ(x), 15);
  TM_LOCAL_WRITE(x, 7);
  tm_write_bytes(text, "hello world", sizeof text);
  tm_read_bytes(copy, text, sizeof text);
  EXPECT(strcmp(copy, "hello world") == 0);
  EXPECT(!tm_in_transaction());
  if (TM_TRY()) TM_CANCEL();
  EXPECT_EQ(x, 7);
}

static void check_bytes(size_t offset, size_t size, bool commits) {
  enum { SIZE = 160 };
  _Alignas(8) unsigned char memory[SIZE];
  unsigned char source[SIZE];
  for (int i = 0; i < SIZE; i++) {
    memory[i] = i;
    source[i] = ~i;
  }
  unsigned char old[SIZE];
  unsigned char expected[SIZE];
  memcpy(old, memory, SIZE);
  memcpy(expected, memory, SIZE);
  memcpy(expected + offset, source + 1, size);
  if (TM_TRY()) {
    unsigned char seen[SIZE];
    tm_write_bytes(memory + offset, source + 1, size);
    tm_read_bytes(seen, memory, SIZE);
    EXPECT_THAT(memcmp(seen, expected, SIZE) == 0, "%zu bytes at %zu", size, offset);
    memset(seen, BEFORE, SIZE);
    tm_read_bytes(seen, memory + offset, size);
    EXPECT(memcmp(seen, source + 1, size) == 0 && seen[size] == BEFORE);
    if (!commits) TM_CANCEL();
    TM_END();
  }
  EXPECT_THAT(memcmp(memory, commits ? expected : old, SIZE) == 0, "%zu bytes at %zu", size,
              offset);
}

EACH_THREAD_TEST(bytes_functions_take_any_size_and_alignment) {
  static const size_t sizes[] = {0, 1, 2, 3, 7, 8, 9, 15, 16, 17, 64, 131};
  for (size_t offset = 0; offset <= 8; offset++) {
    for (int i = 0; i < LENGTH_OF(sizes); i++) {
      check_bytes(offset, sizes[i], true);
      check_bytes(offset, sizes[i], false);
    }
  }
}

TEST(accesses_at_the_edges_of_a_mapping_stay_inside_it) {
  enum { PAGE = 65536 }; /* a multiple of every target's page size */
  char* pages = mmap(NULL, 3 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  char* first = pages + PAGE;
  require(pages != MAP_FAILED && mprotect(first, PAGE, PROT_READ | PROT_WRITE) == 0, "mmap");
  char seen[3];
  TM_BEGIN();
  TM_WRITE(first[0], 'a');
  tm_write_bytes(first + PAGE - 3, "xyz", 3);
  TM_RDX(first[PAGE - 1], -1, TM_ADD);
  tm_read_bytes(seen, first + PAGE - 3, 3);
  TM_END();
  EXPECT(first[0] == 'a' && memcmp(seen, "xyy", 3) == 0);
}

TEST(reading_never_stores) {
  static const long constant = 42; /* in a read-only page */
  TM_BEGIN();
  EXPECT_EQ(TM_READ(constant), 42);
  TM_END();
}
