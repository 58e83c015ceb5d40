// Cell b passes between transactions and plain accesses. Cell a says who has it.
#include "explore.hpp"

namespace explorer {
namespace {

void use_while_shared() {
  if (read('a') != 0) return;
  read('b');
  write('b', unique_value());
}

// Neither a late write-back nor an undo may reach b, and no doomed reader may see the plain store.
void use_privately() {
  read_directly('b');
  write_directly('b', unique_value());
  read_directly('b');
}

template <bool Quiesces>
void privatize(int thread) {
  if (thread != 0) return transaction(use_while_shared);
  transaction([] { write('a', 1); });
  if (Quiesces) TM_QUIESCE();
  use_privately();
  transaction([] { write('a', 0); });
}

// The user of b may be waiting for its turn, which comes only after the privatizer's next one.
void privatize_in_order(int thread) {
  if (thread != 0) return transaction({.position = 3}, use_while_shared);
  transaction({.position = 1}, [] { write('a', 1); });
  TM_QUIESCE();
  use_privately();
  transaction({.position = 2}, [] { write('a', 0); });
}

// The thread that takes b is not the one that unlinked it, and has only read.
void privatize_by_proxy(int thread) {
  if (thread == 0) return transaction(use_while_shared);
  if (thread == 1) return transaction([] { write('a', 1); });
  uint64_t is_mine = 0;
  transaction({.read_only = true}, [&] { is_mine = read('a'); });
  if (is_mine != 0) use_privately();
}

void publish(int thread) {
  if (thread == 0) {
    write_directly('b', unique_value());
    transaction([] { write('a', 1); });
  } else {
    transaction([] {
      read('c');
      if (read('a') != 0) write('c', read('b'));
    });
  }
}

// The order of two threads' polling transactions is all that protects the plain accesses.
void hand_over(int thread) {
  if (thread == 1) return publish(0);
  transaction([] {
    if (read('a') == 0) restart_later();
  });
  use_privately();
}

const Add kPrograms[] = {
    Program{.name = "privatize-and-quiesce", .threads = 2, .run = privatize<true>},
    Program{.name = "privatize-in-order",
            .threads = 2,
            .run = privatize_in_order,
            .needs_free_order = true},
    Program{
        .name = "privatize", .threads = 2, .run = privatize<false>, .only = "TM_PRIVATIZATION=1"},
    Program{.name = "privatize-by-proxy",
            .threads = 3,
            .run = privatize_by_proxy,
            .only = "TM_PRIVATIZATION=1"},
    Program{.name = "publish", .threads = 2, .run = publish},
    Program{.name = "hand-over", .threads = 2, .run = hand_over},
};

}  // namespace
}  // namespace explorer
