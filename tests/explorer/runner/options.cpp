#include "options.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "strategy.hpp"

namespace explorer {
namespace {

constexpr const char* kUsage = R"(usage: explore [OPTION...]
Runs small programs on the real engines under many schedules, and checks each outcome.
  --engine A,B      these engines (default: all)
  --program A,B     these programs (default: all)
  --script TEXT     this script instead, such as '[ra wb] | [rb wa]'
  --settings TEXT   only under these NAME=value settings (default: none, then each variant)
  --memory A,B      these memory models, of sc, tso and weak (default: all)
  --bound N         exhaust the schedules with up to N preemptions (default 1)
  --most N          give up exhausting a program after N schedules (default 200000; 0 skips it)
  --random N        random schedules of each program, and 10 N of a large one (default 200)
  --total N         repeat the random schedules with new seeds until each engine has had N
  --seed N          the first seed (default 1)
  --replay TOKEN    run one schedule and print its steps; a failure prints the whole command
  --library FILE    another build of the explored library
  --list            print the programs and variants of each engine
  --verbose         print a line for each program
)";

uint64_t number(const char* option, const char* text) {
  char* end = nullptr;
  errno = 0;
  const uint64_t value = strtoull(text, &end, 10);
  if (*text < '0' || *text > '9' || *end != '\0' || errno != 0) {
    refuse("%s takes a whole number, not '%s'", option, text);
  }
  return value;
}

MemoryModel memory_model_of(const std::string& name) {
  const auto* found = std::find(std::begin(kMemoryModelNames), std::end(kMemoryModelNames), name);
  if (found == std::end(kMemoryModelNames))
    refuse("--memory takes sc, tso or weak, not '%s'", name.c_str());
  return static_cast<MemoryModel>(found - kMemoryModelNames);
}

void set(Options& options, const std::string& name, const char* value) {
  const std::pair<const char*, uint64_t*> numbers[] = {
      {"--bound", &options.bound}, {"--most", &options.most}, {"--random", &options.random},
      {"--total", &options.total}, {"--seed", &options.seed},
  };
  for (const auto& [option, field] : numbers) {
    if (name != option) continue;
    *field = number(option, value);
    return;
  }
  if (name == "--engine") {
    options.engines = split(value);
  } else if (name == "--program") {
    options.programs = split(value);
  } else if (name == "--script") {
    options.script = value;
  } else if (name == "--settings") {
    options.settings = value;
  } else if (name == "--memory") {
    options.memories.clear();
    for (const std::string& word : split(value)) options.memories.push_back(memory_model_of(word));
  } else if (name == "--replay") {
    options.replay = value;
    if (listed(value) == nullptr || *value == '\0') options.seed = number("--replay", value);
  } else if (name == "--library") {
    options.library = value;
    options.command += " --library '" + options.library + "'";
  } else {
    refuse("there is no option %s; see --help", name.c_str());
  }
}

}  // namespace

Words split(const char* text) {
  Words words;
  while (text != nullptr && *(text += strspn(text, " ,")) != '\0') {
    text += words.emplace_back(text, strcspn(text, " ,")).size();
  }
  return words;
}

bool contains(const Words& words, const std::string& word) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

void refuse(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fputs("explore: ", stderr);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  exit(2);
}

Options parse_options(int count, char** arguments) {
  Options options;
  options.command = arguments[0];
  options.library = EXPLORED_LIBRARY;
  options.engines = split(ENGINES);
  for (int i = 1; i < count; ++i) {
    const std::string name = arguments[i];
    if (name == "--help") {
      fputs(kUsage, stdout);
      exit(0);
    } else if (name == "--verbose") {
      options.is_verbose = true;
    } else if (name == "--list") {
      options.lists = true;
    } else if (++i < count) {
      set(options, name, arguments[i]);
    } else {
      refuse("%s is no option, or lacks its value; see --help", name.c_str());
    }
  }
  return options;
}

}  // namespace explorer
