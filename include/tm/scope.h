/* Transactions that roll back by unwinding. Programs use <tm/tm.hpp>, which is built on this. */
#ifndef LIBTM_SCOPE_H
#define LIBTM_SCOPE_H

#include "runtime.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { TM_BODY_RETURNED, TM_BODY_THREW, TM_BODY_UNWOUND };

/* The C++ side of a transaction; the library itself neither throws nor catches. */
typedef struct tm_body {
  /* Runs one attempt, keeps its result or exception, and returns a TM_BODY value. */
  int (*attempt)(void* context);
  /* Destroys what the attempt kept, if anything. */
  void (*discard)(void* context);
  /* Throws what makes `attempt` return TM_BODY_UNWOUND. If another exception is in flight, the
   * access that failed should catch it and be repeated, and will then succeed. */
  void (*unwind)(int another_is_in_flight);
  int (*exceptions_in_flight)(void);
} tm_body;

/* Runs attempts until one returns and commits, or throws and is rolled back. The other arguments
 * are tm_begin's. */
TM_API void tm_run_scope(const tm_body* body, void* context, unsigned flags, uint64_t position,
                         const char* site);

/* For a body that the exit of its thread unwinds, which libc++ cannot rethrow. It aborts. */
TM_API __attribute__((noreturn)) void tm_refuse_thread_exit(void);

/* Iterations of a loop, as the context of a tm_body: its `attempt` calls run(chunk). */
typedef struct tm_chunk {
  void (*run)(const struct tm_chunk* chunk);
  void* ctx; /* the loop's */
} tm_chunk;

/* tm_parallel_for, with each chunk inside `around` unless that is null. TM_BODY_THREW undoes
 * nothing, and ends the loop. */
TM_API void tm_run_loop(int64_t begin, int64_t end, int64_t chunk,
                        void (*body)(int64_t i, void* ctx), void* ctx, const tm_body* around,
                        const char* site);

/* Runs the iterations from `first`, at least one. It stops at `end`, or after an iteration that has
 * changed *watched, and returns the next. */
typedef int64_t (*tm_bodies)(int64_t first, int64_t end, const unsigned* watched, void* ctx);

/* tm_run_loop for a body that is inlined in such a function. */
TM_API void tm_run_bodies(int64_t begin, int64_t end, int64_t chunk, tm_bodies bodies, void* ctx,
                          const tm_body* around, const char* site);

typedef struct tm_site {
  const char* file; /* as it was given */
  unsigned line;
  const char* name; /* "file:line" */
} tm_site;

/* The record of a place in the source, which lasts as long as the process. Null without memory. */
TM_API const tm_site* tm_site_at(const char* file, unsigned line);

#ifdef __cplusplus
}

namespace libtm::detail {

// A lambda has a type of its own, so one record for each Body nearly always saves the search.
template <class Body>
const char* site_name(const char* file, unsigned line) {
  static const tm_site* first = nullptr;
  const tm_site* site = __atomic_load_n(&first, __ATOMIC_ACQUIRE);  // pairs with the store below
  if (__builtin_expect(site != nullptr && site->line == line && site->file == file, 1)) {
    return site->name;
  }
  const tm_site* found = tm_site_at(file, line);
  if (site == nullptr) __atomic_store_n(&first, found, __ATOMIC_RELEASE);
  return found != nullptr ? found->name : file;
}

}  // namespace libtm::detail
#endif

#endif
