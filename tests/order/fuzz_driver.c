/* Feeds the fuzz target seeded mutations of the files named on the command line. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/process.h"

enum { ROOM = 8192, ZEROS_AFTER_A_CRASH = 400 };

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size);

/* Returns the new size. */
static size_t mutate(uint8_t* bytes, size_t size, uint64_t* random) {
  const size_t at = next_random(random) % size;
  const size_t from = next_random(random) % size;
  const size_t length = next_random(random) % (size - (at > from ? at : from)) % 32;
  switch (next_random(random) % 5) {
    case 0:
      bytes[at] = next_random(random);
      return size;
    case 1:
      bytes[at] ^= 1 << from % 8;
      return size;
    case 2:
      memmove(bytes + at, bytes + from, length);
      return size;
    case 3:
      memset(bytes + at, 0, ZEROS_AFTER_A_CRASH);
      return at + ZEROS_AFTER_A_CRASH;
    default:
      return at + 1;
  }
}

int main(int argc, char** argv) {
  uint64_t random = test_seed();
  for (int file = 1; file < argc; file++) {
    uint8_t sample[ROOM / 2];
    FILE* stream = fopen(argv[file], "rb");
    require(stream != NULL, argv[file]);
    const size_t sample_size = fread(sample, 1, sizeof sample, stream);
    fclose(stream);
    for (long run = scaled(10000); run > 0; run--) {
      uint8_t bytes[ROOM];
      size_t size = sample_size;
      memcpy(bytes, sample, size);
      for (long steps = 1 + run % 4; steps > 0; steps--) size = mutate(bytes, size, &random);
      uint8_t* exact = malloc(size); /* so that a sanitizer sees a read beyond the end */
      require(exact != NULL, "malloc");
      LLVMFuzzerTestOneInput(memcpy(exact, bytes, size), size);
      free(exact);
    }
  }
  return argc > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
