// Runs generated programs that make and drop vars and containers, on libtm and on a model, and
// compares what they read and what is alive. LIBTM_TEST_SEED is the first seed, and
// LIBTM_TEST_SCALE multiplies their number. With --shrink it prints a smaller program that fails
// like the first.
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <latch>
#include <string_view>
#include <thread>

#include "interpreter.hpp"
#include "support/process.h"

// So that a report is followed by the program.
extern "C" const char* __asan_default_options() { return "abort_on_error=1"; }

namespace ownership {
namespace {

constexpr long kPrograms = 1000;
constexpr unsigned kSecondsUntilStuck = 120;

const Program* running;

void print_running_program(int signal) {
  std::signal(signal, SIG_DFL);
  if (running != nullptr) {
    // It is about to die anyway.
    // NOLINTBEGIN(bugprone-signal-handler)
    print(*running, stderr);
    std::fprintf(stderr, "To shrink it, run this test with LIBTM_TEST_SEED=%lu and --shrink.\n",
                 running->seed);
    // NOLINTEND(bugprone-signal-handler)
  }
  std::raise(signal);
}

struct Step {
  const Statement* statement;
  Outcome outcome;
};

void compare(const std::vector<long>& real, const std::vector<long>& expected) {
  if (real == expected) return;
  for (const auto* seen : {&real, &expected}) {
    std::fputs(seen == &real ? "libtm:" : "model:", stderr);
    for (const long number : *seen) std::fprintf(stderr, " %ld", number);
    std::fputs("\n", stderr);
  }
  fail("libtm and the model differ");
}

std::vector<Link> make_roots(World& world, const Program& program) {
  std::vector<Link> roots;
  roots.reserve(program.roots.size());
  for (const int kind : program.roots) roots.push_back(make_link(world, kind, 0));
  return roots;
}

void note_contents(Object& object, std::vector<long>& seen) {
  for (int key = 0; key < kKeys; ++key) {
    for (const Value& value : {object.get(key), object.remove(key)}) {
      seen.push_back(value.number);
      if (value.link) note_contents(*value.link, seen);
    }
  }
}

// Returns what was left, and checks that nothing outlives the roots.
std::vector<long> finish(World& world, std::vector<Link> roots) {
  world.stop_lending();
  std::vector<long> seen{live_objects, live_values};
  for (const Link& root : roots) note_contents(*root, seen);
  roots.clear();
  if (live_objects != 0 || live_values != 0) fail("constructions and destructions differ");
  return seen;
}

// The steps that took effect, in that order.
std::vector<Step> run_threads(World& world, const std::vector<Link>& roots,
                              const Program& program) {
  std::vector<std::vector<Step>> steps(program.threads.size());
  const bool is_alone = steps.size() == 1;
  std::latch start(static_cast<std::ptrdiff_t>(steps.size()));
  const auto run = [&](std::size_t thread) {
    start.arrive_and_wait();
    for (const Statement& statement : program.threads[thread]) {
      Outcome outcome = interpret(world, roots, statement, is_alone);
      if (is_alone || outcome.ticket != 0)
        steps[thread].push_back({&statement, std::move(outcome)});
    }
  };
  std::vector<std::thread> others;
  for (std::size_t thread = 1; thread < steps.size(); ++thread) others.emplace_back(run, thread);
  run(0);
  for (std::thread& other : others) other.join();

  std::vector<Step> all;
  for (const std::vector<Step>& own : steps) all.insert(all.end(), own.begin(), own.end());
  std::ranges::stable_sort(all, {}, [](const Step& step) { return step.outcome.ticket; });
  return all;
}

void check(const Program& program) {
  running = &program;
  alarm(kSecondsUntilStuck);
  reset_blocks(program.reuses_blocks);

  const auto real = make_real_world();
  std::vector<Link> roots = make_roots(*real, program);
  const std::vector<Step> steps = run_threads(*real, roots, program);
  const std::vector<long> left = finish(*real, std::move(roots));
  reset_blocks(false);

  const auto model = make_model();
  roots = make_roots(*model, program);
  for (const Step& step : steps) {
    const bool is_alone = program.threads.size() == 1;
    compare(step.outcome.seen, interpret(*model, roots, *step.statement, is_alone).seen);
  }
  compare(left, finish(*model, std::move(roots)));
  reset_blocks(false);
}

// It has run a transaction, so libtm cannot take the other for the only one.
class IdleThread {
 public:
  IdleThread() { has_run_.wait(); }
  ~IdleThread() {
    may_end_.count_down();
    thread_.join();
  }

 private:
  void run() {
    make_real_world()->atomically(false, [] {});
    has_run_.count_down();
    may_end_.wait();
  }

  std::latch has_run_{1};
  std::latch may_end_{1};
  std::thread thread_{&IdleThread::run, this};
};

bool fails_in_child(const Program& program) {
  const pid_t child = fork();
  require(child >= 0, "fork");
  if (child == 0) {
    close(STDERR_FILENO);
    const IdleThread idle;
    for (int runs = program.threads.size() == 1 ? 1 : 20; runs > 0; --runs) check(program);
    _exit(0);
  }
  int status = 0;
  require(waitpid(child, &status, 0) == child, "waitpid");
  return status != 0;
}

// Removes each statement, or puts its body in its place, if the program still fails then.
bool shrink(const Program& program, Block& block, bool may_unwrap) {
  bool has_shrunk = false;
  for (std::size_t index = block.size(); index-- > 0;) {
    const auto fails_with = [&](const Block& replacement) {
      const Block before = block;
      block.insert(block.erase(block.begin() + index), replacement.begin(), replacement.end());
      if (fails_in_child(program)) return true;
      block = before;
      return false;
    };
    const Block body = block[index].body;
    if (fails_with({}) || (may_unwrap && !body.empty() && fails_with(body))) {
      has_shrunk = true;
      continue;
    }
    const bool is_transaction = block[index].action == Action::atomically;
    has_shrunk |= shrink(program, block[index].body, may_unwrap || is_transaction);
    has_shrunk |= shrink(program, block[index].alternative, true);
  }
  return has_shrunk;
}

int print_shrunk(Program program) {
  require(fails_in_child(program), "making the program of LIBTM_TEST_SEED fail");
  for (Block& thread : program.threads) {
    while (shrink(program, thread, program.threads.size() == 1)) {
    }
  }
  print(program, stdout);
  return 0;
}

int check_programs() {
  for (const int signal : {SIGABRT, SIGALRM, SIGSEGV}) {
    // A sanitizer's own handler says more.
    struct sigaction earlier {};
    sigaction(signal, nullptr, &earlier);
    if (earlier.sa_handler == SIG_DFL) std::signal(signal, print_running_program);
  }
  const IdleThread idle;
  const long count = scaled(kPrograms);
  // A retry has libtm watch later transactions too, which keeps them off their fast paths.
  for (const bool may_retry : {false, true}) {
    for (long index = 0; index < count; ++index) {
      const Program program = generate(test_seed() + index);
      if (program.may_retry == may_retry) check(program);
      running = nullptr;
    }
  }
  std::printf("%ld programs agree with the model\n", count);
  return 0;
}

}  // namespace

void fail(const char* why) {
  std::fprintf(stderr, "%s\n", why);
  std::abort();
}

}  // namespace ownership

int main(int count, char** arguments) {
  if (count == 1) return ownership::check_programs();
  require(count == 2 && std::string_view(arguments[1]) == "--shrink",
          "usage: ownership [--shrink]");
  return ownership::print_shrunk(ownership::generate(test_seed()));
}
