/* histogram FILE: counts the bytes of a file on several threads. Each counts in its own view of one
 * table, with plain code, and has exited by the time that TM_MERGE sums the views. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <tm/tm.h>

#include "team.h"

enum { BYTE_VALUES = 256, BAR_WIDTH = 50 };

static unsigned char block[1 << 22]; /* the part of the file being counted */
static size_t block_size;
static long counts[BYTE_VALUES];

static void count_share(int id) {
  long* mine = TM_VIEW(counts);
  const size_t end = block_size * (id + 1) / THREADS;
  for (size_t i = block_size * id / THREADS; i < end; i++) mine[block[i]]++;
}

static void print_counts(void) {
  long largest = 0;
  for (int byte = 0; byte < BYTE_VALUES; byte++) {
    if (counts[byte] > largest) largest = counts[byte];
  }
  for (int byte = 0; byte < BYTE_VALUES; byte++) {
    if (counts[byte] == 0) continue;
    printf("0x%02x %c %10ld ", byte, isprint(byte) ? byte : ' ', counts[byte]);
    for (long i = 0; i < counts[byte] * BAR_WIDTH / largest; i++) putchar('#');
    putchar('\n');
  }
}

int main(int argc, char** argv) {
  if (argc != 2) {
    fputs("usage: histogram FILE\n", stderr);
    return 2;
  }
  long expected[BYTE_VALUES] = {0};
  FILE* file = fopen(argv[1], "rb");
  while (file && (block_size = fread(block, 1, sizeof block, file)) > 0) {
    TM_SPLIT(counts, BYTE_VALUES, TM_ADD);
    run_team(count_share);
    TM_MERGE(counts);
    for (size_t i = 0; i < block_size; i++) expected[block[i]]++;
  }
  if (!file || ferror(file)) {
    perror(argv[1]);
    return 2;
  }
  fclose(file);

  print_counts();
  const int matches = memcmp(counts, expected, sizeof counts) == 0;
  printf("%s: %s the sequential count\n", tm_engine_name(), matches ? "equals" : "DIFFERS FROM");
  return matches ? EXIT_SUCCESS : EXIT_FAILURE;
}
