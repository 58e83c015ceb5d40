// One step on a value or a container. Included by <tm/tm.hpp>.
#ifndef LIBTM_OPERATION_HPP
#define LIBTM_OPERATION_HPP

#include "needs_cxx17.hpp"

#include <exception>
#include <type_traits>

#include "atomically.hpp"
#include "only_frees_memory.hpp"

namespace libtm::detail {

// Only a transaction has inline reads, and most have, which saves the call.
inline bool has_inline_reads() {
  return (tm_current->paths & (TM_PATH_PLAIN_READ | TM_PATH_VERSIONED_READ)) != 0;
}
inline bool is_inside() { return has_inline_reads() || tm_in_transaction() != 0; }

// A transaction that rolls back by a jump, which costs far less than an exception.
template <class Body>
class Operation {
 public:
  using Value = std::invoke_result_t<Body&>;

  explicit Operation(Body& body) : body_(body) {}

  Value run(const char* site, unsigned flags) {
    run_attempts(site, flags | TM_FLAG_CANCELLABLE | TM_FLAG_DESTRUCTORS);
    if (error_) std::rethrow_exception(error_);
    return result_.take();
  }

 private:
  [[gnu::noinline]] void run_attempts(const char* site, unsigned flags) {
    if (tm_begin(tm_registered_thread(), flags, 0, site) == TM_CANCELLED) return;
    if (!attempt()) tm_cancel();
    tm_end_before_what_follows(tm_current);
  }

  [[gnu::noinline]] bool attempt() {
    if (error_) error_ = nullptr;
    try {
      result_.keep(body_);
      discard_result_on_abort();
      return true;
    } catch (...) {
      error_ = std::current_exception();
      if (!error_) tm_refuse_thread_exit();  // it is not a C++ exception
      return false;
    }
  }

  // Or else the copy could become the last of its value, and be destroyed in the next attempt.
  void discard_result_on_abort() {
    if constexpr (std::is_class_v<Value>) {
      if (only_frees_memory_v<Value> || (tm_current->paths & TM_PATH_PLAIN_READ) != 0) return;
      tm_destroy_on_abort([](void* result) { static_cast<Result<Value>*>(result)->discard(); },
                          &result_);
    }
  }

  Body& body_;
  Result<Value> result_;
  std::exception_ptr error_;
};

// Runs the body as a part of the caller's transaction, or else as one of its own. The body keeps no
// object with a destructor alive across an access, and does what may throw before its first write.
template <class Body>
std::invoke_result_t<Body&> operate(const char* site, Body body, options how = {}) {
  if (is_inside()) return body();
  if constexpr (kMayFailToReturn<std::invoke_result_t<Body&>>) {
    std::exception_ptr error;
    return detail::return_then_commit(body, error, how, site);
  } else {
    return Operation<Body>(body).run(site, how.flags);
  }
}

// The same for a body that runs the program's code, and so must be unwound.
template <class Body>
std::invoke_result_t<Body&> join_or_begin(const char* site, Body body, options how = {}) {
  if (is_inside()) return body();
  return libtm::atomically(how, body, site);
}

}  // namespace libtm::detail

#endif
