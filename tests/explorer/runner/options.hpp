#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "accesses.hpp"

namespace explorer {

using Words = std::vector<std::string>;

// At blanks and commas. Null gives none.
Words split(const char* text);
bool contains(const Words& words, const std::string& word);

struct Options {
  std::string command;  // how to start this program on the same library
  std::string library;
  Words engines;
  Words programs;                       // none: all
  std::optional<std::string> settings;  // none: the defaults, then every variant
  std::string script;
  std::vector<MemoryModel> memories = {MemoryModel::sc, MemoryModel::tso, MemoryModel::weak};
  uint64_t bound = 1;
  uint64_t most = 200'000;
  uint64_t random = 200;
  uint64_t total = 0;
  uint64_t seed = 1;
  std::string replay;
  bool is_verbose = false;
  bool lists = false;
};

// A bad command line ends the process with status 2.
Options parse_options(int count, char** arguments);
[[noreturn, gnu::format(printf, 1, 2)]] void refuse(const char* format, ...);

}  // namespace explorer
