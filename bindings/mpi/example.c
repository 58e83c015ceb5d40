/* A histogram of weights, shared among ranks and threads. It prints the same bits however many
 * there are of each. */
#include <stdio.h>
#include <tm/mpi.h>

enum { kBins = 4, kSamples = 100000 };

int main(int argc, char** argv) {
  int provided, rank, ranks;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  double bins[kBins] = {0};
  TM_SPLIT_EXACT(bins, kBins);
#ifdef _OPENMP
#pragma omp parallel for
#endif
  for (int i = rank; i < kSamples; i += ranks) TM_RDX(bins[i % kBins], 1.0 / (i + 1), TM_ADD);
  TM_MERGE_ALL(bins, MPI_COMM_WORLD);

  if (rank == 0) printf("%.17g %.17g %.17g %.17g\n", bins[0], bins[1], bins[2], bins[3]);
  MPI_Finalize();
  return 0;
}
