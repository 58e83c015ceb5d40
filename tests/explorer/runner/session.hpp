// The exploration of one engine under one set of settings. The library reads its settings once, so
// each session takes a process of its own. A failure ends it with status 1.
#pragma once

#include <cstdint>
#include <string>

#include "options.hpp"

namespace explorer {

struct Tally {
  uint64_t exhaustive = 0;  // schedules
  uint64_t random = 0;
  uint64_t cut_short = 0;  // searches that --most ended
};

void run_session(const Options& options, const std::string& engine, const std::string& settings,
                 Tally& tally);

}  // namespace explorer
