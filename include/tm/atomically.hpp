// Transactions as function calls. Included by <tm/tm.hpp>.
#ifndef LIBTM_ATOMICALLY_HPP
#define LIBTM_ATOMICALLY_HPP

#include "needs_cxx17.hpp"

#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>

#include "order.h"
#include "scope.h"

namespace libtm {

// What unwinds a body that has to run again. It is no std::exception, so that handlers for errors
// let it pass. Swallowing it only delays the rollback, until the next access or the body's end.
class rollback {
 protected:
  rollback() = default;
};

// How a transaction begins: read_only, ordered(position), or both joined with |. The tag keeps
// its functions apart from those of objects built on the headers of 1.0.
struct [[gnu::abi_tag("v2")]] options {
  unsigned flags = 0;
  std::uint64_t position = 0;
  tm_order* sequence = nullptr;  // of the position; null for the default one

  friend constexpr options operator|(options left, options right) {
    return {left.flags | right.flags, left.position | right.position,
            left.sequence != nullptr ? left.sequence : right.sequence};
  }
};

// A hint; a write is still allowed. Only the mvcc engine then restarts the transaction.
inline constexpr options read_only{TM_FLAG_READ_ONLY, 0};

// Positions start at 1 and have no gaps. The outcome equals running the transactions in that order.
constexpr options ordered(std::uint64_t position) { return {TM_FLAG_ORDERED, position}; }

// A sequence of positions of its own: atomically(order.at(position), body).
class order {
 public:
  order() : sequence_(tm_order_new(), tm_order_free) {
    if (!sequence_) throw std::bad_alloc();
  }
  options at(std::uint64_t position) const { return {TM_FLAG_ORDERED, position, sequence_.get()}; }
  void reset(std::uint64_t first = 1) { tm_order_reset_in(sequence_.get(), first); }

 private:
  std::unique_ptr<tm_order, void (*)(tm_order*)> sequence_;
};

namespace detail {

// std::terminate prints these names, so they say what to do.
struct rollback_must_not_meet_noexcept : rollback {};
struct rollback_during_unwinding_needs_libtm_load_or_store : rollback {};
using Interruption = rollback_during_unwinding_needs_libtm_load_or_store;

[[noreturn]] inline void unwind(int another_is_in_flight) {
  if (another_is_in_flight != 0) throw Interruption();
  throw rollback_must_not_meet_noexcept();
}

inline int exceptions_in_flight() { return std::uncaught_exceptions(); }

template <class Access>
[[gnu::cold, gnu::noinline]] auto repeat(Access access) {
  return access();
}

// Keeps a rollback from leaving a destructor that another exception is running.
template <class Access>
[[gnu::always_inline]] inline auto guarded(Access access) {
  try {
    return access();
  } catch (const Interruption&) {
  }
  return repeat(access);
}

// Holds what a body returned until the commit.
template <class Value, class = void>
class Result {
 public:
  template <class Body>
  void keep(Body& body) {
    value_.emplace(body());
  }
  void discard() { value_.reset(); }
  Value take() { return std::move(*value_); }

 private:
  std::optional<std::remove_cv_t<Value>> value_;
};

template <class Reference>
class Result<Reference, std::enable_if_t<std::is_reference_v<Reference>>> {
 public:
  template <class Body>
  void keep(Body& body) {
    Reference referent = body();
    address_ = std::addressof(referent);
  }
  void discard() {}
  Reference take() { return static_cast<Reference>(*address_); }

