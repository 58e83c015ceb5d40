// Prints 2000, but only if it was built with the plug-in.
#include <tm/atomic.h>

#include <cstdio>
#include <string>
#include <thread>

static std::string marks;

static void work() {
  for (int i = 0; i < 1000; ++i) {
    TM_ATOMIC { marks += 'x'; }
  }
}

int main() {
  std::thread other(work);
  work();
  other.join();
  // Without the plug-in, a block is irrevocable and cannot be cancelled.
  if (TM_TRY()) {
    TM_ATOMIC { marks += "undone"; }
    TM_CANCEL();
  }
  std::printf("%zu\n", marks.size());
}
