// A value that counts its copies, and notices a use or a second destruction after its death.
#pragma once

#include <utility>

#include "object.hpp"

namespace ownership {

void run_transaction_in_destructor();

class Counted {
 public:
  explicit Counted(Value value) : value_(std::move(value)) { ++live_values; }
  Counted(const Counted& other) : value_(other.value()) {
    if (value_.number == kThrowsWhenCopied) throw Failure();
    ++live_values;
  }
  Counted(Counted&& other) noexcept : value_(std::exchange(other.value_, {})) { ++live_values; }
  Counted& operator=(const Counted& other) = delete;
  ~Counted() {
    if (value().number % 8 == 1) run_transaction_in_destructor();
    self_ = nullptr;
    --live_values;
  }

  const Value& value() const {
    if (self_ != this) fail("a value was used or destroyed after its destruction");
    return value_;
  }
  void set_number(long number) { value_.number = number; }

  bool operator==(const Counted& other) const { return value().number == other.value().number; }
  bool operator<(const Counted& other) const { return value().number < other.value().number; }

 private:
  Value value_;
  const Counted* volatile self_ = this;
};

// libtm keeps no backup of a type whose move may throw.
struct Unmovable : Counted {
  using Counted::Counted;
  Unmovable(const Unmovable&) = default;
};

}  // namespace ownership