 private:
  std::remove_reference_t<Reference>* address_ = nullptr;
};

template <>
class Result<void> {
 public:
  template <class Body>
  void keep(Body& body) {
    body();
  }
  void discard() {}
  void take() {}
};

// Whether handing a result to the caller after the commit could throw, and so lose it.
template <class Value>
inline constexpr bool kMayFailToReturn =
    std::is_class_v<Value> && !std::is_nothrow_move_constructible_v<std::remove_cv_t<Value>>;

template <class Produce>
[[gnu::noinline]] std::invoke_result_t<Produce&> produce_or_cancel(Produce& produce,
                                                                   std::exception_ptr& error) {
  try {
    return produce();
  } catch (const rollback&) {
    throw;
  } catch (...) {
    error = std::current_exception();
    if (!error) tm_refuse_thread_exit();  // it is not a C++ exception
  }
  tm_cancel_or_end();
  std::rethrow_exception(error);
}

// Runs produce() as a transaction that ends only when the result is in the caller's hands.
template <class Produce, class Value = std::remove_cv_t<std::invoke_result_t<Produce&>>>
[[gnu::noinline]] Value return_then_commit(Produce& produce, std::exception_ptr& error, options how,
                                           const char* site) {
  const bool is_outermost = tm_in_transaction() == 0;
  if (how.sequence != nullptr) tm_position_in(how.sequence, how.position);
  const unsigned flags = how.flags | TM_FLAG_CANCELLABLE | TM_FLAG_DESTRUCTORS;
  const int outcome = tm_begin(tm_registered_thread(), flags, how.position, site);
  if (outcome == TM_CANCELLED) error ? std::rethrow_exception(error) : tm_cancel();
  error = nullptr;
  Value value = produce_or_cancel(produce, error);
  if (is_outermost) {
    tm_destroy_on_abort([](void* result) { std::destroy_at(static_cast<Value*>(result)); },
                        std::addressof(value));
  }
  tm_end_before_what_follows(tm_current);
  return value;
}

// Lives above the checkpoint, where no rollback jumps over it.
template <class Body>
class Call {
 public:
  using Value = std::invoke_result_t<Body&>;

  explicit Call(Body& body) : body_(body) {}

  Value run(options how, const char* site) {
    if (const std::exception_ptr& error = run_catching(how, site)) std::rethrow_exception(error);
    return result_.take();
  }

  // Gives the exception that has undone the body, if any.
  const std::exception_ptr& run_catching(options how, const char* site) {
    static constexpr tm_body kBody{attempt, discard, unwind, exceptions_in_flight};
    if (how.sequence != nullptr) tm_position_in(how.sequence, how.position);
    tm_run_scope(&kBody, this, how.flags, how.position, site);
    return error_;
  }

 private:
  static int attempt(void* context) {
    Call& call = *static_cast<Call*>(context);
    try {
      call.result_.keep(call.body_);
      return TM_BODY_RETURNED;
    } catch (const rollback&) {
      return TM_BODY_UNWOUND;
    } catch (...) {
      call.error_ = std::current_exception();
      if (!call.error_) tm_refuse_thread_exit();  // it is not a C++ exception
      return TM_BODY_THREW;
    }
  }

  static void discard(void* context) {
    Call& call = *static_cast<Call*>(context);
    call.result_.discard();
    call.error_ = nullptr;
  }

  Body& body_;
  Result<Value> result_;
  std::exception_ptr error_;
};

}  // namespace detail

// Runs body() as a transaction, as often as it takes, and returns its result. An exception that
// leaves the body undoes this call's effects, not those of an enclosing transaction, and
// propagates. `site` names the transaction in messages and statistics, in place of file and line.
template <class Body>
std::invoke_result_t<Body&> atomically(options how, Body&& body, const char* site = nullptr,
                                       const char* file = __builtin_FILE(),
                                       unsigned line = __builtin_LINE()) {
  static_assert(!std::is_nothrow_invocable_v<Body&>,
                "a rollback leaves the body by an exception; remove its noexcept");
  if (site == nullptr) site = detail::site_name<Body>(file, line);
  using Call = detail::Call<std::remove_reference_t<Body>>;
  if constexpr (detail::kMayFailToReturn<typename Call::Value>) {
    std::exception_ptr error;
    auto produce = [&] { return Call(body).run({}, site); };
    return detail::return_then_commit(produce, error, how, site);
  } else {
    return Call(body).run(how, site);
  }
}

template <class Body>
std::invoke_result_t<Body&> atomically(Body&& body, const char* site = nullptr,
                                       const char* file = __builtin_FILE(),
                                       unsigned line = __builtin_LINE()) {
  return atomically(options{}, body, site, file, line);
}

// Rolls the outermost transaction back and runs it again.
[[noreturn]] inline void restart() { tm_restart(); }

// From here on the transaction runs exactly once, so it may do I/O. An exception can no longer undo
// it: it commits, and the exception propagates.
inline void irrevocable() { tm_irrevocable(); }

// Starts a new sequence of positions, while no ordered transaction runs.
inline void reset_order(std::uint64_t first = 1) { tm_order_reset(first); }

}  // namespace libtm

#endif
