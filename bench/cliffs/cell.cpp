#include "cell.hpp"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstring>
#include <ctime>
#include <future>
#include <system_error>
#include <thread>

namespace cliffs {
namespace {

constexpr int kWrongResult = 3;

double nanoseconds_on(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) * 1e9 + static_cast<double>(now.tv_nsec);
}

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

// A load and its threads.
class Team {
 public:
  Team(const Feature& feature, Shape shape) : load_(feature.make(shape)) {
    for (int thread = 0; thread < shape.threads; ++thread) {
      threads_.emplace_back([this, thread, started = started_] {
        started.wait();
        const double before = nanoseconds_on(CLOCK_THREAD_CPUTIME_ID);
        units_ += load_->run(thread, is_over_);
        cpu_ns_ += static_cast<long>(nanoseconds_on(CLOCK_THREAD_CPUTIME_ID) - before);
      });
    }
  }

  void start() { start_.set_value(); }
  void stop() {
    is_over_ = true;
    for (std::thread& thread : threads_) thread.join();
  }

  bool is_right() { return units_ != 0 && load_->finish() == units_; }
  double units() const { return static_cast<double>(units_); }
  double cpu_ns() const { return static_cast<double>(cpu_ns_); }

 private:
  std::unique_ptr<Load> load_;
  std::promise<void> start_;
  std::shared_future<void> started_{start_.get_future()};
  std::atomic<bool> is_over_{false};
  std::atomic<long> units_{0};
  std::atomic<long> cpu_ns_{0};
  std::vector<std::thread> threads_;
};

// Alone, the subject also pays for the threads that it wakes. Beside another feature those cannot
// be told from the other's.
bool run_here(const Cell& cell, std::chrono::milliseconds duration, Cost& cost) {
  const double megabytes = peak_megabytes();
  const auto other = cell.beside ? std::make_unique<Team>(*cell.beside, Shape{1, 1}) : nullptr;
  Team subject(*cell.subject, cell.shape);
  if (other) other->start();
  const double wall = nanoseconds_on(CLOCK_MONOTONIC);
  const double cpu = nanoseconds_on(CLOCK_PROCESS_CPUTIME_ID);
  subject.start();
  std::this_thread::sleep_for(duration);
  subject.stop();
  cost.wall_ns = (nanoseconds_on(CLOCK_MONOTONIC) - wall) / subject.units();
  cost.cpu_ns =
      (other ? subject.cpu_ns() : nanoseconds_on(CLOCK_PROCESS_CPUTIME_ID) - cpu) / subject.units();
  if (other) other->stop();
  cost.megabytes = peak_megabytes() - megabytes;
  return subject.is_right() && (!other || other->is_right());
}

std::string failure_of(int status) {
  if (WIFSIGNALED(status))
    return WTERMSIG(status) == SIGALRM ? "over its time limit" : strsignal(WTERMSIG(status));
  if (WEXITSTATUS(status) == kWrongResult) return "wrong result";
  return status == 0 ? "" : "exit status " + std::to_string(WEXITSTATUS(status));
}

}  // namespace

std::string Cell::name() const {
  std::string text(subject->name);
  if (beside != nullptr) text.append(" beside ").append(beside->name);
  text += ", " + std::to_string(shape.threads) + (shape.threads == 1 ? " thread" : " threads");
  return text + ", size " + std::to_string(shape.size);
}

Outcome measure(const Cell& cell, std::chrono::milliseconds duration, std::chrono::seconds limit) {
  Cost cost;
  int ends[2];
  std::fflush(stdout);
  const pid_t child = pipe(ends) == 0 ? fork() : -1;
  if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start a cell");
  if (child == 0) {
    alarm(limit.count());
    if (!run_here(cell, duration, cost)) _exit(kWrongResult);
    _exit(write(ends[1], &cost, sizeof(Cost)) == sizeof(Cost) ? 0 : 1);
  }
  close(ends[1]);
  const bool has_cost = read(ends[0], &cost, sizeof(Cost)) == sizeof(Cost);
  close(ends[0]);
  int status = 0;
  waitpid(child, &status, 0);
  return {cost, status == 0 && !has_cost ? "no measurement" : failure_of(status)};
}

}  // namespace cliffs
