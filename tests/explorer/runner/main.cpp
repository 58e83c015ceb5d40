#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "library.hpp"
#include "options.hpp"
#include "session.hpp"

namespace explorer {
namespace {

// Runs `work` in a child, and returns what it leaves in its argument. Exits if the child fails.
template <class Result, class Work>
Result in_child(Work work) {
  void* shared =
      mmap(nullptr, sizeof(Result), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  fflush(stdout);
  const pid_t child = shared != MAP_FAILED ? fork() : -1;
  if (child < 0) refuse("cannot start a process: %m");
  if (child == 0) {
    work(*static_cast<Result*>(shared));
    fflush(stdout);
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  if (!WIFEXITED(status)) refuse("a session ended with signal %d", WTERMSIG(status));
  if (WEXITSTATUS(status) != 0) exit(WEXITSTATUS(status));
  const Result result = *static_cast<Result*>(shared);
  munmap(shared, sizeof(Result));
  return result;
}

// The caller's settings would make a printed seed mean something else elsewhere.
void clear_settings() {
  Words names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (strncmp(*entry, "TM_", 3) == 0) names.emplace_back(*entry, strcspn(*entry, "="));
  }
  for (const std::string& name : names) unsetenv(name.c_str());
}

struct VariantList {
  size_t count;
  char settings[128][256];
};

void read_catalogue(const Options& options, const std::string& engine, VariantList& list) {
  library::load(options.library);
  Words known;
  for (const Program& program : library::programs) known.emplace_back(program.name);
  for (const std::string& name : options.programs) {
    if (!contains(known, name)) refuse("there is no program '%s'; see --list", name.c_str());
  }
  list.count = 1;  // the first is no setting at all
  for (const Variant& variant : library::variants) {
    if (variant.engines != nullptr && !contains(split(variant.engines), engine)) continue;
    if (list.count == std::size(list.settings) ||
        strlen(variant.settings) >= sizeof *list.settings) {
      refuse("%s has too many variants, or too long a one", engine.c_str());
    }
    snprintf(list.settings[list.count++], sizeof *list.settings, "%s", variant.settings);
  }
  if (!options.lists) return;
  for (const std::string& name : known) printf("%s program %s\n", engine.c_str(), name.c_str());
  for (size_t i = 1; i < list.count; ++i)
    printf("%s variant %s\n", engine.c_str(), list.settings[i]);
}

Words variants_of(const Options& options, const std::string& engine) {
  const auto list =
      in_child<VariantList>([&](VariantList& into) { read_catalogue(options, engine, into); });
  return options.settings ? Words{*options.settings}
                          : Words(list.settings, list.settings + list.count);
}

void explore_engine(Options options, const std::string& engine) {
  constexpr uint64_t kSeedsPerRound = uint64_t{1} << 32;
  const Words variants = variants_of(options, engine);
  if (options.lists) return;
  Tally sum;
  do {
    for (const std::string& settings : variants) {
      const auto tally =
          in_child<Tally>([&](Tally& into) { run_session(options, engine, settings, into); });
      sum.exhaustive += tally.exhaustive;
      sum.random += tally.random;
      sum.cut_short += tally.cut_short;
    }
    options.most = 0;
    options.seed += kSeedsPerRound;
  } while (sum.random != 0 && sum.random < options.total);
  if (!options.replay.empty()) return;
  if (sum.exhaustive + sum.random == 0)
    refuse("these options leave %s nothing to run", engine.c_str());
  printf("%s: %" PRIu64 " schedules passed: %" PRIu64 " random, %" PRIu64
         " exhaustive to bound %" PRIu64 " (%" PRIu64 " searches cut short)\n",
         engine.c_str(), sum.exhaustive + sum.random, sum.random, sum.exhaustive, options.bound,
         sum.cut_short);
}

}  // namespace
}  // namespace explorer

int main(int count, char** arguments) {
  const explorer::Options options = explorer::parse_options(count, arguments);
  explorer::clear_settings();
  for (const std::string& engine : options.engines) explorer::explore_engine(options, engine);
}
