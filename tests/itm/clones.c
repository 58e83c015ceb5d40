/* Calls through pointers, and modules that come and go. */
#include <dlfcn.h>

#include "gnu_tm.h"

TEST_CASE("clones", "itm");

typedef void (*safe_function)(long*) __attribute__((transaction_safe));

static long x;

SAFE static void add_ten(long* location) { *location += 10; }

UNSAFE static void store_state(long* location) { *location = _ITM_inTransaction(); }

/* Only a clone's write can be cancelled. */
UNSAFE static void call_in_block(safe_function function, bool cancels) {
  __transaction_atomic {
    function(&x);
    if (cancels) __transaction_cancel;
  }
}

static void* open_module(const char* variable) {
  void* module = dlopen(getenv(variable), RTLD_NOW | RTLD_LOCAL);
  EXPECT_THAT(module, "%s", dlerror());
  return module;
}

TEST(a_function_without_a_clone_makes_a_relaxed_block_irrevocable) {
  void (*function)(long*) = yes() ? store_state : NULL;
  __transaction_relaxed {
    if (yes()) function(&x);
  }
  EXPECT_EQ(x, IRREVOCABLE);
}

static void call_unsafe_function(void* unused) {
  (void)unused;
  call_in_block((safe_function)(uintptr_t)store_state, false);
}

TEST(a_safe_pointer_without_a_clone_is_reported) {
  const child_result child = run_forked(call_unsafe_function, NULL);
  expect_misuse(&child, "no transactional clone");
}

static void load_or_call(const test_thread* self) {
  for (int round = 0; round < 20; round++) {
    void* module = self->id == 0 ? open_module("C_MODULE") : NULL;
    const safe_function function = module ? (safe_function)dlsym(module, "increment") : add_ten;
    call_in_block(function, true);
    call_in_block(function, false);
    if (module) dlclose(module);
  }
}

TEST(clones_are_found_while_modules_come_and_go) {
  run_plain_threads(3, load_or_call, NULL);
  EXPECT_EQ(x, 20 * (1 + 10 + 10));
}

TEST(a_module_is_loaded_inside_a_relaxed_block) {
  __transaction_relaxed {
    call_in_block((safe_function)dlsym(open_module("C_MODULE"), "increment"), true);
    x += 2;
  }
  EXPECT_EQ(x, 2);
}

TEST(a_module_brings_its_own_cpp_runtime) {
  long (*throw_and_catch)(long) = dlsym(open_module("CPP_MODULE"), "throw_and_catch");
  EXPECT_EQ(throw_and_catch(0), -1);
  EXPECT_EQ(throw_and_catch(5), 5);
}
