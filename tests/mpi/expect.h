#ifndef LIBTM_TESTS_MPI_EXPECT_H
#define LIBTM_TESTS_MPI_EXPECT_H

#include <stdio.h>
#include <stdlib.h>
#include <tm/mpi.h>

/* Check forks for each test, which a rank must not. */
#define EXPECT(condition)                                               \
  do {                                                                  \
    if (condition) break;                                               \
    fprintf(stderr, "%s:%d: not %s\n", __FILE__, __LINE__, #condition); \
    abort();                                                            \
  } while (0)

typedef struct group {
  MPI_Comm comm;
  int rank, size;
} group;

#ifdef __cplusplus
extern "C"
#endif
    void
    test_guards(group ranks);

#endif
