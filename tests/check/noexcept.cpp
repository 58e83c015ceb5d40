// Accesses below noexcept under TM_CHECK. It needs only libtm, so that any compiler can build it.
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <stdexcept>
#include <string>
#include <thread>

#include <tm/containers.hpp>
#include <tm/tm.hpp>

namespace {

libtm::var<long> count;
libtm::var<std::string> text;
libtm::map<int, int> table;
long word;
int failures;

template <class Run>
void expect(bool is_mistake, const char* name, Run run) {
  const auto before = tm_stat("check_reports");
  run();
  const bool is_reported = tm_stat("check_reports") != before;
  if (is_reported == is_mistake && std::uncaught_exceptions() == 0 && !std::current_exception())
    return;
  std::printf("%s: %s\n", name, is_reported ? "reported" : "not reported");
  ++failures;
}

template <class Body>
void mistake(const char* name, Body body) {
  expect(true, name, [&] { libtm::atomically(body, name); });
}

template <class Body>
void correct(const char* name, Body body) {
  expect(false, name, [&] { libtm::atomically(body, name); });
}

// NOLINTBEGIN(bugprone-exception-escape): the mistakes under test
[[gnu::noinline]] long get() { return count; }
[[gnu::noinline]] long get_noexcept() noexcept { return count; }
[[gnu::always_inline]] inline long get_inlined() noexcept { return count; }
long get_through_another() noexcept { return get() + 1; }

long get_with_cleanup() noexcept {
  const std::string local(3, 'x');
  return get() + static_cast<long>(local.size());
}

template <bool IsNoexcept>
struct Guard {
  ~Guard() noexcept(IsNoexcept) { count = count + 1; }
};

struct Catcher {
  ~Catcher() {
    try {
      count = count + 1;
    } catch (const libtm::rollback&) {  // NOLINT(bugprone-empty-catch)
    }
  }
};

long recurse(int depth) { return depth == 0 ? get() : recurse(depth - 1) ^ recurse(depth - 1); }

void run_correct_bodies() {
  correct("getter", [] { return get(); });
  correct("noexcept(false)", [] { const Guard<false> guard; });
  correct("catches the rollback", [] { const Catcher catcher; });
  correct("recursion", [] { return recurse(8); });
  correct("destructor while unwinding", [] {
    try {
      const Guard<true> guard;
      throw std::runtime_error("expected");
    } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch)
    }
  });
  expect(false, "outside", [] { const Guard<true> guard; });
  expect(false, "around", []() noexcept { libtm::atomically([] { count = count + 1; }); });
  expect(false, "noexcept loop body",
         [] { libtm::parallel_for(0, 8, 1, [](long) noexcept { TM_RDX(word, 1, TM_ADD); }); });
}

void run_mistakes() {
  mistake("getter", [] { return get_noexcept(); });
  mistake("inlined", [] { return get_inlined(); });
  mistake("through another", [] { return get() + get_through_another(); });
  mistake("clean-up", [] { return get_with_cleanup(); });
  mistake("destructor", [] { const Guard<true> guard; });
  mistake("lambda", [] { []() noexcept { count = count + 1; }(); });
  mistake("macro", [] { []() noexcept { TM_WRITE(word, TM_READ(word) + 1); }(); });
  mistake("boxed", [] { return []() noexcept { return text.load().size(); }(); });
  mistake("container", [] { return []() noexcept { return table.contains(1); }(); });
  mistake("nested", [] { []() noexcept { libtm::atomically([] { return get(); }); }(); });
  mistake("in a handler", [] {
    try {
      throw std::runtime_error("expected");
    } catch (const std::runtime_error&) {
      return get_noexcept();
    }
  });
  expect(true, "loop", [] {
    libtm::parallel_for(0, 64, 1, [](long) { TM_RDX(word, get_noexcept() * 0 + 1, TM_ADD); });
  });
  expect(true, "real conflicts", [] {
    const auto work = [] {
      for (int i = 0; i < 500; ++i) libtm::atomically([] { const Guard<true> guard; });
    };
    std::thread other(work);
    work();
    other.join();
  });
}
// NOLINTEND(bugprone-exception-escape)

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
  run_correct_bodies();
  // The program's own handler neither stops the check nor is lost to it.
  std::set_terminate([] {
    std::printf("count %ld, word %ld\n", count.load(), word);
    std::fflush(stdout);
    std::_Exit(failures == 0 && count == 1007 && word == 73 ? 0 : 1);
  });
  run_mistakes();
  std::terminate();
}
