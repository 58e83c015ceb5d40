#pragma once

#include <cstdint>
#include <string_view>

#include "contention/backoff.hpp"
#include "contention/commit_heuristics.hpp"
#include "contention/manager.hpp"
#include "contention/policies.hpp"
#include "platform/cpu/vector_unit.hpp"
#include "platform/machine/topology.hpp"
#include "platform/text/text.hpp"

namespace libtm::core {

enum class Consistency { opacity, vwc, serializable };
enum class AutoMode { measured, random, serial, lock, eager, redux_ts, norec, hardware };
enum class LoopMethod { measured, random, in_order, rounds, transactions };
enum class HtmUse { automatic, off, model, force };
enum class HtmModel { power8, tsx, xeon };
enum class StatsFormat { off, text, json };
enum class SequencerChoice { by_engine, round_robin, none };

// The defaults and meanings are in setting_table.cpp. Constant once the library has loaded.
struct Settings {
  std::string_view engine;
  AutoMode auto_mode;
  LoopMethod loop_method;
  Consistency consistency;
  bool privatization;
  Pinning pinning;
  StatsFormat stats;
  std::string_view stats_file;
  bool profile;
  bool checks;
  std::string_view config;
  double stall_seconds;
  uint64_t threads;
  SequencerChoice sequencer;
  uint64_t team_size;
  std::string_view record;
  std::string_view replay;
  std::string_view trace_file;
  uint64_t retry_limit;
  uint64_t backlog_megabytes;
  bool keeps_engine;
  HtmUse htm;
  uint64_t htm_retries;
  ManagerPhases managers;
  Transition transition;
  uint64_t manager_threshold;
  bool managers_reset;
  Backoff backoff;
  CommitHeuristic commit_heuristic;
  uint64_t snapshot_megabytes;
  HtmModel htm_model;
  uint64_t htm_line_bytes;
  uint64_t htm_footprint_bytes;
  uint64_t htm_write_bytes;
  uint64_t htm_spurious;
  uint64_t htm_seed;
  uint64_t lock_table_size;
  uint64_t stripe_bytes;
  StripeHash stripe_hash;
  uint64_t clock_limit;
  uint64_t filter_bits;
  VectorUnit vector_unit;
};

inline constinit Settings settings{};

// What an engine must have for a setting to mean anything to it.
enum Topic : unsigned {
  kForEveryEngine = 0,
  kForConsistencyLevels = 1 << 0,
  kForLockTable = 1 << 1,
  kForFilters = 1 << 2,
  kForManagers = 1 << 3,
  kForBackoff = 1 << 4,
  kForSnapshots = 1 << 5,
  kForInvisibleReads = 1 << 6,  // as in STM Builder's model of that name
  kForAuto = 1 << 15,
  kForHardware = 1 << 12,
  kForHardwareModel = 1 << 13,
};

struct Parser {
  // False if the text is not valid. The text is trimmed, and outlives `into`.
  bool (*parse)(std::string_view text, Settings& into);
  void (*describe_valid)(Text& into);
};

}  // namespace libtm::core
