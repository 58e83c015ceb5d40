#include "api/loading.hpp"

#include <pthread.h>

#include "platform/message.hpp"
#include "platform/topology.hpp"
#include "platform/wait.hpp"
#include "runtime/lifecycle.hpp"
#include "runtime/settings.hpp"
#include "runtime/statistics.hpp"

namespace libtm::core {
namespace {

constinit const EngineRow* chosen_row = nullptr;

const EngineRow& choose_engine() {
  if (const EngineRow* row = find_engine(settings.engine)) return *row;
  Text names;
  for (const EngineRow& row : engine_table()) names.list(row.name);
  refuse("TM_ALGO=%.200s is not valid; use %s", settings.engine.data(), names.c_str());
}

void load_once() {
  load_settings();
  chosen_row = &choose_engine();
  chosen_engine = chosen_row->engine;
  warn_about_ignored_settings(chosen_row->name, chosen_row->topics);
  prepare_report();
  set_stall_seconds(settings.stall_seconds);
  allowed_cpus();  // before the program pins any thread
  gate.configure(settings.privatization);
}

// The priority puts them around the program's own in a static link too.
[[gnu::constructor(101)]] void on_load() { load(); }
[[gnu::destructor(101)]] void on_exit() { write_report(load().name); }

}  // namespace

const EngineRow& load() {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, load_once);
  return *chosen_row;
}

}  // namespace libtm::core
