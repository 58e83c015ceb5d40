#include "trace.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cinttypes>
#include <cstdio>
#include <cstring>
#include <map>
#include <string>
#include <vector>

#include "heap.hpp"
#include "library.hpp"
#include "scheduler.hpp"

namespace explorer::trace {
namespace {

constexpr size_t kMostSteps = 6000;
constexpr unsigned kFramesShown = 3;

struct Step {
  int thread;
  const char* what;
  const void* address;
  uint64_t value;
  uintptr_t code;  // from the library's base
};

std::vector<Step> steps;

// addr2line's output for every step: the address, then a line for each inlined frame. Empty if the
// tool is missing.
FILE* run_addr2line() {
  FILE* input = tmpfile();
  FILE* output = tmpfile();
  if (input == nullptr || output == nullptr) return nullptr;
  for (const Step& step : steps) fprintf(input, "%" PRIxPTR "\n", step.code);
  rewind(input);
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, fileno(input), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&files, fileno(output), STDOUT_FILENO);
  const char* command[] = {"addr2line", "-a", "-i", "-e", library::path().c_str(), nullptr};
  pid_t child = 0;
  if (posix_spawnp(&child, *command, &files, nullptr, const_cast<char**>(command), environ) == 0) {
    waitpid(child, nullptr, 0);
  }
  rewind(output);
  return output;
}

std::map<uintptr_t, std::string> find_places() {
  std::map<uintptr_t, std::string> places;
  FILE* lines = run_addr2line();
  uintptr_t code = 0;
  unsigned frames = 0;
  for (char line[1024]; lines != nullptr && fgets(line, sizeof line, lines) != nullptr;) {
    const char* file = strrchr(line, '/');
    if (sscanf(line, "0x%" SCNxPTR, &code) == 1) {
      places[code].clear();
      frames = 0;
    } else if (file != nullptr && strstr(line, "/c++/") == nullptr && ++frames <= kFramesShown) {
      places[code].append(" ").append(file + 1, strcspn(file + 1, " \n"));
    }
  }
  return places;
}

}  // namespace

bool is_on = false;

void append(const char* what, const void* address, uint64_t value, const void* caller) {
  if (!scheduler::is_exploring() || steps.size() == kMostSteps) return;
  const uintptr_t code = reinterpret_cast<uintptr_t>(caller) - 1 - library::base_address();
  steps.push_back({current_thread(), what, address, value, code});
}

void print() {
  if (steps.empty()) return;
  std::map<uintptr_t, std::string> places = find_places();
  int previous = -1;
  for (const Step& step : steps) {
    if (step.thread != previous) printf("-- thread %d\n", previous = step.thread);
    printf("  %-16s ", step.what);
    if (const char name = heap::cell_at(step.address)) {
      printf("cell %c", name);
    } else {
      printf("%06" PRIxPTR, reinterpret_cast<uintptr_t>(step.address) & 0xffffff);
    }
    printf(" %16" PRIx64 " %s\n", step.value, places[step.code].c_str());
  }
}

}  // namespace explorer::trace
