// Replays a trace twice, a batch at a time: with plain accesses, and through tm_parallel_for.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "batch.hpp"
#include "conflicts.hpp"
#include "options.hpp"

namespace libtm::trace {

struct Results {
  uint64_t loops = 0;
  uint64_t iterations = 0;
  uint64_t reads = 0;
  uint64_t writes = 0;
  uint64_t reductions = 0;
  uint64_t pages = 0;
  double sequential_seconds = 0;
  double parallel_seconds = 0;
  uint64_t misread_chunks = 0;  // whose reads differed between the replays
  uint64_t wrong_bytes = 0;
  uint64_t first_wrong_address = 0;
  uint64_t digest = 0;  // of the final memory
  std::vector<Conflict> conflicts;

  bool agree() const { return misread_chunks == 0 && wrong_bytes == 0; }
};

class Simulation {
 public:
  explicit Simulation(const Options& options);

  // Null, or the limit that the event exceeds and a remedy.
  const char* add(Event event);

  Results finish();

 private:
  static constexpr uint64_t kPageSize = 4096;

  struct alignas(kPageSize) Page {
    unsigned char bytes[kPageSize];
  };

  const char* add_access(Event event);
  void end_chunk();
  void run_batch();
  uint64_t address_of(uint64_t offset) const;

  const Options& options_;
  const uint64_t most_pages_;
  Results results_;
  Batch batch_;
  uint64_t iterations_in_chunk_ = 0;
  Conflicts conflicts_;

  // Each page of the trace has one of its own in each replay, at the same index.
  std::unordered_map<uint64_t, uint64_t> index_of_page_;
  std::vector<uint64_t> page_at_index_;
  std::vector<Page> sequential_;
  std::vector<Page> parallel_;
};

}  // namespace libtm::trace
