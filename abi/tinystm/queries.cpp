// The state of a transaction, statistics and parameters.
#include <pthread.h>

#include <algorithm>

#include "api/loading.hpp"
#include "descriptor.hpp"
#include "named_values.hpp"

using namespace libtm::tinystm;

namespace {

// The runtime's descriptor if the thread is in a transaction, or null. Another thread's can end at
// any moment, so that answer is only a hint.
const libtm::core::Transaction* running(const stm_tx* tx) {
  if (tx == nullptr || tx == current) return libtm::core::current_if_inside();
  return tx->runtime->shared.status().is_inside() ? tx->runtime : nullptr;
}

const char* contention_manager() {
  static char name[64];
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, [] { libtm_private_setting("TM_CM", name, sizeof name); });
  return name;
}

}  // namespace

int stm_aborted_tx(stm_tx* tx) {
  return (tx != nullptr && tx->is_aborted.load()) || (tx == current && is_rolling_back());
}

int stm_active_tx(stm_tx* tx) { return running(tx) != nullptr && !stm_aborted_tx(tx); }

int stm_irrevocable_tx(stm_tx* tx) {
  const auto* runtime = running(tx);
  return runtime != nullptr && runtime->is_irrevocable();
}

int stm_killed_tx(stm_tx* tx) {
  const auto* runtime = running(tx);
  return runtime != nullptr && !runtime->engine->runs_alone && runtime->shared.alarm.is_raised();
}

sigjmp_buf* stm_get_env_tx(stm_tx* tx) {
  return running(tx) == nullptr ? &tx->environment : nullptr;
}

stm_tx_attr_t stm_get_attributes_tx(stm_tx* tx) { return tx->attributes; }

int stm_aborted() { return stm_aborted_tx(current); }
int stm_active() { return stm_active_tx(current); }
int stm_irrevocable() { return stm_irrevocable_tx(current); }
int stm_killed() { return stm_killed_tx(current); }
sigjmp_buf* stm_get_env() { return stm_get_env_tx(&this_thread()); }
stm_tx_attr_t stm_get_attributes() { return this_thread().attributes; }
int stm_get_stats(const char* name, void* val) {
  return stm_get_stats_tx(&this_thread(), name, val);
}

int stm_get_stats_tx(stm_tx* tx, const char* name, void* val) {
  const Statistics& counts = tx->statistics;
  const auto aborts = [&](int reason) {
    return counts.aborts_by_reason[Statistics::index_of(reason)];
  };
  libtm::core::Transaction& runtime = *tx->runtime;
  const size_t writes = runtime.updates.size() + runtime.undo().size();
  return look_up<unsigned, uint64_t>(
      name, val,
      {
          {"read_set_size", runtime.stripes_read().capacity()},
          {"read_set_nb_entries", runtime.stripes_read().size()},
          {"write_set_size", std::max(writes, runtime.undo().capacity())},
          {"write_set_nb_entries", writes},
          {"read_only", tx->attributes.read_only},
          {"nb_commits", counts.commits},
          {"nb_aborts", counts.aborts},
          {"avg_aborts", counts.aborts / std::max<uint64_t>(counts.commits, 1)},
          {"max_retries", counts.most_retries},
          {"nb_aborts_1", counts.first_aborts},
          {"nb_aborts_2", counts.second_aborts},
          {"nb_aborts_locked_read", aborts(STM_ABORT_WR_CONFLICT)},
          {"nb_aborts_locked_write", aborts(STM_ABORT_WW_CONFLICT)},
          {"nb_aborts_validate_read", aborts(STM_ABORT_VAL_READ)},
          {"nb_aborts_validate_write", aborts(STM_ABORT_VAL_WRITE)},
          {"nb_aborts_validate_commit", aborts(STM_ABORT_VALIDATE)},
          {"nb_aborts_killed", aborts(STM_ABORT_KILLED)},
          {"nb_aborts_invalid_memory", aborts(STM_ABORT_SIGNAL)},
      });
}

int stm_get_parameter(const char* name, void* val) {
  // The sets start empty and grow.
  return look_up<int, int>(name, val, {{"initial_rw_set_size", 0}}) ||
         look_up<const char*, const char*>(name, val,
                                           {
                                               {"design", tm_engine_name()},
                                               {"contention_manager", contention_manager()},
                                               {"compile_flags", "libtm " LIBTM_VERSION},
                                           });
}

// The settings are fixed when the library loads.
int stm_set_parameter(const char* /*name*/, void* /*val*/) { return 0; }
