/* What a workload gives the harness of tm-workload, and what it may call. A process runs one
 * workload once, so a workload keeps its parameters and its data in static variables. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CACHE_LINE = 128 }; /* POWER's line, and the pair of lines that x86 fetches together */

/* ---- Variants ---- */

/* How shared data is read, written and added to. */
typedef enum Mode { MODE_PLAIN, MODE_TM, MODE_TM_RW, MODE_ATOMIC, MODE_ROW_LOCKS, MODE_COUNT } Mode;

/* What keeps the threads' chunks of iterations apart. */
typedef enum Guard {
  GUARD_NONE,
  GUARD_COPIES,
  GUARD_MUTEX,
  GUARD_OPENMP, /* its reduction of an array section */
  GUARD_SPLIT,  /* TM_SPLIT, with no transaction around the reductions */
  GUARD_SPLIT_EXACT,
  GUARD_VIEW, /* TM_SPLIT, and plain additions to TM_VIEW */
  GUARD_PARALLEL_FOR,
  GUARD_SPLIT_PARALLEL_FOR,
  GUARD_SPLIT_TM,
  GUARD_TM,
  GUARD_ORDERED_TM,
  GUARD_UNSYNCHRONIZED_TM /* without the barriers that it needs: a bound, not a result */
} Guard;

/* A workload may define variants of its own beside those below. */
typedef struct Variant {
  const char* name;
  Mode mode;
  Guard guard;
} Variant;

extern const Variant variant_seq, variant_tm, variant_tm_rw, variant_tm_ordered, variant_mutex,
    variant_fine_locks, variant_atomic, variant_private, variant_openmp, variant_view,
    variant_split, variant_split_exact, variant_split_tm, variant_loop, variant_split_loop;

#define VARIANTS(...) ((const Variant* const[]){__VA_ARGS__, NULL})

static inline bool is_transactional(const Variant* variant) {
  return variant->guard >= GUARD_SPLIT;
}

/* Its work is called on one thread, and tm_parallel_for brings the others. */
static inline bool uses_parallel_for(const Variant* variant) {
  return variant->guard == GUARD_PARALLEL_FOR || variant->guard == GUARD_SPLIT_PARALLEL_FOR;
}

/* ---- Parameters ---- */

/* Points at the variable that holds the default and receives the user's value. */
typedef struct Parameter {
  const char* name;
  const char* help;
  long* whole;
  double* real;
  double least, most;
  bool scaled;                /* --scale multiplies it */
  const char* const* choices; /* if set, *whole is an index into this null-terminated list */
} Parameter;

#define PARAMETERS(...) ((const Parameter[]){__VA_ARGS__, {0}})
#define WHOLE(variable, low, high, text) \
  { .name = #variable, .help = text, .whole = &variable, .least = low, .most = high }
#define SCALED(variable, high, text) \
  { .name = #variable, .help = text, .whole = &variable, .least = 1, .most = high, .scaled = true }
#define REAL(variable, low, high, text) \
  { .name = #variable, .help = text, .real = &variable, .least = low, .most = high }
#define CHOICE(variable, names, text) \
  { .name = #variable, .help = text, .whole = &variable, .choices = names }

/* ---- A run ---- */

typedef struct Run {
  const Variant* variant;
  long threads;
  long workers; /* the threads that call the workload */
  uint64_t seed;
} Run;

/* Fixed before a workload is called. */
extern Run run;

/* What committed work reports for the check. The harness adds up every worker's. */
typedef struct Tally {
  uint64_t change; /* what it did to the shared data, in a measure of the workload's choice */
  uint64_t seen;   /* a checksum of what it read; part of the digest */
  uint64_t faults; /* how often it saw a broken invariant; anything but 0 fails the run */
} Tally;

static inline void add_tally(Tally* to, Tally more) {
  to->change += more.change;
  to->seen += more.seen;
  to->faults += more.faults;
}

typedef struct Worker {
  _Alignas(CACHE_LINE) long id; /* from 0 to run.workers - 1 */
  uint64_t positions_used;      /* by all workers' ordered transactions in earlier loops */
  Tally tally;
} Worker;

/* The runs whose digest has to equal that of a sequential run. */
typedef enum Repeatable { REPEATABLE_NEVER, REPEATABLE_IN_ORDER, REPEATABLE_ALWAYS } Repeatable;

typedef struct Workload {
  const char* name;
  const char* group;
  const char* summary;
  const Variant* const* variants; /* variant_seq, one named "tm", and any others */
  const Parameter* parameters;
  void (*prepare)(void);          /* builds the input; not timed */
  void (*work)(Worker* worker);   /* timed; called on every thread */
  uint64_t (*check)(Tally total); /* calls require() on the result, and returns its digest */
  Repeatable repeatable;
  bool starts_own_threads; /* work is called once, on a thread that the harness does not register */
  const struct Workload* plain_build; /* if set, runs the variants that use no transactions */
} Workload;

void register_workload(const Workload* workload);

/* WORKLOAD(.name = "bank", ...); adds a workload to tm-workload. One to a file. */
#define WORKLOAD(...)                                                 \
  static const Workload this_workload;                                \
  __attribute__((constructor)) static void register_this_file(void) { \
    register_workload(&this_workload);                                \
  }                                                                   \
  static const Workload this_workload = {__VA_ARGS__}

/* ---- Services ---- */

/* Zeroed, resident, aligned to a cache line and kept until exit. For prepare and check. */
void* allocate(size_t count, size_t size) __attribute__((malloc, returns_nonnull));

/* Returns `block`, or ends the run if an allocation gave null. */
void* or_out_of_memory(void* block) __attribute__((returns_nonnull));

/* Ends the run with exit status 2: the arguments ask for something that cannot be done. */
void refuse(const char* format, ...) __attribute__((noreturn, format(printf, 1, 2)));

/* Fails the run, with the message, unless `holds`, which it returns. */
bool require(bool holds, const char* format, ...) __attribute__((format(printf, 2, 3)));

/* Declares memory that this variant needs and the sequential version does not. */
void count_extra_bytes(size_t bytes);

uint64_t digest_of(const void* bytes, size_t size);

/* The barrier of all workers. */
void wait_for_all(void);

/* The one lock of the mutex variant. */
void lock_everything(void);
void unlock_everything(void);

typedef struct Range {
  size_t begin, end;
} Range;

/* A worker's block of `count` items. */
static inline Range share_of(long id, size_t count) {
  return (Range){count * id / run.workers, count * (id + 1) / run.workers};
}

#endif
