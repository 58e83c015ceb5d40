#include "diagnostics/statistics.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "config/settings.hpp"
#include "diagnostics/irrevocable_calls.hpp"
#include "diagnostics/profile/profile.hpp"
#include "platform/text/escaping.hpp"
#include "platform/text/message.hpp"
#include "runtime/threads/registry.hpp"

namespace libtm::core {
namespace {

constexpr int kReportFormat = 1;

char* report_path;  // absolute where it can be, since the program may change its directory

// The first of TMbarrier's four commit paths; 0 if no thread has passed a barrier early.
uint64_t nonspeculative_commits(Counters& sum) {
  const uint64_t ahead = sum[Event::commits_spec_normal].get() +
                         sum[Event::commits_spec_barrier].get() +
                         sum[Event::commits_spec_limit].get();
  const uint64_t all = sum[Event::commits].get();
  return sum[Event::barriers_passed_early].get() != 0 && all > ahead ? all - ahead : 0;
}

// Calls visit(name, total) for every total.
template <class Visit>
void for_each_total(Visit visit) {
  Counters sum;
  uint64_t aborts = 0;
  for (const Transaction* tx : registry.all()) {
    for (size_t i = 0; i < std::size(sum.events); ++i)
      sum.events[i].add(tx->counters.events[i].get());
    for (size_t i = 0; i < std::size(sum.aborts); ++i)
      sum.aborts[i].add(tx->counters.aborts[i].get());
  }
  for (const Counter& counter : sum.aborts) aborts += counter.get();
  for (size_t i = 0; i < std::size(sum.events); ++i) visit(kEventNames[i], sum.events[i].get());
  visit("commits_nonspeculative", nonspeculative_commits(sum));
  visit("aborts", aborts);
  for (size_t i = 0; i < std::size(sum.aborts); ++i) visit(kCauseNames[i], sum.aborts[i].get());
}

// In millionths, printed as integers, because %f follows the program's locale.
void print_commit_rate(FILE* out) {
  const auto commits = static_cast<double>(total_of("commits"));
  const double attempts = commits + static_cast<double>(total_of("aborts"));
  const auto rate = static_cast<unsigned>(attempts == 0 ? 1e6 : 1e6 * commits / attempts);
  fprintf(out, "%u.%06u", rate / 1'000'000, rate % 1'000'000);
}

void print_text(FILE* out, const char* engine_name) {
  fprintf(out, "libtm: engine %s, commit rate ", engine_name);
  print_commit_rate(out);
  fputc('\n', out);
  for_each_total([&](const char* name, uint64_t total) {
    const auto is = [&](const char* headline) { return strcmp(name, headline) == 0; };
    const bool is_headline = is("commits") || is("aborts") || is("turn_wait_ns");
    if (total != 0 || is_headline) fprintf(out, "libtm:   %-28s %14" PRIu64 "\n", name, total);
  });
  print_irrevocable_calls(out);
  if (settings.profile) profile::print_text(out);
}

void print_json(FILE* out, const char* engine_name) {
  fprintf(out, R"({"format":%d,"engine":)", kReportFormat);
  print_json_string(out, engine_name);
  fputs(R"(,"commit_rate":)", out);
  print_commit_rate(out);
  for_each_total(
      [&](const char* name, uint64_t total) { fprintf(out, R"(,"%s":%)" PRIu64, name, total); });
  print_irrevocable_calls_as_json(out);
  if (settings.profile) profile::print_json(out);
  fputs("}\n", out);
}

}  // namespace

uint64_t total_of(const char* name) {
  uint64_t found = 0;
  for_each_total([&](const char* candidate, uint64_t total) {
    if (strcmp(candidate, name) == 0) found = total;
  });
  return found;
}

void prepare_report() {
  const std::string_view path = settings.stats_file;
  if (settings.stats == StatsFormat::off || path.empty()) return;
  const int file = open(path.data(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (file < 0) {
    refuse("TM_STATS_FILE=%.200s cannot be written (%m); name a file in a writable directory",
           path.data());
  }
  close(file);
  report_path = path.front() == '/' ? nullptr : realpath(path.data(), nullptr);
}

void write_report(const char* engine_name) {
  if (settings.stats == StatsFormat::off) return;
  const char* path = report_path != nullptr ? report_path : settings.stats_file.data();
  FILE* file = settings.stats_file.empty() ? stderr : fopen(path, "we");
  const auto print = settings.stats == StatsFormat::json ? print_json : print_text;
  if (file != nullptr) print(file, engine_name);
  if (file == stderr || (file != nullptr && fclose(file) == 0)) return;
  warn("TM_STATS_FILE=%.200s cannot be written (%m), so the report follows here", path);
  print(stderr, engine_name);
}

}  // namespace libtm::core
