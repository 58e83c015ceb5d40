#include "simulation.hpp"

#include <tm/tm.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstring>

namespace libtm::trace {
namespace {

constexpr size_t kEventsPerBatch = size_t{1} << 19;
constexpr size_t kMostEventsInChunk = size_t{1} << 24;

uint64_t mix(uint64_t digest, uint64_t value) { return (digest ^ value) * 0x100000001b3 + 1; }

// A chain of operations that the compiler can neither drop nor shorten.
void compute(uint64_t operations) {
  volatile double start = 0.5;
  double value = start;
  for (uint64_t done = 0; done < operations; done += 2) value = value * 0.999 + 0.0005;
  start = value;
}

template <class Integer>
Integer reduced(Integer x, Integer operand, char op) {
  if (op == TM_ADD) return static_cast<uint64_t>(x) + operand;
  if (op == TM_MUL) return static_cast<uint64_t>(x) * operand;
  if (op == TM_MIN) return std::min(x, operand);
  if (op == TM_MAX) return std::max(x, operand);
  return op == TM_AND ? x & operand : op == TM_OR ? x | operand : x ^ operand;
}

// Returns what it read, if anything.
template <bool IsTransactional, class Integer>
uint64_t access(unsigned char* place, const Event& event) {
  const auto value = static_cast<Integer>(event.value);
  if constexpr (IsTransactional) {
    Integer& x = *reinterpret_cast<Integer*>(place);
    if (event.kind == Kind::read) return TM_READ(x);
    event.kind == Kind::write ? TM_WRITE(x, value) : TM_RDX(x, value, event.op);
  } else {
    Integer x = 0;
    memcpy(&x, place, sizeof x);
    if (event.kind == Kind::read) return x;
    x = event.kind == Kind::write ? value : reduced(x, value, event.op);
    memcpy(place, &x, sizeof x);
  }
  return 0;
}

struct Replay {
  const Batch& batch;
  void* memory;
  uint64_t load;
  std::vector<uint64_t> seen =
      std::vector<uint64_t>(batch.chunks());  // a digest of each one's reads
  std::vector<uint32_t> runs = std::vector<uint32_t>(batch.chunks());
};

template <bool IsTransactional>
void run_chunk(int64_t number, void* context) {
  Replay& replay = *static_cast<Replay*>(context);
  ++replay.runs[number];
  uint64_t seen = 0;
  for (const Event& event : replay.batch.chunk(number)) {
    unsigned char* place = static_cast<unsigned char*>(replay.memory) + event.address;
    if (event.kind == Kind::iteration_end) compute(replay.load);
    if (event.size == 8) seen = mix(seen, access<IsTransactional, int64_t>(place, event));
    if (event.size == 4) seen = mix(seen, access<IsTransactional, int32_t>(place, event));
    if (event.size == 2) seen = mix(seen, access<IsTransactional, int16_t>(place, event));
    if (event.size == 1) seen = mix(seen, access<IsTransactional, int8_t>(place, event));
  }
  replay.seen[number] = seen;
}

template <class Work>
double seconds_of(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

// There are two copies, and each moves as it grows.
Simulation::Simulation(const Options& options)
    : options_(options),
      most_pages_(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / kPageSize / 8) {
  tm_parallel_threads(static_cast<long>(options.threads));
}

const char* Simulation::add(Event event) {
  if (event.kind >= Kind::read) return add_access(event);
  if (event.kind == Kind::iteration_end) {
    ++results_.iterations;
    batch_.events.push_back(event);
    if (++iterations_in_chunk_ == options_.chunk) end_chunk();
    if (iterations_in_chunk_ == 0 && batch_.events.size() >= kEventsPerBatch) run_batch();
  } else if (event.kind == Kind::loop_end) {
    ++results_.loops;
    if (iterations_in_chunk_ != 0) end_chunk();
    run_batch();
  }
  return nullptr;
}

const char* Simulation::add_access(Event event) {
  const size_t chunk_start = batch_.chunks() == 0 ? 0 : batch_.chunk_ends.back();
  if (batch_.events.size() - chunk_start >= kMostEventsInChunk) {
    return "one transaction has over 16777216 accesses; lower --chunk, or split the iteration";
  }
  const auto [entry, is_new] =
      index_of_page_.try_emplace(event.address / kPageSize, page_at_index_.size());
  if (is_new) page_at_index_.push_back(entry->first);
  if (page_at_index_.size() > most_pages_) {
    return "the trace touches more than an eighth of this machine's memory; trace a smaller input";
  }
  event.address = entry->second * kPageSize + event.address % kPageSize;
  batch_.events.push_back(event);
  ++(event.kind == Kind::read    ? results_.reads
     : event.kind == Kind::write ? results_.writes
                                 : results_.reductions);
  return nullptr;
}

void Simulation::end_chunk() {
  batch_.chunk_ends.push_back(batch_.events.size());
  iterations_in_chunk_ = 0;
}

void Simulation::run_batch() {
  sequential_.resize(page_at_index_.size());
  parallel_.resize(page_at_index_.size());
  const auto chunks = static_cast<int64_t>(batch_.chunks());
  Replay plain{batch_, sequential_.data(), options_.load};
  Replay ordered{batch_, parallel_.data(), options_.load};
  results_.sequential_seconds += seconds_of([&] {
    for (int64_t number = 0; number < chunks; ++number) run_chunk<false>(number, &plain);
  });
  results_.parallel_seconds +=
      seconds_of([&] { tm_parallel_for(0, chunks, 1, run_chunk<true>, &ordered); });
  for (int64_t number = 0; number < chunks; ++number) {
    if (plain.seen[number] != ordered.seen[number]) ++results_.misread_chunks;
  }
  conflicts_.add(batch_, ordered.runs, options_.threads - 1);
  batch_.events.clear();
  batch_.chunk_ends.clear();
}

uint64_t Simulation::address_of(uint64_t offset) const {
  return page_at_index_[offset / kPageSize] * kPageSize + offset % kPageSize;
}

Results Simulation::finish() {
  results_.pages = parallel_.size();
  for (uint64_t offset = 0; offset < results_.pages * kPageSize; ++offset) {
    const unsigned char byte = parallel_[offset / kPageSize].bytes[offset % kPageSize];
    if (byte != 0) results_.digest = mix(mix(results_.digest, offset), byte);
    if (byte == sequential_[offset / kPageSize].bytes[offset % kPageSize]) continue;
    if (results_.wrong_bytes++ == 0) results_.first_wrong_address = address_of(offset);
  }
  results_.conflicts = conflicts_.worst(options_.top);
  for (Conflict& conflict : results_.conflicts) conflict.address = address_of(conflict.address);
  return results_;
}

}  // namespace libtm::trace
