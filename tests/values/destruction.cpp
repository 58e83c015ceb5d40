// When a removed value is destroyed, and by which thread.
#include <atomic>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include <tm/containers.hpp>

#include "support/sleepers.h"
#include "tracked.hpp"

using libtm::atomically;
using libtm::var;

TEST_CASE("destruction", "cpp");

namespace {

// Its deleter notes the thread, and runs a transaction.
using Socket = std::shared_ptr<void>;

std::atomic<long> open_sockets{0};
thread_local long closed_here = 0;
var<long> closed;

Socket open_socket() {
  ++open_sockets;
  return {nullptr, [](void* /*none*/) {
            EXPECT(!tm_in_transaction());
            --open_sockets, ++closed_here, closed += 1;
          }};
}

struct Image {
  std::vector<char> pixels;
};

}  // namespace

template <>
struct libtm::only_frees_memory<Image> : std::true_type {
  static size_t held_bytes(const Image& image) { return image.pixels.capacity(); }
};

static_assert(libtm::only_frees_memory_v<std::pair<const std::string, std::vector<Image>>>);
static_assert(!libtm::only_frees_memory_v<std::optional<std::vector<Socket>>>);

EACH_THREAD_TEST(each_removal_destroys_its_value_before_it_returns) {
  var<Socket> single;
  libtm::map<Socket, int> keys;
  libtm::unordered_map<std::string, Socket> values;
  libtm::queue<Socket> queued;
  libtm::vector<Socket> listed;
  long expected = 0;
  const auto expect_closes = [&](long count, const auto& removal) {
    removal();
    EXPECT_EQ(closed_here, expected += count);
  };
  single = open_socket(), keys.insert(open_socket(), 0), queued.push(open_socket());
  for (const char* key : {"a", "b"})
    values.insert(key, open_socket()), listed.push_back(open_socket());
  expect_closes(1, [&] { single = nullptr; });
  expect_closes(1, [&] { keys.clear(); });
  expect_closes(1, [&] { values.insert_or_assign("a", nullptr); });
  expect_closes(1, [&] { queued.pop(); });
  expect_closes(1, [&] { listed.set(0, nullptr); });
  expect_closes(0, [&] { failure_of([&] { values.erase("b"), throw Failure{1}; }); });
  expect_closes(2, [&] { atomically([&] { values.erase("b"), listed.pop_back(); }); });
}

namespace {

enum class Then { commits, throws, sleeps };

void expect_last_user_destroys(Then then) {
  var<Socket> current{open_socket()};
  var<long> may_wake;
  test_flag is_using{}, has_replaced{};
  std::thread reader([&] {
    failure_of([&] {
      const bool is_old = current.read([](const Socket& seen) { return seen.use_count() != 0; });
      raise_flag(&is_using);
      await_flag(&has_replaced);
      EXPECT(!is_old || open_sockets == 1);
      if (then == Then::throws) throw Failure{1};
      if (then == Then::sleeps && may_wake == 0) libtm::retry();
    });
    EXPECT_EQ(closed_here, 1);
  });
  await_flag(&is_using);
  current = nullptr;
  for (int i = 0; i < 3; ++i) current = open_socket(), current = nullptr;
  EXPECT_EQ(closed_here, 3);
  raise_flag(&has_replaced);
  if (then == Then::sleeps) {
    await_sleeps(1);
    EXPECT_EQ(open_sockets, 0);
    may_wake = 1;
  }
  reader.join();
  EXPECT_EQ(closed, 4);
}

}  // namespace

TRAIT_TEST(the_last_user_destroys_it_after_its_commit, WRITERS_PASS_READERS) {
  SKIP_UNLESS(!engine_has_round());
  expect_last_user_destroys(Then::commits);
}

TRAIT_TEST(or_after_its_exception, WRITERS_PASS_READERS) {
  SKIP_UNLESS(!engine_has_round());
  expect_last_user_destroys(Then::throws);
}

TRAIT_TEST(or_before_it_sleeps, WRITERS_PASS_READERS) {
  SKIP_UNLESS(!engine_has_round());
  expect_last_user_destroys(Then::sleeps);
}

