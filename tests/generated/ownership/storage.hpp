// Memory for objects. It shows a write after an object's death without a sanitizer, and can be
// used again at once, which AddressSanitizer's own never is.
#pragma once

#include <cstddef>

namespace ownership {

class Storage {
 public:
  Storage() { mark_dead(); }
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;
  ~Storage() { revive(); }

  static constexpr std::size_t kBytes = 128;

  void mark_dead();
  // Fails if the bytes have changed since mark_dead().
  void* revive();

 private:
  alignas(std::max_align_t) unsigned char bytes_[kBytes];
};

// A dead Storage on the heap: the latest that was given back, if blocks are reused.
Storage* take_block();
void give_back(Storage* block);

// Checks and frees the blocks that were given back.
void reset_blocks(bool reuses_blocks);

}  // namespace ownership
