// The runner's services to the explored library, which holds libtm, its model and the programs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace explorer {

inline constexpr int kMaxThreads = 4;
inline constexpr int kCells = 8;

struct Program {
  const char* name = nullptr;

  // Either a script, or a number of threads and what each one runs.
  const char* script = nullptr;
  int threads = 0;
  void (*run)(int thread) = nullptr;

  void (*prepare)() = nullptr;  // before the threads start
  void (*check)() = nullptr;    // after they have finished, and before the history is checked

  // Engines or NAME=value settings, separated by blanks. It runs where one of them applies.
  const char* only = nullptr;

  int warm_ups = 0;                 // commits by each thread before the exploration starts
  bool is_large = false;            // too large to exhaust: random schedules only
  bool comes_and_goes = false;      // TM_THREAD_ENTER and TM_THREAD_EXIT are explored too
  bool needs_free_order = false;    // cannot finish if the engine fixes the order of commits
  bool stops_first_thread = false;  // once preempted, it stays so until the others have finished
};

// Settings under which every program runs once more.
struct Variant {
  const char* engines = nullptr;   // separated by blanks; null for all
  const char* settings = nullptr;  // NAME=value, separated by blanks
};

void add_program(const Program& program);
void add_variant(const Variant& variant);

// ---- For programs ----

[[noreturn, gnu::format(printf, 1, 2)]] void fail(const char* format, ...);

// Shared words that start as 0. 'a' to 'd' lie 64 bytes apart, and 'e' to 'h' follow one each.
uint64_t& cell(char name);

// Makes plain accesses to a block from malloc or TM_MALLOC scheduling points, as those to cells
// are.
void share(void* block);
bool is_freed(const void* block);

void yield();

// Fixed by the seed.
unsigned random_below(unsigned bound);

// Printed with a failure. The text must outlive the schedule.
void describe_program(const char* text);

// ---- The history ----

enum class Op { read, write, write_upper_half, add, multiply, open, close, cancel, irrevocable };

void record_begin(uint64_t position);
void record_attempt();
uint64_t record(Op op, char name = 'a', uint64_t value = 0);  // returns `value`
void record_commit_call();
void record_end(bool has_committed);

// Around a barrier that up to `depth` transactions may run ahead of. Execution may come back to the
// second call, which takes back the commits since.
void record_arrival(unsigned depth);
void record_departure();

// If threads commit in turn by id, holds the calling thread's transactions to that order.
void expect_round();
// Before the threads start: not in this program, since some of its transactions take no turn.
void expect_no_round();

bool is_first_attempt();
uint32_t unique_value();

// ---- For the model of the platform ----

int current_thread();    // -1 outside the threads
void start_exploring();  // waits for the other threads to do the same
void stop_exploring();   // the calling thread is no longer preempted

// The schedule does not wait for it to finish.
void start_thread(void* (*routine)(void*), void* argument);

// Sleeps until another thread changes something that this one has accessed since start_watching().
// True when the wait is about to be reported as a deadlock.
void start_watching();
bool wait_for_change();

uint64_t model_time_ns();
void pass_time(uint64_t nanoseconds);
void fence_every_thread();
void fence_unless_x86();

// For what the library writes to stderr. False if it should go there after all.
bool keep_message(std::string_view text);

void* allocate(size_t bytes, size_t alignment);  // zeroed
void deallocate(void* block);
size_t size_of(const void* block);
bool is_shared(const void* address);

// What the explored library exports, as `explorer_entry_points`.
struct EntryPoints {
  void (*start)();
  void (*prepare)(const Program& program);
  void (*run_thread)(const Program& program, int thread);
};

}  // namespace explorer
