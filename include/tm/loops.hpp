// libtm::parallel_for. Included by <tm/tm.hpp>.
#ifndef LIBTM_LOOPS_HPP
#define LIBTM_LOOPS_HPP

#include "needs_cxx17.hpp"

#include <cstdint>
#include <exception>
#include <memory>
#include <type_traits>

#include "scope.h"
#include "tm.h"

#ifdef __cpp_exceptions
#include "atomically.hpp"
#endif

namespace libtm {
namespace detail {

#ifdef __cpp_exceptions

// Unwinds a loop's chunks, and carries the exception that ends the loop to its caller.
class Unwinder {
 public:
  static const tm_body* around(bool may_throw) {
    static constexpr tm_body kAround{attempt, discard, unwind, exceptions_in_flight};
    // Only a jump can leave a noexcept body.
    return may_throw ? &kAround : nullptr;
  }

  void rethrow() const {
    const std::unique_ptr<std::exception_ptr> committed(committed_);
    if (committed) std::rethrow_exception(*committed);
    if (thrown_in_place_) std::rethrow_exception(thrown_in_place_);
  }

 private:
  static Unwinder& of(void* chunk) {
    return *static_cast<Unwinder*>(static_cast<tm_chunk*>(chunk)->ctx);
  }

  static int attempt(void* context) {
    const tm_chunk& chunk = *static_cast<tm_chunk*>(context);
    std::exception_ptr error;
    try {
      chunk.run(&chunk);
      return TM_BODY_RETURNED;
    } catch (const rollback&) {
      return TM_BODY_UNWOUND;
    } catch (...) {
      error = std::current_exception();
      if (!error) tm_refuse_thread_exit();  // it is not a C++ exception
    }
    try {
      of(context).keep(error);
      return TM_BODY_THREW;
    } catch (const rollback&) {
      return TM_BODY_UNWOUND;
    }
  }

  void keep(const std::exception_ptr& error) {
    if (is_in_place_) {
      thrown_in_place_ = error;
      return;
    }
    // It counts only if the chunk commits: one that ran ahead may have thrown in error.
    auto* kept = new std::exception_ptr(error);
    tm_on_abort([](void* stale) { delete static_cast<std::exception_ptr*>(stale); }, kept);
    TM_WRITE(committed_, kept);
  }

  static void discard(void* chunk) {
    if (of(chunk).is_in_place_) of(chunk).thrown_in_place_ = nullptr;
  }

  const bool is_in_place_ = tm_in_transaction() != 0;
  std::exception_ptr thrown_in_place_;
  std::exception_ptr* committed_ = nullptr;
};

#else

struct NoUnwinder {
  static const tm_body* around(bool /*may_throw*/) { return nullptr; }
  void rethrow() const {}
};
using Unwinder = NoUnwinder;

#endif

template <class Body>
struct Iterations : Unwinder {
  explicit Iterations(Body& given) : body(given) {}

  static std::int64_t iterate(std::int64_t next, std::int64_t end, const unsigned* watched,
                              void* context) {
    Body& inlined = static_cast<Iterations*>(static_cast<Unwinder*>(context))->body;
    const unsigned seen = *watched;
    do {
      std::int64_t i = next;
      inlined(i);
    } while (++next != end && __builtin_expect(*watched == seen, 1));
    return next;
  }

  Body& body;
};

}  // namespace detail

// tm_parallel_for for a callable that takes the index. A rollback unwinds the body, as in
// atomically, unless that is noexcept. If an iteration throws, the loop ends as the sequential one
// would: all that came before the throw stands, and the caller gets the exception.
template <class Body>
void parallel_for(std::int64_t begin, std::int64_t end, std::int64_t chunk, Body&& body,
                  const char* file = __builtin_FILE(), unsigned line = __builtin_LINE()) {
  detail::Iterations<Body> loop(body);
  tm_run_bodies(begin, end, chunk, loop.iterate, static_cast<detail::Unwinder*>(&loop),
                loop.around(!std::is_nothrow_invocable_v<Body&, std::int64_t&>),
                detail::site_name<Body>(file, line));
  loop.rethrow();
}

template <class Body>
void parallel_for(std::int64_t begin, std::int64_t end, Body&& body,
                  const char* file = __builtin_FILE(), unsigned line = __builtin_LINE()) {
  parallel_for(begin, end, 0, body, file, line);
}

}  // namespace libtm

#endif
