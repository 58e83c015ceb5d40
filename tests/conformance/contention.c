/* Atomicity, opacity and progress while threads fight over the same data. Nothing here needs two
 * transactions to overlap, so these tests hold under any setting. */
#include <stdlib.h>

#include <tm/tm.h>

#include "support/suite.h"

TEST_CASE("contention", "contended");

static long rounds_for(const test_thread* self, long total) {
  return scaled(total) / self->count + 1;
}

/* Short transactions seldom overlap by themselves, least of all on a busy machine. */
static void dawdle_now_and_then(void) {
  static __thread unsigned calls;
  if (++calls % 97 == 0) let_others_run();
}

static struct {
  long written, reduced, mixed, outside, rounds;
  double real;
} counters;

static void count_in_every_way(const test_thread* self) {
  const long rounds = rounds_for(self, 3000);
  for (long i = 0; i < rounds; i++) {
    TM_BEGIN(i % 8 == 0);
    TM_RDX(counters.reduced, 1, TM_ADD);
    TM_RDX(counters.real, 1, TM_ADD);
    if (i % 3 == 0) TM_RDX(counters.mixed, 1, TM_ADD);
    if (i % 3 != 0) TM_WRITE(counters.mixed, TM_READ(counters.mixed) + 1);
    const long written = TM_READ(counters.written);
    dawdle_now_and_then();
    TM_WRITE(counters.written, written + 1);
    TM_END();
    TM_RDX(counters.outside, 1, TM_ADD);
  }
  __atomic_fetch_add(&counters.rounds, rounds, __ATOMIC_RELAXED);
}

THREADS_TEST(no_update_is_lost) {
  run_threads(threads, count_in_every_way, NULL);
  EXPECT_EQ(counters.written, counters.rounds);
  EXPECT_EQ(counters.reduced, counters.rounds);
  EXPECT_EQ(counters.mixed, counters.rounds);
  EXPECT_EQ(counters.outside, counters.rounds);
  EXPECT_FLOAT_EQ(counters.real, counters.rounds);
}

enum { ACCOUNTS = 16 };

/* A cache line each, so that a transfer spans several locks in any engine. */
static struct { _Alignas(64) long balance; } accounts[ACCOUNTS];

static void audit(bool read_only) {
  TM_BEGIN(read_only);
  long total = 0;
  for (int i = 0; i < ACCOUNTS; i++) {
    if (i == ACCOUNTS / 2) dawdle_now_and_then();
    total += TM_READ(accounts[i].balance);
  }
  EXPECT(total == 0 || !reads_are_consistent());
  TM_END();
  EXPECT_EQ(total, 0);
}

static void transfer(uint64_t random) {
  long* from = &accounts[random % ACCOUNTS].balance;
  long* to = &accounts[(random >> 8) % ACCOUNTS].balance;
  const long amount = (long)(random >> 48);
  if (TM_TRY()) {
    TM_WRITE(*from, TM_READ(*from) - amount);
    dawdle_now_and_then();
    if ((random >> 16) % 8 == 0) TM_CANCEL();
    if (TM_TRY()) {
      TM_WRITE(*to, -1);
      TM_CANCEL();
    }
    if (random >> 24 & 1) {
      TM_RDX(*to, amount, TM_ADD);
    } else {
      TM_WRITE(*to, TM_READ(*to) + amount);
    }
    TM_END();
  }
}

static void transfer_and_audit(const test_thread* self) {
  uint64_t random = test_seed() + self->id;
  for (long i = rounds_for(self, 3000); i > 0; i--) {
    transfer(next_random(&random));
    if (i % 2 == 0) audit(i % 4 == 0);
  }
}

THREADS_TEST(no_attempt_sees_half_a_transfer_or_a_cancelled_one) {
  run_threads(threads, transfer_and_audit, NULL);
  audit(true);
}

/* Each thread has its own flag, so only validation of reads keeps two from being raised at once. */
static void take_turns_on_duty(const test_thread* self) {
  for (long i = rounds_for(self, 3000); i > 0; i--) {
    TM_BEGIN();
    long on_duty = 0;
    for (int id = 0; id < self->count; id++) on_duty += TM_READ(accounts[id].balance);
    dawdle_now_and_then();
    TM_WRITE(accounts[self->id].balance, on_duty == 0);
    TM_END();
    EXPECT(on_duty <= 1);
  }
}

THREADS_TEST(there_is_no_write_skew) { run_threads(threads, take_turns_on_duty, NULL); }

static _Alignas(8) uint8_t packed[16];

