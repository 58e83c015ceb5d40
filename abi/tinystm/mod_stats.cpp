#include "include/mod_stats.h"

#include <algorithm>
#include <climits>

#include "descriptor.hpp"
#include "hooks.hpp"
#include "named_values.hpp"

namespace libtm::tinystm {
namespace {

constinit std::atomic<unsigned long> all_commits{0};
constinit std::atomic<unsigned long> all_aborts{0};
constinit std::atomic<unsigned long> all_most_retries{0};
[[gnu::tls_model("initial-exec")]] constinit thread_local unsigned long fewest_retries = ULONG_MAX;

void on_commit(void* /*argument*/) {
  fewest_retries = std::min(fewest_retries, current->statistics.retries);
}

void on_thread_exit(void* /*argument*/) {
  const Statistics& own = current->statistics;
  all_commits.fetch_add(own.commits);
  all_aborts.fetch_add(own.aborts);
  unsigned long most = all_most_retries.load();
  while (most < own.most_retries &&
         !all_most_retries.compare_exchange_weak(most, own.most_retries)) {
  }
  fewest_retries = ULONG_MAX;
}

}  // namespace
}  // namespace libtm::tinystm

using namespace libtm::tinystm;

void mod_stats_init() {
  static constinit std::atomic<bool> is_registered{false};
  Module module{};
  module.callbacks[kCommit] = on_commit;
  module.callbacks[kThreadExit] = on_thread_exit;
  register_once(is_registered, module);
}

int stm_get_global_stats(const char* name, void* val) {
  return look_up<unsigned long, unsigned long>(name, val,
                                               {
                                                   {"global_nb_commits", all_commits.load()},
                                                   {"global_nb_aborts", all_aborts.load()},
                                                   {"global_max_retries", all_most_retries.load()},
                                               });
}

int stm_get_local_stats(const char* name, void* val) {
  const Statistics& own = this_thread().statistics;
  const double average = static_cast<double>(own.aborts) / std::max<uint64_t>(own.commits, 1);
  return look_up<double, double>(name, val, {{"nb_retries_avg", average}}) ||
         look_up<unsigned long, unsigned long>(name, val,
                                               {
                                                   {"nb_commits", own.commits},
                                                   {"nb_aborts", own.aborts},
                                                   {"nb_retries_min", fewest_retries},
                                                   {"nb_retries_max", own.most_retries},
                                               });
}
