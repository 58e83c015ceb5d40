#include "tracked.hpp"

thread_local long steps_until_fault = 0;
thread_local size_t allocated_bytes = 0;

namespace {

bool is_fault_due() { return steps_until_fault != 0 && --steps_until_fault == 0; }

long unless_fault(long number) {
  if (is_fault_due()) throw Failure{1};
  return number;
}

}  // namespace

Tracked::Tracked(long number) : number_(number) { ++alive; }
Tracked::Tracked(const Tracked& other) : Tracked(unless_fault(other)) { ++copies; }

Tracked& Tracked::operator=(const Tracked& other) {
  if (this != &other) number_ = other;
  return *this;
}

Tracked::~Tracked() {
  EXPECT(self_ == this);
  *const_cast<const Tracked* volatile*>(&self_) = nullptr;
  --alive;
}

Tracked::operator long() const {
  EXPECT(self_ == this);
  return number_;
}

size_t PoorHash::operator()(const Tracked& key) const { return unless_fault(key) / 3; }

bool FallibleLess::operator()(const Tracked& left, const Tracked& right) const {
  return unless_fault(left) < right;
}

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): the linker's names
extern "C" {

void* __real_tm_malloc(size_t size);
void* __real_calloc(size_t count, size_t size);
void* __real__Znwm(size_t size);

void* __wrap_tm_malloc(size_t size) {
  allocated_bytes += size;
  return is_fault_due() ? nullptr : __real_tm_malloc(size);
}
void* __wrap_calloc(size_t count, size_t size) {
  allocated_bytes += count * size;
  return is_fault_due() ? nullptr : __real_calloc(count, size);
}
void* __wrap__Znwm(size_t size) {
  allocated_bytes += size;
  return __real__Znwm(size);
}
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
