// What some iterations have read, and what they would change, in the order in which they did it.
//
// If memory still holds each value that was read, at that point in the log, then the body would
// do just the same again. So the log can be applied in place of running it, on any thread.
#pragma once

#include <cstdint>

#include "features/loops/loop.hpp"
#include "sets/log.hpp"
#include "sets/value_read.hpp"

namespace libtm::core {

// The log is cut into units, each of which is applied or run again as a whole. A unit is one
// iteration, or reaches to the end of its chunk if it has pending reductions.
struct AccessLog {
  struct Step {
    enum class Kind : uint8_t { write, reduction, end_of_unit };

    void* address;
    uint64_t bits;   // a value, an operand, or the iteration that follows the unit
    uint32_t reads;  // that come before it
    Kind kind;
    uint8_t form;  // a write's size, or the kind of a reduction
  };

  // Each of the two logs grows to this many entries at most.
  static constexpr size_t kMostEntries = size_t{1} << 18;

  void start_at(uint64_t iteration) {
    reads.clear();
    steps.clear();
    first = end = iteration;
    whole_steps = 0;
  }

  Log<ValueRead> reads;
  Log<Step> steps;
  uint64_t first = 0;  // the iterations of its whole units
  uint64_t end = 0;
  size_t whole_steps = 0;
};

// Applies logs to memory, for the thread that has closed the gate. Until a chunk is complete, it
// can be taken back.
class Applier {
 public:
  // A place in a log, at the start of a unit.
  struct Cursor {
    explicit Cursor(const AccessLog& log)
        : reads(log.reads.begin()),
          step(log.steps.begin()),
          last_step(step + log.whole_steps),
          iteration(log.first) {}

    bool is_at_end() const { return step == last_step; }
    void skip_unit();

    const ValueRead* reads;
    const AccessLog::Step* step;
    const AccessLog::Step* last_step;
    uint64_t iteration;
    uint32_t reads_done = 0;
  };

  void start_at(const Loop& loop, uint64_t iteration);

  uint64_t next() const { return next_; }
  uint64_t start_of_chunk() const { return start_of_chunk_; }
  uint64_t chunks_done() const { return chunks_done_; }

  // Applies units from the cursor, which is at next(). It stops before one that is out of date, or
  // for which there is no memory.
  void apply(Cursor& cursor);

  void take_back_chunk();

 private:
  bool try_reserve(size_t entries);
  void undo_down_to(const tm_undo_entry* last);
  void start_chunk();

  const Loop* loop_ = nullptr;
  uint64_t next_ = 0;
  uint64_t start_of_chunk_ = 0;
  uint64_t end_of_chunk_ = 0;
  uint64_t chunks_done_ = 0;
  Log<tm_undo_entry> undo_;
};

}  // namespace libtm::core
