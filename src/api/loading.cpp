#include "api/loading.hpp"

#include <pthread.h>

#include <atomic>
#include <cstdio>

#include "config/sources.hpp"
#include "diagnostics/checking.hpp"
#include "diagnostics/profile/profile.hpp"
#include "diagnostics/statistics.hpp"
#include "diagnostics/thread_sanitizer.hpp"
#include "engines/plugin/plugin.hpp"
#include "platform/sync/wait.hpp"
#include "platform/text/message.hpp"
#include "platform/unnoticed.hpp"
#include "runtime/core/fork.hpp"
#include "runtime/threads/gate.hpp"
#include "runtime/threads/registry.hpp"

// Its address is null unless a preloaded library, or the program, defines it.
#pragma weak tm_preloaded_engine

namespace libtm::core {
namespace {

constinit std::atomic<const EngineRow*> chosen_row{nullptr};

const EngineRow& choose_engine() {
  const Setting& setting = *find_setting("TM_ALGO");
  const bool is_named = !given_text(setting).empty();
  const bool has_plugin = &tm_preloaded_engine != nullptr;
  const EngineRow* built_in = find_engine(settings.engine);
  if (built_in != nullptr && (is_named || !has_plugin)) return *built_in;
  Text names;
  for (const EngineRow& row : engine_table()) names.list(row.name);
  if (has_plugin) {
    const EngineRow& preloaded = adopt_plugin(tm_preloaded_engine);
    if (!is_named || is_same_name(settings.engine, preloaded.name)) return preloaded;
    if (find_engine(preloaded.name) == nullptr) names.list(preloaded.name);
  }
  refuse("%sTM_ALGO=%.200s is not valid; use %s", origin_of(setting).c_str(),
         settings.engine.data(), names.c_str());
}

void load_once() {
  const Unnoticed unnoticed;
  load_settings();
  const EngineRow& row = choose_engine();
  chosen_row.store(&row);
  chosen_engine.store(profile::wrap(engine_to_run(row)));
  warn_about_ignored_settings(row.name, row.topics);
  prepare_report();
  set_stall_seconds(settings.stall_seconds);
  allowed_cpus();  // before the program pins any thread
  gate.configure(settings.privatization);
  check::start();
  install_fork_handlers();
}

// The priority puts them around the program's own in a static link too.
[[gnu::constructor(101)]] void on_load() { load(); }

[[gnu::destructor(101)]] void on_exit() {
  const Transaction* tx = current_if_inside();
  // A relaxed block of GCC's may call exit, as any other function.
  if (tx != nullptr && tx->state != State::uninstrumented) {
    warn(
        "the program ends inside the transaction that began at %s, which never commits; end it "
        "with TM_END, also where a return or an exception leaves its function",
        tx->site);
  }
  write_report(load().name);
}

}  // namespace

const EngineRow& load() {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, load_once);
  return *chosen_row.load();
}

void change_to_eager_engine() {
  if (load().engine == &kEagerEngine) return;
  const Unnoticed unnoticed;
  warn(
      "code built with -fgnu-tm needs writes in place, which the %s engine does not give, so the "
      "eager engine runs from here on; TM_KEEP_ENGINE=1 keeps it, at the risk of wrong results",
      load().name);
  kEagerEngine.start();
  for (Transaction* tx : registry.all()) tx->stripe_hash = nullptr;
  chosen_row.store(find_engine("eager"));
  chosen_engine.store(profile::wrap(&kEagerEngine));
}

}  // namespace libtm::core

void libtm_private_setting(const char* name, char* into, size_t size) {
  using namespace libtm::core;
  load();
  const Setting& setting = *find_setting(name);
  const std::string_view given = given_text(setting);
  const std::string_view text = given.empty() ? setting.fallback : given;
  snprintf(into, size, "%.*s", static_cast<int>(text.size()), text.data());
}
