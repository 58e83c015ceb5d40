// Under libstdc++'s unordered containers. Each calls the library's own function, which comes last,
// on a copy: both copies of a block must get the same hashes and the same numbers of buckets.
#include "abi.hpp"
#include "private_copy.hpp"

using namespace libtm::abi;

struct RehashPolicy {
  float most_load;
  size_t next_resize;
};

struct Rehash {
  bool is_needed;
  size_t buckets;
};

namespace {

auto ask(RehashPolicy* policy, auto question) {
  const size_t next_resize = read(policy->next_resize);
  RehashPolicy copy{read(policy->most_load), next_resize};
  const auto answer = question(&copy);
  if (copy.next_resize != next_resize) write(policy->next_resize, copy.next_resize);
  return answer;
}

}  // namespace

LLVM_API size_t tm_llvm_hash_bytes(const char* bytes, size_t size, size_t seed,
                                   size_t (*hash)(const char*, size_t, size_t)) {
  return hash(PrivateCopy(bytes, size).bytes, size, seed);
}

LLVM_API Rehash tm_llvm_need_rehash(RehashPolicy* policy, size_t buckets, size_t elements,
                                    size_t added,
                                    Rehash (*decide)(RehashPolicy*, size_t, size_t, size_t)) {
  return ask(policy, [&](RehashPolicy* copy) { return decide(copy, buckets, elements, added); });
}

LLVM_API size_t tm_llvm_next_buckets(RehashPolicy* policy, size_t least,
                                     size_t (*choose)(RehashPolicy*, size_t)) {
  return ask(policy, [&](RehashPolicy* copy) { return choose(copy, least); });
}

// libc++'s.
LLVM_API size_t tm_llvm_hash_memory(const char* bytes, size_t size,
                                    size_t (*hash)(const char*, size_t)) {
  return hash(PrivateCopy(bytes, size).bytes, size);
}
