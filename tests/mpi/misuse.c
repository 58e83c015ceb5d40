/* usage: misuse CASE. The last rank makes the mistake. */
#include <string.h>
#include <tm/mpi.h>

static const char* chosen;
static int is_last = 1;

static int errs_by(const char* name) { return is_last && strcmp(chosen, name) == 0; }

int main(int argc, char** argv) {
  static double array[4];
  static long integers[4];
  int rank, size;
  chosen = argv[1];
  if (errs_by("before-init")) TM_MERGE_ALL(array, MPI_COMM_WORLD);
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  is_last = rank == size - 1;

  if (errs_by("type")) {
    TM_SPLIT(integers, 4, TM_ADD);
    TM_MERGE_ALL(integers, MPI_COMM_WORLD);
  } else if (errs_by("exactness")) {
    TM_SPLIT_EXACT(array, 4);
  } else if (!errs_by("not-split")) {
    TM_SPLIT(array,
             errs_by("count")   ? 3
             : errs_by("empty") ? 0
                                : 4,
             errs_by("operator") ? TM_MAX : TM_ADD);
  }
  if (errs_by("inside")) {
    TM_BEGIN();
    TM_MERGE_ALL(array, MPI_COMM_WORLD);
    TM_END();
  }
  TM_MERGE_ALL(array, errs_by("null") ? MPI_COMM_NULL : MPI_COMM_WORLD);
  MPI_Finalize();
  if (errs_by("after-finalize")) TM_MERGE_ALL(array, MPI_COMM_WORLD);
  return 0;
}
