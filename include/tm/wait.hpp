// Waiting for a change. Included by <tm/tm.hpp>.
#ifndef LIBTM_WAIT_HPP
#define LIBTM_WAIT_HPP

#include "needs_cxx17.hpp"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "atomically.hpp"
#include "wait.h"

namespace libtm {
namespace detail {

// Like rollback, it is no std::exception.
struct retry_must_not_meet_noexcept {};

}  // namespace detail

// Rolls the transaction back, sleeps until another commit changes something that it has read, and
// runs it again. Inside or_else it goes on to the next alternative.
[[noreturn, gnu::always_inline]] inline void retry() {
  tm_retry_unless_in_branch();
  throw detail::retry_must_not_meet_noexcept();  // from here, since each frame to unwind is costly
}

// The same, but it also wakes at the deadline. Once that has passed the call returns.
template <class Clock, class Duration>
void retry_until(const std::chrono::time_point<Clock, Duration>& deadline) {
  using Seconds = std::chrono::duration<long double>;  // in which no time point overflows
  constexpr Seconds kLongest = std::chrono::hours(24 * 365);
  for (;;) {
    const Seconds left = Seconds(deadline.time_since_epoch()) - Clock::now().time_since_epoch();
    if (left <= Seconds::zero()) return;
    const auto end = std::chrono::steady_clock::now().time_since_epoch() +
                     std::chrono::ceil<std::chrono::nanoseconds>(std::min(left, kLongest));
    const auto whole = std::chrono::floor<std::chrono::seconds>(end);
    const timespec monotonic{whole.count(), (end - whole).count()};
    tm_retry_until(&monotonic);
  }
}

// The same with a limit, which counts from the transaction's first call, over all its attempts.
template <class Rep, class Period>
void retry_for(std::chrono::duration<Rep, Period> limit) {
  using Nanoseconds = std::chrono::duration<long double, std::nano>;
  const long double wanted = Nanoseconds(limit).count();
  constexpr auto kLongest = static_cast<long double>(std::numeric_limits<std::int64_t>::max());
  if (wanted > 0) tm_retry_for(static_cast<std::uint64_t>(std::min(wanted, kLongest)));
}

namespace detail {

class Branch {
 public:
  Branch() { tm_enter_branch(&branch_); }
  Branch(const Branch&) = delete;
  Branch& operator=(const Branch&) = delete;
  ~Branch() { tm_leave_branch(&branch_); }

  bool has_retried() const { return branch_.has_retried != 0; }

  // A catch (...) may have swallowed the retry.
  template <class Body>
  void run(Body&& body) const {
    body();
    if (has_retried()) leave();
  }

 private:
  [[noreturn]] static void leave() { throw retry_must_not_meet_noexcept(); }

  tm_branch branch_{leave, nullptr, 0, 0};
};

// False, with all undone, if the body retried.
template <class Body>
bool finishes(Body&& body) {
  Branch branch;
  auto run = [&] { branch.run(body); };
  Call call(run);
  // A retry stops here, since throwing it again would double its cost.
  const std::exception_ptr& error = call.run_catching({}, "libtm::or_else");
  if (error && !branch.has_retried()) std::rethrow_exception(error);
  return !branch.has_retried();
}

// An alternative that only retries may have no result.
template <class Value, class Body>
Value call_as(Body& body) {
  if constexpr (std::is_void_v<std::invoke_result_t<Body&>> && !std::is_void_v<Value>) {
    body();
    libtm::retry();
  } else {
    return body();
  }
}

template <class Value, class First, class... Rest>
Value first_to_finish(First& first, Rest&... rest) {
  if constexpr (sizeof...(Rest) == 0) {
    return call_as<Value>(first);
  } else {
    Result<Value> result;
    const auto call = [&]() -> Value { return call_as<Value>(first); };
    if (finishes([&] { result.keep(call); })) return result.take();
    return first_to_finish<Value>(rest...);
  }
}

// The type that the results have in common. It stays a reference if all are the same one.
template <class First, class... Rest>
struct CommonResult {
  using type = First;
};

template <class First, class Second, class... Rest>
struct CommonResult<First, Second, Rest...>
    : CommonResult<typename std::conditional_t<
                       std::is_same_v<First, Second> || std::is_void_v<Second>, CommonResult<First>,
                       std::conditional_t<std::is_void_v<First>, CommonResult<Second>,
                                          std::common_type<First, Second>>>::type,
                   Rest...> {};

}  // namespace detail

// Runs the first alternative. If that retries, it is undone and the next one runs. If all retry, so
// does the caller, and it waits for a change to what any of them has read. Outside a transaction it
// is one of its own.
template <class... Alternatives>
decltype(auto) or_else(Alternatives&&... alternatives) {
  using Value = typename detail::CommonResult<std::invoke_result_t<Alternatives&>...>::type;
  return libtm::atomically(
      [&]() -> Value { return detail::first_to_finish<Value>(alternatives...); }, "libtm::or_else");
}

}  // namespace libtm

#endif
