#include "include/mod_ab.h"

#include <pthread.h>

#include <algorithm>
#include <cstring>
#include <ctime>

#include "descriptor.hpp"
#include "hooks.hpp"

namespace libtm::tinystm {
namespace {

constexpr int kDefaultPeriod = 1024;
constexpr size_t kDefaultReservoir = 1000;
constexpr size_t kLargestReservoir = 100'000'000;
constexpr int kIds = 1 << 16;

struct Block {
  unsigned long samples;
  double mean;
  double squared_deviations;
  double min;
  double max;
  double* reservoir;
};

// Set by mod_ab_init, before transactions run.
constinit int period = kDefaultPeriod;
using Filter = int (*)();
constinit Filter is_wanted = nullptr;
constinit size_t reservoir_size = 0;

constinit pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
constinit Block blocks[kIds] = {};

[[gnu::tls_model("initial-exec")]] constinit thread_local int unsampled_commits = 0;
[[gnu::tls_model("initial-exec")]] constinit thread_local double attempt_began = 0;

double nanoseconds() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return 1e9 * static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec);
}

// Welford's running variance, and Vitter's reservoir. Without memory the sample is dropped.
void add_sample(Block& block, double value) {
  if (block.reservoir == nullptr) {
    block.reservoir = static_cast<double*>(malloc(reservoir_size * sizeof(double)));
    if (block.reservoir == nullptr) return;
    block.min = block.max = value;
  }
  static constinit unsigned short seed[3] = {1, 2, 3};
  const size_t seen = block.samples++;
  const auto place = seen < reservoir_size
                         ? seen
                         : static_cast<size_t>(erand48(seed) * static_cast<double>(block.samples));
  if (place < reservoir_size) block.reservoir[place] = value;
  const double deviation = value - block.mean;
  block.mean += deviation / static_cast<double>(block.samples);
  block.squared_deviations += deviation * (value - block.mean);
  block.min = std::min(block.min, value);
  block.max = std::max(block.max, value);
}

// Only an attempt that will be sampled reads the time.
void on_attempt(void* /*argument*/) {
  if (unsampled_commits + 1 >= period) attempt_began = nanoseconds();
}

void on_commit(void* /*argument*/) {
  if ((is_wanted != nullptr && is_wanted() == 0) || ++unsampled_commits < period) return;
  unsampled_commits = 0;
  const double duration = nanoseconds() - attempt_began;
  pthread_mutex_lock(&mutex);
  add_sample(blocks[current->attributes.id], duration);
  pthread_mutex_unlock(&mutex);
}

size_t configured_reservoir_size() {
  const char* text = secure_getenv("RESERVOIR_SIZE");
  if (text == nullptr || text[strspn(text, " \t\r\n")] == '\0') return kDefaultReservoir;
  char* end = nullptr;
  const size_t size = strtoul(text, &end, 10);
  if (end[strspn(end, " \t\r\n")] == '\0' && size >= 1 && size <= kLargestReservoir) return size;
  fprintf(stderr, "libtm: RESERVOIR_SIZE=%.200s is not valid; use a whole number from 1 to %zu\n",
          text, kLargestReservoir);
  exit(2);
}

stm_ab_stats_t summarize(Block& block) {
  const size_t kept = std::min(block.samples, reservoir_size);
  std::sort(block.reservoir, block.reservoir + kept);
  const auto percentile = [&](size_t rank) {
    return block.reservoir[(kept * rank + 99) / 100 - 1];
  };
  return {
      .samples = block.samples,
      .mean = block.mean,
      .variance = block.squared_deviations / static_cast<double>(std::max(block.samples - 1, 1UL)),
      .min = block.min,
      .max = block.max,
      .percentile_50 = percentile(50),
      .percentile_90 = percentile(90),
      .percentile_95 = percentile(95),
      .reservoir = block.reservoir,
      .reservoir_size = static_cast<unsigned>(kept),
  };
}

}  // namespace
}  // namespace libtm::tinystm

using namespace libtm::tinystm;

void mod_ab_init(int freq, int (*check)()) {
  static constinit std::atomic<bool> is_registered{false};
  if (is_registered.load()) return;
  period = freq > 0 ? freq : kDefaultPeriod;
  is_wanted = check;
  reservoir_size = configured_reservoir_size();
  Module module{};
  module.callbacks[kStart] = module.callbacks[kAbort] = on_attempt;
  module.callbacks[kCommit] = on_commit;
  register_once(is_registered, module);
}

int stm_get_ab_stats(int id, stm_ab_stats_t* stats) {
  if (id < 0 || id >= kIds) return 0;
  pthread_mutex_lock(&mutex);
  const bool has_samples = blocks[id].samples != 0;
  if (has_samples) *stats = summarize(blocks[id]);
  pthread_mutex_unlock(&mutex);
  return has_samples;
}
