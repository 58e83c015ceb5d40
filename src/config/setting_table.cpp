// Every setting, once: this table parses them, and tm-info prints it.
#include "config/setting_table.hpp"

#include "config/setting_parsers.hpp"
#include "sets/bloom_filter.hpp"
#include "sets/lock_word.hpp"

namespace libtm::core {
namespace {

using namespace parsers;
using S = Settings;

constexpr const char* kAutoModes[] = {"measured", "random",   "serial", "lock",
                                      "eager",    "redux-ts", "norec",  "hardware"};
constexpr const char* kLoopMethods[] = {"measured", "random", "in-order", "rounds", "transactions"};
constexpr const char* kConsistencies[] = {"opacity", "vwc", "serializable"};
constexpr const char* kHtmUses[] = {"auto", "off", "model", "force"};
constexpr const char* kHtmModels[] = {"power8", "tsx", "xeon"};
constexpr const char* kPinnings[] = {"none", "compact", "scatter"};
constexpr const char* kSequencers[] = {"auto", "round-robin", "none"};
constexpr const char* kStatsFormats[] = {"0", "1", "json"};
constexpr const char* kVectorUnits[] = {"auto", "scalar", "baseline", "avx2", "avx512"};

constexpr Parser kManagers{
    [](std::string_view text, Settings& into) { return parse_managers(text, into.managers); },
    describe_managers};

constexpr Parser kTransitions{
    [](std::string_view text, Settings& into) { return parse_transition(text, into.transition); },
    describe_transitions};
constexpr Parser kHashes{
    [](std::string_view text, Settings& into) { return parse_hash(text, into.stripe_hash); },
    describe_hashes};

constexpr Setting kTable[] = {
    {"TM_ALGO", "auto", text<&S::engine>(), kForEveryEngine, "The engine"},
    {"TM_AUTO_MODE", "measured", choice<&S::auto_mode, kAutoModes>(), kForAuto,
     "What auto runs for two or more threads; random switches all the time, for testing"},
    {"TM_CONSISTENCY", "opacity", choice<&S::consistency, kConsistencies>(), kForConsistencyLevels,
     "What a transaction that will abort may see"},
    {"TM_PRIVATIZATION", "0", flag<&S::privatization>(), kForEveryEngine,
     "Every commit makes unlinked data safe to touch directly"},
    {"TM_PIN", "none", choice<&S::pinning, kPinnings>(), kForEveryEngine,
     "Bind each thread to a CPU when it registers"},
    {"TM_THREADS", "auto", automatic_or<&S::threads, integer<&S::threads, 1, 1024>>(),
     kForEveryEngine, "Threads of tm_parallel_for; auto is the usable cores"},
    {"TM_LOOP_METHOD", "measured", choice<&S::loop_method, kLoopMethods>(), kForEveryEngine,
     "How tm_parallel_for runs; random switches all the time, for testing"},
    {"TM_SEQUENCER", "auto", choice<&S::sequencer, kSequencers>(), kForEveryEngine,
     "Whether threads commit in turn; auto is round-robin under tpo and destm, and none elsewhere"},
    {"TM_TEAM_SIZE", "auto", automatic_or<&S::team_size, integer<&S::team_size, 1, 8192>>(),
     kForEveryEngine, "Threads that commit in turn, if the program gives TM_STARTUP no number"},
    {"TM_RECORD", "", text<&S::record>(), kForEveryEngine, "A file to record the commit order in"},
    {"TM_REPLAY", "", text<&S::replay>(), kForEveryEngine, "A recorded commit order to enforce"},
    {"TM_TRACE_FILE", "tm.trace", text<&S::trace_file>(), kForEveryEngine,
     "Where the macros of <tm/trace.h> write"},
    {"TM_STATS", "0", choice<&S::stats, kStatsFormats>(), kForEveryEngine, "A report at exit"},
    {"TM_STATS_FILE", "", text<&S::stats_file>(), kForEveryEngine,
     "Where that report goes instead of stderr"},
    {"TM_PROFILE", "0", flag<&S::profile>(), kForEveryEngine,
     "That report also has each begin site's commits, aborts and conflicting addresses"},
    {"TM_CHECK", "0", flag<&S::checks>(), kForEveryEngine,
     "Report the program's mistakes, at a cost in speed; every transaction runs twice"},
    {"TM_CONFIG", "", text<&S::config>(), kForEveryEngine,
     "A file of these settings; the environment wins"},
    {"TM_STALL_SECONDS", "10", seconds<&S::stall_seconds>(), kForEveryEngine,
     "How long a wait may see no progress before stderr explains it; 0 is never"},
    {"TM_RETRY_LIMIT", "64", integer<&S::retry_limit, 1, 1'000'000>(), kForEveryEngine,
     "Conflicts in a row after which a transaction runs alone"},
    {"TM_BACKLOG_MEGABYTES", "32", integer<&S::backlog_megabytes, 1, 1'000'000>(), kForEveryEngine,
     "Freed memory that running transactions may hold back before threads that free wait"},
    {"TM_KEEP_ENGINE", "0", flag<&S::keeps_engine>(), kForEveryEngine,
     "-fgnu-tm blocks stay on an engine that buffers writes, and may then give wrong results"},
    {"TM_HTM", "auto", choice<&S::htm, kHtmUses>(), kForEveryEngine,
     "Hardware transactions; model puts hybrid and auto on the model, force is for emulators"},
    {"TM_HTM_RETRIES", "8", integer<&S::htm_retries, 0, 100>(), kForHardware,
     "Retries in hardware after a conflict or an interrupt"},
    {"TM_CM", "two-phase", kManagers, kForManagers, "Who gives way when two transactions meet"},
    {"TM_CM_TRANSITION", "locks", kTransitions, kForManagers,
     "What takes a transaction from one of several managers to another"},
    {"TM_CM_THRESHOLD", "10", integer<&S::manager_threshold, 1, 1'000'000'000>(), kForManagers,
     "Stripes written, or conflicts lost, after which the next manager takes over"},
    {"TM_CM_RESET", "0", flag<&S::managers_reset>(), kForManagers,
     "An abort resets the phase, age and karma of a transaction"},
    {"TM_BACKOFF", "linear", choice<&S::backoff, kBackoffNames>(), kForBackoff,
     "How a transaction waits after it has given way or been killed"},
    {"TM_CTI", "off", choice<&S::commit_heuristic, kCommitHeuristicNames>(), kForInvisibleReads,
     "When a committer aborts to spare the transactions that have read what it wrote"},
    {"TM_SNAPSHOT_MEGABYTES", "256", integer<&S::snapshot_megabytes, 1, 1'000'000>(), kForSnapshots,
     "Old versions that one read-only transaction may hold before writers wait"},
    {"TM_HTM_MODEL", "power8", choice<&S::htm_model, kHtmModels>(), kForHardwareModel,
     "The CPU that the model imitates"},
    {"TM_HTM_LINE_BYTES", "auto",
     automatic_or<&S::htm_line_bytes, power_of_two<&S::htm_line_bytes, 8, 128>>(),
     kForHardwareModel, "The model's cache line; auto is that CPU's"},
    {"TM_HTM_FOOTPRINT_BYTES", "auto",
     automatic_or<&S::htm_footprint_bytes, integer<&S::htm_footprint_bytes, 512, (16 << 20)>>(),
     kForHardwareModel, "What a transaction on the model may read and write in all"},
    {"TM_HTM_WRITE_BYTES", "auto",
     automatic_or<&S::htm_write_bytes, integer<&S::htm_write_bytes, 128, (16 << 20)>>(),
     kForHardwareModel, "How much of that it may write"},
    {"TM_HTM_SPURIOUS", "0", integer<&S::htm_spurious, 0, 100>(), kForHardwareModel,
     "Percentage of attempts that the model aborts for no reason"},
    {"TM_HTM_SEED", "1", integer<&S::htm_seed, 0, UINT32_MAX>(), kForHardwareModel,
     "Chooses which"},
    {"TM_LOCK_TABLE_SIZE", "131072", power_of_two<&S::lock_table_size, 1, (1 << 28)>(),
     kForLockTable, "Entries in the table of locks and timestamps"},
    {"TM_STRIPE_BYTES", "auto",
     automatic_or<&S::stripe_bytes, power_of_two<&S::stripe_bytes, 8, 4096>>(), kForLockTable,
     "Adjacent bytes that share an entry; auto is the engine's choice"},
    {"TM_LOCK_HASH", "modulo", kHashes, kForInvisibleReads, "Which entry a stripe gets"},
    {"TM_CLOCK_LIMIT", "140737488355327", integer<&S::clock_limit, 16, LockWord::kMaxVersion / 2>(),
     kForLockTable, "The version at which the clock wraps around to 0"},
    {"TM_FILTER_BITS", "4096",
     power_of_two<&S::filter_bits, BloomFilter::kFewestBits, BloomFilter::kMostBits>(), kForFilters,
     "Size of each Bloom filter"},
    {"TM_VECTOR", "auto", choice<&S::vector_unit, kVectorUnits>(), kForFilters,
     "Instructions that intersect Bloom filters; auto is the widest that the CPU has"},
};

}  // namespace

std::span<const Setting> setting_table() { return kTable; }

const Setting* find_setting(std::string_view name) {
  for (const Setting& setting : kTable) {
    if (is_same_name(name, setting.name)) return &setting;
  }
  return nullptr;
}

}  // namespace libtm::core
