/* dlopen-client LIBRARY: loads libtm into a program that is not linked with it, and passes blocks
 * between the two. This fails if libtm brings an allocator of its own. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include <tm/runtime.h>

#define FIND(function) ((__typeof__(function)*)dlsym(library, #function))

int main(int argc, char** argv) {
  void* library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
  if (!library) {
    fprintf(stderr, "%s\n", argc == 2 ? dlerror() : "usage: dlopen-client LIBRARY");
    return EXIT_FAILURE;
  }
  enum { BLOCKS = 5000 };
  long sum = 0;
  for (long i = 1; i <= BLOCKS; i++) {
    long* theirs = FIND(tm_malloc)(sizeof *theirs);
    FIND(tm_write_bytes)(theirs, &i, sizeof i);
    sum += *theirs;
    free(theirs);
    FIND(tm_free)(malloc(sizeof(long)));
  }
  const int is_right = sum == BLOCKS * (BLOCKS + 1L) / 2 && FIND(tm_stat)("commits") >= BLOCKS;
  return is_right ? EXIT_SUCCESS : EXIT_FAILURE;
}
