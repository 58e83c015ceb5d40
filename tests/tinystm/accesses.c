#include <limits.h>
#include <mod_log.h>
#include <wrappers.h>

#include "common.h"

TEST_CASE("accesses", "tinystm");

static _Alignas(8) uint8_t memory[32];

/* At every offset: the transaction reads its store back, and no other byte changes. */
#define TYPE_TEST(name, type, value)                             \
  static void round_trip_##name(int offset) {                    \
    const type wanted = value;                                   \
    uint8_t expected[sizeof memory];                             \
    memset(memory, 0xa5, sizeof memory);                         \
    memset(expected, 0xa5, sizeof memory);                       \
    memcpy(expected + offset, &wanted, sizeof wanted);           \
    START();                                                     \
    stm_store_##name((void*)(memory + offset), wanted);          \
    EXPECT(stm_load_##name((void*)(memory + offset)) == wanted); \
    stm_commit();                                                \
    EXPECT(memcmp(memory, expected, sizeof memory) == 0);        \
    START(.no_retry = 1);                                        \
    stm_log_##name((void*)(memory + offset));                    \
    memset(memory + offset, 0, sizeof wanted);                   \
    stm_abort(0);                                                \
    EXPECT(memcmp(memory, expected, sizeof memory) == 0);        \
  }

#define EACH_TYPE(apply)                                                                    \
  apply(u8, uint8_t, 0xf1) apply(u16, uint16_t, 0xf1e2) apply(u32, uint32_t, 0xf1e2d3c4)    \
      apply(u64, uint64_t, 0xf1e2d3c4b5a69788) apply(char, char, 'x')                       \
          apply(uchar, unsigned char, 200) apply(short, short, -2)                          \
              apply(ushort, unsigned short, 65000) apply(int, int, INT_MIN + 1)             \
                  apply(uint, unsigned, UINT_MAX - 1) apply(long, long, LONG_MIN + 1)       \
                      apply(ulong, unsigned long, ULONG_MAX - 1) apply(float, float, -1.5F) \
                          apply(double, double, 1e-300) apply(ptr, __typeof__(void*), memory)

EACH_TYPE(TYPE_TEST)

TEST(every_type_is_stored_loaded_and_logged_at_any_alignment) {
#define CALL(name, type, value) round_trip_##name(offset);
  for (int offset = 0; offset <= 8; offset++) {
    EACH_TYPE(CALL)
  }
}

TEST(ranges_of_bytes_are_copied_and_filled) {
  static uint8_t shared[1000];
  uint8_t text[] = "hello";
  uint8_t seen[8];
  START();
  stm_set_bytes(shared + 3, '-', 900);
  stm_store_bytes(shared + 5, text, 5);
  stm_load_bytes(shared + 3, seen, sizeof seen);
  stm_commit();
  EXPECT(memcmp(seen, "--hello-", sizeof seen) == 0);
  EXPECT(shared[2] == 0 && shared[3] == '-' && shared[902] == '-' && shared[903] == 0);
}

TEST(a_masked_store_changes_only_its_bits) {
  static stm_word_t word = 0x1111111111111111;
  START();
  stm_store2(&word, 0xaaaaaaaaaaaaaaaa, 0xff000f00000000f3);
  stm_store2(&word, 0, 0);
  stm_commit();
  EXPECT_EQ(word, 0xaa111a11111111a2);
}

TEST(the_variants_with_a_descriptor_do_the_same) {
  static stm_word_t word = 1;
  struct stm_tx* tx = stm_init_thread();
  EXPECT(tx == stm_current_tx());
  sigjmp_buf* const expected = stm_get_env_tx(tx);
  sigjmp_buf* const env = stm_start_tx(tx, (stm_tx_attr_t){{.id = 7}});
  sigsetjmp(*env, 0);
  EXPECT(env == expected && stm_get_env_tx(tx) == NULL);
  EXPECT(stm_active_tx(tx) && !stm_aborted_tx(tx) && !stm_killed_tx(tx) && !stm_irrevocable_tx(tx));
  EXPECT_EQ(stm_get_attributes_tx(tx).id, 7);
  stm_store_tx(tx, &word, stm_load_tx(tx, &word) + 1);
  stm_store2_tx(tx, &word, 0x300, 0xff00);
  EXPECT_EQ(stm_commit_tx(tx), 1);
  EXPECT(!stm_active_tx(tx));
  EXPECT_EQ(word, 0x302);
  stm_exit_thread_tx(tx);
  EXPECT(stm_current_tx() == NULL);
}

TEST(a_read_only_transaction_may_write) {
  static stm_word_t word;
  START(.read_only = 1);
  stm_store(&word, stm_load(&word) + 1);
  stm_commit();
  EXPECT_EQ(word, 1);
}

static __attribute__((noinline)) stm_word_t store_in_a_frame_that_returns(void) {
  stm_word_t locals[64] = {0};
  for (int i = 0; i < 64; i++) stm_store(&locals[i], ~(stm_word_t)0);
  return stm_load(&locals[0]) & stm_load(&locals[63]);
}

/* A write-back to the dead frame would land on the commit's own. */
TEST(the_callers_locals_are_transactional_and_deeper_ones_are_not) {
  stm_word_t local = 1;
  START(.no_retry = 1);
  stm_store(&local, 2);
  EXPECT_EQ(store_in_a_frame_that_returns(), ~(stm_word_t)0);
  stm_abort(0);
  EXPECT_EQ(local, 1);
  START();
  stm_store(&local, 3);
  store_in_a_frame_that_returns();
  stm_commit();
  EXPECT_EQ(local, 3);
}
