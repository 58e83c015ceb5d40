#pragma once

#include "abi.hpp"

namespace libtm::abi {

// Shared bytes as the transaction sees them, for a function that reads with plain loads. It has no
// destructor, since a rollback may jump over it: a long copy lasts until the attempt ends.
class PrivateCopy {
 public:
  PrivateCopy(const char* shared, size_t size) {
    char* const own = size <= sizeof short_ ? short_ : static_cast<char*>(tm_malloc(size));
    if (own == nullptr) {
      tm_llvm_irrevocable("libtm", "no memory for a copy of a string");
      bytes = shared;
      return;
    }
    tm_read_bytes(own, shared, size);
    if (own != short_) tm_free(own);
    bytes = own;
  }
  PrivateCopy(const PrivateCopy&) = delete;
  PrivateCopy& operator=(const PrivateCopy&) = delete;

  const char* bytes;

 private:
  alignas(8) char short_[256];
};

}  // namespace libtm::abi