/* Even bytes belong to transactions, and the odd ones between them to direct stores. */
static void count_in_own_bytes(const test_thread* self) {
  uint8_t* own = &packed[2 * self->id];
  uint8_t* direct = own + 1;
  for (long i = 1, rounds = rounds_for(self, 3000); i <= rounds; i++) {
    TM_BEGIN();
    if (i % 2 == 0) TM_RDX(*own, 1, TM_ADD);
    if (i % 2 == 1) TM_WRITE(*own, TM_READ(*own) + 1);
    dawdle_now_and_then();
    TM_END();
    EXPECT_EQ(__atomic_add_fetch(direct, 1, __ATOMIC_RELAXED), (uint8_t)i);
    EXPECT_EQ(TM_READ(*own), (uint8_t)i);
  }
}

THREADS_TEST(bytes_of_one_word_are_independent) { run_threads(threads, count_in_own_bytes, NULL); }

static _Alignas(64) struct __attribute__((packed)) {
  char text[61];
  uint64_t straddling; /* two words, and two cache lines */
} record;

static void rewrite_and_check_record(const test_thread* self) {
  for (long i = rounds_for(self, 2000); i > 0; i--) {
    char text[sizeof record.text];
    memset(text, (int)i + self->id, sizeof text);
    tm_write_bytes(record.text, text, sizeof text);
    tm_read_bytes(text, record.text, sizeof text);
    EXPECT(memcmp(text, text + 1, sizeof text - 1) == 0);
    TM_RDX(record.straddling, UINT64_MAX, TM_XOR);
    const uint64_t seen = TM_READ(record.straddling);
    EXPECT(seen == 0 || seen == UINT64_MAX);
  }
}

THREADS_TEST(wide_accesses_outside_a_transaction_are_atomic) {
  run_threads(threads, rewrite_and_check_record, NULL);
}

typedef struct node {
  struct node* next;
  long key;
  long check; /* ~key, so that a reader notices a freed or half-published node */
} node;

static node* list;
static long list_length;

static void toggle_key(long key) {
  TM_BEGIN();
  node** link = &list;
  node* found;
  while ((found = TM_READ(*link)) && found->key < key) {
    EXPECT_EQ(found->check, ~found->key);
    link = &found->next;
  }
  dawdle_now_and_then();
  if (found && found->key == key) {
    TM_WRITE(*link, TM_READ(found->next));
    TM_FREE(found);
    TM_RDX(list_length, -1, TM_ADD);
  } else {
    node* added = TM_MALLOC(sizeof *added);
    *added = (node){found, key, ~key};
    TM_WRITE(*link, added);
    TM_RDX(list_length, 1, TM_ADD);
  }
  TM_END();
}

static void toggle_keys(const test_thread* self) {
  uint64_t random = test_seed() + self->id;
  for (long i = rounds_for(self, 3000); i > 0; i--) toggle_key((long)(next_random(&random) % 32));
}

THREADS_TEST(a_list_stays_sound_while_nodes_are_published_and_freed) {
  run_threads(threads, toggle_keys, NULL);
  long length = 0;
  for (const node* at = list; at; at = at->next, length++) {
    EXPECT(!at->next || at->key < at->next->key);
  }
  EXPECT_EQ(length, list_length);
}

static long cells[2048];
static test_flag long_transactions_done;

static void sweep_or_disturb(const test_thread* self) {
  uint64_t random = test_seed() + self->id;
  while (self->id != 0 && !is_raised(&long_transactions_done)) {
    long* cell = &cells[next_random(&random) % LENGTH_OF(cells)];
    TM_BEGIN();
    TM_WRITE(*cell, TM_READ(*cell) + 2);
    TM_END();
  }
  for (int sweep = 0; self->id == 0 && sweep < 3; sweep++) {
    TM_BEGIN();
    for (int i = 0; i < LENGTH_OF(cells); i++) {
      if (i == LENGTH_OF(cells) / 2) let_others_run();
      TM_WRITE(cells[i], TM_READ(cells[i]) ^ 1);
    }
    TM_END();
  }
  raise_flag(&long_transactions_done);
}

THREADS_TEST(a_long_transaction_gets_past_an_endless_stream_of_short_ones) {
  run_threads(threads, sweep_or_disturb, NULL);
  for (int i = 0; i < LENGTH_OF(cells); i++) EXPECT_EQ(cells[i] % 2, 1);
}

static void pass_the_token(const test_thread* self) {
  long* token = self->shared;
  for (long lap = 0; lap < 5; lap++) {
    TM_BEGIN();
    TM_RDX(counters.reduced, 1, TM_ADD);
    if (TM_READ(*token) != lap * self->count + self->id) TM_RESTART();
    TM_RDX(*token, 1, TM_ADD);
    TM_END();
  }
}

THREADS_TEST(restarting_until_a_condition_holds_lets_others_commit) {
  long token = 0;
  run_threads(threads, pass_the_token, &token);
  EXPECT(token == 5L * threads && counters.reduced == token);
}
