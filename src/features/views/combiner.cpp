#include "features/views/combiner.hpp"

#include <cstring>

#include "features/splits/split.hpp"
#include "platform/allocation.hpp"
#include "platform/machine/sparse_memory.hpp"

namespace libtm::core {
namespace {

constexpr size_t kLineBytes = 64;
constexpr size_t kVectorBytes = 16;

template <class Number>
struct Vector {
  using Type [[gnu::vector_size(kVectorBytes)]] = Number;

  static Type at(const char* address) {
    Type vector;
    memcpy(&vector, address, sizeof vector);
    return vector;
  }
};

template <Operator Op, class Numbers>
Numbers apply(Numbers left, Numbers right) {
  // A view of sums starts at +0, which this way leaves -0 as it is.
  if constexpr (Op == Operator::add) return left - (Numbers{} - right);
  if constexpr (Op == Operator::multiply) return left * right;
  if constexpr (Op == Operator::min) return right < left ? right : left;
  if constexpr (Op == Operator::max) return right > left ? right : left;
  if constexpr (Op == Operator::bit_and) return left & right;
  if constexpr (Op == Operator::bit_or) return left | right;
  if constexpr (Op == Operator::bit_xor) return left ^ right;
}

template <class Number, Operator Op>
void absorb_lines(char* into, char* from, size_t lines, const char* identities) {
  using Words = Vector<uint64_t>;
  const auto identity = Words::at(identities);
  for (; lines != 0; --lines, into += kLineBytes, from += kLineBytes) {
    Words::Type changes{};
#pragma GCC unroll 4
    for (size_t at = 0; at < kLineBytes; at += kVectorBytes)
      changes |= Words::at(from + at) ^ identity;
    if ((changes[0] | changes[1]) == 0) continue;
#pragma GCC unroll 4
    for (size_t at = 0; at < kLineBytes; at += kVectorBytes) {
      const auto result = apply<Op>(Vector<Number>::at(into + at), Vector<Number>::at(from + at));
      memcpy(into + at, &result, kVectorBytes);
      memcpy(from + at, &identity, kVectorBytes);
    }
  }
}

// Signed integers wrap as unsigned ones do.
template <class Number, class Ordered = Number>
auto arithmetic_kernel(Operator op) {
  if (op == Operator::min) return &absorb_lines<Ordered, Operator::min>;
  if (op == Operator::max) return &absorb_lines<Ordered, Operator::max>;
  return op == Operator::add ? &absorb_lines<Number, Operator::add>
                             : &absorb_lines<Number, Operator::multiply>;
}

template <class Unsigned>
auto integer_kernel(Reduction by) {
  return by.type() == TM_TYPE_SIGNED
             ? arithmetic_kernel<Unsigned, std::make_signed_t<Unsigned>>(by.op())
             : arithmetic_kernel<Unsigned>(by.op());
}

auto kernel_for(Reduction by) {
  const Operator op = by.op();
  if (op == Operator::bit_and) return &absorb_lines<uint64_t, Operator::bit_and>;
  if (op == Operator::bit_xor) return &absorb_lines<uint64_t, Operator::bit_xor>;
  if (op == Operator::bit_or || (op == Operator::add && by.type() == TM_TYPE_BOOL))
    return &absorb_lines<uint64_t, Operator::bit_or>;
  if (by.is_floating())
    return by.size() == 4 ? arithmetic_kernel<float>(op) : arithmetic_kernel<double>(op);
  if (by.size() <= 2)
    return by.size() == 1 ? integer_kernel<uint8_t>(by) : integer_kernel<uint16_t>(by);
  return by.size() == 4 ? integer_kernel<uint32_t>(by) : integer_kernel<uint64_t>(by);
}

// For elements, which are too short to be worth a call of memcmp.
bool are_equal(const char* left, const char* right, size_t bytes) {
  size_t at = 0;
  for (; at + sizeof(uint64_t) <= bytes; at += sizeof(uint64_t)) {
    if (memcmp(left + at, right + at, sizeof(uint64_t)) != 0) return false;
  }
  while (at < bytes && left[at] == right[at]) ++at;
  return at == bytes;
}

}  // namespace

bool Combiner::try_prepare(size_t bytes, Reduction by) {
  // Zero bytes are what fresh pages hold.
  const uint64_t identity = by.op() == Operator::add ? 0 : identity_of(by);
  kernel_ = kernel_for(by);
  return try_prepare(bytes, {reinterpret_cast<const char*>(&identity), by.size()}, nullptr,
                     nullptr);
}

bool Combiner::try_prepare(size_t bytes, std::span<const char> identity, Function function,
                           void* context) {
  const size_t length = std::clamp(bytes, kVectorBytes, page_bytes()) + 2 * identity.size();
  identities_ = static_cast<char*>(reallocate(nullptr, length));
  if (identities_ == nullptr) return false;
  fill_with(identity, identities_, length);
  size_ = identity.size();
  function_ = function;
  context_ = context;
  return true;
}

void Combiner::release() { free(identities_); }

bool Combiner::is_untouched(const char* view, size_t offset, size_t bytes) const {
  return memcmp(view + offset, identities_ + offset % size_, bytes) == 0;
}

void Combiner::absorb_elements(char* into, char* from, size_t bytes) const {
  size_t first = bytes;
  size_t end = 0;
  for (size_t at = 0; at < bytes; at += size_) {
    if (are_equal(from + at, identities_, size_)) continue;
    function_(into + at, from + at, context_);
    first = std::min(first, at);
    end = at + size_;
  }
  if (first < end) memcpy(from + first, identities_, end - first);
}

void Combiner::absorb(char* into, char* from, size_t bytes) const {
  if (kernel_ == nullptr) return absorb_elements(into, from, bytes);
  kernel_(into, from, bytes / kLineBytes, identities_);
  const size_t rest = bytes % kLineBytes;
  if (rest == 0) return;
  char last[kLineBytes] = {};
  memcpy(last, into + bytes - rest, rest);
  kernel_(last, from + bytes - rest, 1, identities_);
  memcpy(into + bytes - rest, last, rest);
}

}  // namespace libtm::core
