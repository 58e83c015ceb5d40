// libtm::parallel_for. Included by <tm/tm.hpp>.
#ifndef LIBTM_LOOPS_HPP
#define LIBTM_LOOPS_HPP

#include <cstdint>
#include <exception>
#include <memory>

#include "tm.h"

namespace libtm {
namespace detail {

template <class Body>
struct LoopCall {
  Body& body;
  std::exception_ptr* thrown;  // on the heap, since a rollback runs no destructor

  static void iterate_in_place(std::int64_t i, void* context) {
    static_cast<LoopCall*>(context)->body(i);
  }

  static void iterate(std::int64_t i, void* context) noexcept {
    LoopCall& call = *static_cast<LoopCall*>(context);
#ifdef __cpp_exceptions
    std::exception_ptr* caught = nullptr;
    try {
      return void(call.body(i));
    } catch (...) {
      caught = new std::exception_ptr(std::current_exception());
    }
    // It counts only if the iteration commits: one that ran ahead may have thrown in error.
    tm_on_abort([](void* stale) { delete static_cast<std::exception_ptr*>(stale); }, caught);
    TM_WRITE(call.thrown, caught);
    tm_parallel_break();
#else
    call.body(i);
#endif
  }
};

}  // namespace detail

// tm_parallel_for for a callable that takes the index. If an iteration throws, the loop ends as the
// sequential one would: all that came before the throw stands, and the caller gets the exception.
template <class Body>
void parallel_for(std::int64_t begin, std::int64_t end, std::int64_t chunk, Body&& body) {
  detail::LoopCall<Body> call{body, nullptr};
  if (tm_in_transaction()) {
    // The loop runs on this thread and holds nothing, so an exception can simply pass through it.
    return tm_parallel_for(begin, end, chunk, call.iterate_in_place, &call);
  }
  tm_parallel_for(begin, end, chunk, call.iterate, &call);
  const std::unique_ptr<std::exception_ptr> thrown(call.thrown);
  if (thrown) std::rethrow_exception(*thrown);
}

template <class Body>
void parallel_for(std::int64_t begin, std::int64_t end, Body&& body) {
  parallel_for(begin, end, 0, body);
}

}  // namespace libtm

#endif
