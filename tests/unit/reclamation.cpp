// Small blocks that are out of reach go back to the allocator one at a time, and none stays behind.
#include <tm/runtime.h>

#include <cstdlib>
#include <future>
#include <thread>

#include "runtime/memory/reclamation.hpp"
#include "unit.hpp"

using namespace libtm::core;

namespace {

// How many wait to go back after that many frees beside another thread.
size_t safe_after_freeing(const Limbo& limbo, int blocks, size_t bytes) {
  for (int i = 0; i < blocks; ++i) tm_free(malloc(bytes));
  return limbo.safe.blocks.size();
}

void each_free_returns_one_and_a_quiescence_or_an_exit_all(void** /*state*/) {
  const Limbo& limbo = registered_transaction().limbo;
  const size_t safe = safe_after_freeing(limbo, 600, 24);
  assert_true(safe > 10);
  assert_int_equal(safe_after_freeing(limbo, 10, 24), safe - 10);
  tm_quiesce();
  assert_int_equal(limbo.safe.blocks.size(), 0);
  assert_true(safe_after_freeing(limbo, 600, 24) != 0);
  tm_thread_exit();
  assert_int_equal(limbo.safe.blocks.size(), 0);
}

void large_blocks_go_back_at_once(void** /*state*/) {
  assert_int_equal(safe_after_freeing(registered_transaction().limbo, 600, 1000), 0);
}

}  // namespace

int main() {
  std::promise<void> has_entered;
  std::promise<void> may_leave;
  std::thread other([&] {
    tm_thread_enter(-1);
    has_entered.set_value();
    may_leave.get_future().wait();
  });
  has_entered.get_future().wait();
  attempts_may_overlap.store(true);
  const CMUnitTest tests[] = {
      cmocka_unit_test(each_free_returns_one_and_a_quiescence_or_an_exit_all),
      cmocka_unit_test(large_blocks_go_back_at_once),
  };
  const int failures = cmocka_run_group_tests(tests, nullptr, nullptr);
  may_leave.set_value();
  other.join();
  return failures;
}