TEST(a_snapshot_keeps_what_it_can_see_and_no_more) {
  SKIP_UNLESS(engine_is("mvcc"));
  libtm::map<int, Socket> sockets;
  sockets.insert(1, open_socket());
  test_flag has_begun{}, has_replaced{};
  std::thread reader([&] {
    atomically(libtm::read_only, [&] {
      raise_flag(&has_begun);
      await_flag(&has_replaced);
      EXPECT(sockets.find(1)->use_count() == 2);
    });
    EXPECT_EQ(closed_here, 1);
  });
  await_flag(&has_begun);
  for (int i = 0; i < 3; ++i) sockets.insert_or_assign(1, open_socket());
  sockets.erase(1);
  EXPECT_EQ(closed_here, 3);
  raise_flag(&has_replaced);
  reader.join();
  EXPECT_EQ(tm_stat("aborts"), 0);
}

THREADS_TEST(in_the_round_only_the_remover_destroys_it) {
  SKIP_UNLESS(engine_has_round());
  static var<Socket> current{open_socket()};
  run_threads(
      threads,
      [](const test_thread* self) {
        for (long round = 1; round <= scaled(200); ++round) {
          atomically([&] {
            if (self->id != 0) return static_cast<void>(current.load());
            let_others_run();
            current = open_socket();
          });
          EXPECT_EQ(closed_here, self->id == 0 ? round : 0);
        }
      },
      nullptr);
}

// The reader reads until the destructor has run, so this ends only if it validates on request.
TRAIT_TEST(destroy_does_not_wait_for_the_end_of_an_unrelated_transaction, WRITERS_PASS_READERS) {
  SKIP_UNLESS(!engine_has_round());
  SKIP_UNLESS(!engine_has(ROLLS_BACK_DIRECT_STORES) && !engine_is("htm-sim"));
  alignas(4096) static var<Tracked*> object{libtm::create<Tracked>()};
  alignas(256) static var<long> unrelated;
  test_flag is_reading{};
  std::thread reader([&] {
    atomically([&] {
      for (unrelated.load(); Tracked::alive != 0; let_others_run())
        unrelated.load(), raise_flag(&is_reading);
    });
  });
  await_flag(&is_reading);
  atomically([] { libtm::destroy(object.load()), object = nullptr; });
  reader.join();
  EXPECT_EQ(Tracked::alive, 0);
}

TRAIT_TEST(but_it_waits_for_one_that_has_the_pointer, WRITERS_PASS_READERS) {
  SKIP_UNLESS(!engine_has_round());
  alignas(4096) static var<Tracked*> object{libtm::create<Tracked>(7)};
  alignas(256) static var<long> unrelated;
  test_flag is_reading{};
  std::thread reader([&] {
    atomically([&] {
      const Tracked* seen = object;
      raise_flag(&is_reading);
      for (int i = 0; i < 200 && seen != nullptr; ++i, let_others_run())
        EXPECT_EQ(unrelated + *seen, 7);
    });
  });
  await_flag(&is_reading);
  atomically([] { libtm::destroy(object.load()), object = nullptr; });
  EXPECT_EQ(Tracked::alive, 0);
  reader.join();
}

// The reader stays until the writer has had to wait for it.
TRAIT_TEST(what_waits_in_a_batch_counts_against_the_backlog, WRITERS_PASS_READERS) {
  SKIP_UNLESS(!engine_has_round());
  SKIP_UNLESS(!engine_is("dstm") && !engine_is("fstm"));
  var<std::vector<Image>> album;
  test_flag is_reading{};
  std::thread reader([&] {
    atomically([&] {
      closed.load();
      raise_flag(&is_reading);
      while (tm_stat("backlog_waits") == 0) let_others_run();
    });
  });
  await_flag(&is_reading);
  long megabytes = 0;
  for (; tm_stat("backlog_waits") == 0 && megabytes < 100; ++megabytes) {
    album.modify([](auto& own) { own.push_back({std::vector<char>(1 << 20)}); });
    album = {};
  }
  EXPECT(megabytes < 100);
  reader.join();
}
