// Nothing is known about what a plugin's attempts hold, so one that needs a turn takes it before it
// begins, and can never keep an earlier transaction waiting. Pending reductions become reads and
// writes at the commit.
#include "engines/plugin/plugin.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <cstring>

#include "runtime/for_engines.hpp"

namespace libtm::core {
namespace {

constexpr size_t kMostStateBytes = size_t{1} << 30;

constinit tm_engine plugin{};
constinit tm_attempt attempts[kMaxThreads] = {};  // written once each, so they may share lines
alignas(kCacheLine) constinit Signal attempt_ended;
[[gnu::tls_model("initial-exec")]] constinit thread_local bool logs_may_dangle = false;

tm_attempt* attempt_of(const Transaction& tx) { return &attempts[tx.number - 1]; }

// ---- What the plugin calls ----

void store(tm_attempt* /*attempt*/, void* address, uint64_t bits, size_t size) {
  log_undo(Transaction::from(tm_current), address, size);
  store_shared(address, bits, size);
}

[[gnu::noreturn]] void conflict(tm_attempt* /*attempt*/) {
  // The plugin may have met an owner that is still running, and this cause backs off.
  restart(Transaction::from(tm_current), Cause::write_conflict);
}

void wait_for_plugin(tm_attempt* attempt, bool (*is_over)(tm_attempt*)) {
  const auto explain = [] {
    warn("stalled in the %s engine; a thread must not block inside a transaction", plugin.name);
  };
  wait_until(attempt_ended, [&] { return is_over(attempt); }, explain, {});
}

// ---- What the runtime calls ----

// The plugin's own logs may point to memory that is gone, so it must not use them again.
void restart_if_logs_dangle(Transaction& tx) {
  if (logs_may_dangle) restart(tx, Cause::irrevocable);
}

void forget(Transaction& tx, uintptr_t begin, size_t /*bytes*/) {
  if (!is_in_deeper_frame(tx, reinterpret_cast<void*>(begin))) logs_may_dangle = true;
}

uint64_t read(Transaction& tx, const void* address, size_t size) {
  restart_if_logs_dangle(tx);
  if (is_in_deeper_frame(tx, address)) return load_shared(address, size);
  return plugin.read(attempt_of(tx), address, size);
}

void write(Transaction& tx, void* address, uint64_t bits, size_t size) {
  restart_if_logs_dangle(tx);
  plugin.write(attempt_of(tx), address, Lane(nullptr, size).extract(bits), size);
}

uint64_t read_with_deferred_writes(Transaction& tx, const void* address, size_t size) {
  return tx.updates.read(address, size, [&] { return read(tx, address, size); });
}

constexpr Access kImmediate = access_of<read, write>();
constexpr Access kDeferring = access_of<read_with_deferred_writes, buffer_write>();

[[gnu::noinline]] void prepare(tm_attempt& attempt) {
  const size_t size = (plugin.state_size / kCacheLine + 1) * kCacheLine;
  void* state = allocate_lines(size);
  if (state == nullptr) die("out of memory for the %s engine; raise the memory limit", plugin.name);
  attempt = {memset(state, 0, size), store, conflict, wait_for_plugin};
}

void begin(Transaction& tx) {
  if (!try_take_turn(tx)) return begin_again_in_turn(tx);
  if (attempt_of(tx)->state == nullptr) prepare(*attempt_of(tx));
  use(tx, plugin.defers_writes ? kDeferring : kImmediate);
  logs_may_dangle = false;
  plugin.begin(attempt_of(tx));
}

void commit(Transaction& tx) {
  for (const Update& update : tx.updates) {
    update.for_each_write(
        [&](void* address, uint64_t bits, size_t size) { write(tx, address, bits, size); });
    update.for_each_reduction(~uint64_t{0}, [&](void* location, Reduction by, uint64_t operand) {
      write(tx, location, by.apply(read(tx, location, by.size()), operand), by.size());
    });
  }
  restart_if_logs_dangle(tx);
  plugin.commit(attempt_of(tx));
  attempt_ended.notify_all();
}

void rollback(Transaction& tx) {
  plugin.rollback(attempt_of(tx));
  attempt_ended.notify_all();
}

void start() {
  if (plugin.start != nullptr) plugin.start();
}

constexpr Engine kPluginEngine{
    .start = start,
    .begin = begin,
    .commit = commit,
    .rollback = rollback,
    .forget = forget,
    .may_dirty_memory = true,
};

// ---- Checks ----

const char* file_of(const tm_engine& library) {
  Dl_info info{};
  return dladdr(&library, &info) != 0 && info.dli_fname != nullptr ? info.dli_fname : "the program";
}

int count_functions(const tm_engine& library) {
  return (library.begin != nullptr) + (library.read != nullptr) + (library.write != nullptr) +
         (library.commit != nullptr) + (library.rollback != nullptr);
}

}  // namespace

const EngineRow& adopt_plugin(const tm_engine& library) {
  const char* file = file_of(library);
  if (library.version != TM_ENGINE_VERSION) {
    refuse(
        "the engine in %s was built for version %u of <tm/engine.h>, and this library has version "
        "%d; rebuild it against this library's headers",
        file, library.version, TM_ENGINE_VERSION);
  }
  if (!is_plain_name(library.name)) {
    refuse("the engine in %s has no valid name; use 1 to 32 of a-z, 0-9 and '-'", file);
  }
  const int functions = count_functions(library);
  if (const EngineRow* built_in = find_engine(library.name)) {
    if (functions == 0) return *built_in;
    refuse("the engine in %s is named %s, like a built-in one; rename it", file, library.name);
  }
  if (functions != 5) {
    refuse("the engine %s in %s is incomplete; give it begin, read, write, commit and rollback",
           library.name, file);
  }
  if (library.state_size > kMostStateBytes) {
    refuse("the engine %s in %s has a state_size of %zu; use at most %zu", library.name, file,
           library.state_size, kMostStateBytes);
  }
  plugin = library;
  static constinit EngineRow row{nullptr, nullptr, &kPluginEngine, kForEveryEngine, "Preloaded"};
  row.name = plugin.name;
  return row;
}

}  // namespace libtm::core
