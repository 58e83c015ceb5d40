// tm_on_commit_in_order and libtm::on_commit_in_order.
#include <sys/wait.h>
#include <unistd.h>

#include <string>
#include <thread>

#include "cpp/helpers.hpp"

using libtm::atomically;
using libtm::on_commit_in_order;

TEST_CASE("commit_order", "cpp");

namespace {

libtm::var<long> numbers, echoes;
long published = 0;  // plain, since the actions run one at a time
std::string events;

auto noting(char event) {
  return [event] { events += event; };
}

// Some actions run transactions, and some transactions are undone after they have added one.
void publish_numbers(const test_thread* /*self*/) {
  for (long round = 0; round < scaled(150); round++) {
    bool has_run = false;
    const long failure = failure_of([&] {
      failure_of([] { on_commit_in_order(noting('x')), throw Failure{1}; });
      const long number = numbers;
      numbers = number + 1;
      on_commit_in_order([&, number] {
        if (number % 8 == 0) let_others_run(), echoes += 1, echoes += 1;
        EXPECT_EQ(published++, number);
        has_run = true;
      });
      if (round % 5 == 0) throw Failure{1};
    });
    EXPECT_EQ(has_run, failure == 0);
  }
}

}  // namespace

THREADS_TEST(actions_run_one_at_a_time_in_the_order_of_their_transactions) {
  run_threads(threads, publish_numbers, nullptr);
  EXPECT(published == numbers && published >= threads && events.empty());
}

TEST(they_go_first_and_one_that_they_add_goes_last) {
  atomically([] {
    libtm::on_commit([] { on_commit_in_order(noting('e')), events += 'f'; });
    on_commit_in_order([] { on_commit_in_order(noting('d')), events += 'a'; });
    tm_on_commit_in_order([](void* /*none*/) { events += 'b'; }, nullptr);
    on_commit_in_order(noting('c'));
  });
  EXPECT(events == "abcdef");
}

TEST(one_that_throws_holds_up_no_other) {
  const auto body = [] {
    on_commit_in_order([local = Counted()] { throw Failure{3}; });
    on_commit_in_order(noting('a'));
    libtm::on_commit(noting('b'));
  };
  EXPECT_EQ(failure_of(body), 3);
  on_commit_in_order(noting('c'));
  EXPECT(events == "abc" && Counted::alive == 0);
}

TEST(a_loops_actions_follow_its_iterations) {
  libtm::parallel_for(0, 300, 7,
                      [](long i) { on_commit_in_order([i] { EXPECT_EQ(published++, i); }); });
  EXPECT_EQ(published, 300);
}

TEST(a_child_does_not_wait_for_the_action_of_a_vanished_thread) {
  SKIP_UNLESS(!engine_has_round() && !is_instrumented());
  test_flag is_running{}, may_end{};
  std::thread other(
      [&] { on_commit_in_order([&] { raise_flag(&is_running), await_flag(&may_end); }); });
  await_flag(&is_running);
  if (fork() == 0) on_commit_in_order([] { _exit(7); });
  int status = 0;
  wait(&status);
  EXPECT_EQ(WEXITSTATUS(status), 7);
  raise_flag(&may_end);
  other.join();
}
