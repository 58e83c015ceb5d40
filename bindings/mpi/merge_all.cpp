// Carries the messages of features/views/all_ranks.hpp by MPI.
#include <pthread.h>
#include <tm/mpi.h>

#include <cstdio>
#include <cstdlib>

#include "features/views/all_ranks.hpp"

using libtm::core::CellOperator;
using libtm::core::Ranks;

namespace {

[[noreturn]] void refuse(const char* cause, const char* remedy) {
  fprintf(stderr, "libtm: TM_MERGE_ALL %s; %s\n", cause, remedy);
  abort();
}

// For a program that has told MPI to return its errors.
void check(int status) {
  if (status == MPI_SUCCESS) return;
  char text[MPI_MAX_ERROR_STRING] = "";
  int length = 0;
  MPI_Error_string(status, text, &length);
  refuse("cannot go on, so check the communicator and the other ranks", text);
}

// MPI gives an operator no context, and may run it on any thread. So the datatype carries it.
int operator_key;
MPI_Op fold_by_datatype;

void fold(void* from, void* into, int* count, MPI_Datatype* type) {
  const CellOperator* by = nullptr;
  int is_found = 0;
  check(MPI_Type_get_attr(*type, operator_key, &by, &is_found));
  by->fold(by->context, into, from, *count);
}

void create_operator() {
  check(MPI_Type_create_keyval(MPI_TYPE_DUP_FN, MPI_TYPE_NULL_DELETE_FN, &operator_key, nullptr));
  check(MPI_Op_create(fold, /*commute=*/1, &fold_by_datatype));
}

struct Communicator : Ranks {
  static MPI_Comm of(const Ranks& ranks) { return static_cast<const Communicator&>(ranks).handle; }

  MPI_Comm handle;
};

void reduce(const Ranks& ranks, void* cells, size_t count, const CellOperator& by) {
  MPI_Datatype type;
  check(MPI_Type_contiguous(static_cast<int>(by.cell_bytes), MPI_BYTE, &type));
  check(MPI_Type_commit(&type));
  check(MPI_Type_set_attr(type, operator_key, const_cast<CellOperator*>(&by)));
  const bool is_root = ranks.own_rank == 0;
  check(MPI_Reduce(is_root ? MPI_IN_PLACE : cells, is_root ? cells : nullptr,
                   static_cast<int>(count), type, fold_by_datatype, 0, Communicator::of(ranks)));
  check(MPI_Type_free(&type));
}

void broadcast(const Ranks& ranks, void* bytes, size_t count) {
  check(MPI_Bcast(bytes, static_cast<int>(count), MPI_BYTE, 0, Communicator::of(ranks)));
}

void require_usable(MPI_Comm communicator) {
  int answer = 0;
  MPI_Initialized(&answer);
  if (answer == 0) refuse("before MPI_Init", "call MPI_Init first, or use TM_MERGE");
  MPI_Finalized(&answer);
  if (answer != 0) refuse("after MPI_Finalize", "merge, or end the guard's scope, before it");
  if (communicator == MPI_COMM_NULL)
    refuse("on MPI_COMM_NULL", "use TM_MERGE on a rank that is not in the communicator");
  check(MPI_Comm_test_inter(communicator, &answer));
  if (answer != 0) refuse("on an intercommunicator", "join its groups with MPI_Intercomm_merge");
}

}  // namespace

void tm_merge_all(const volatile void* array, MPI_Comm communicator) {
  require_usable(communicator);
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, create_operator);
  Communicator ranks{{reduce, broadcast, 0}, communicator};
  check(MPI_Comm_rank(communicator, &ranks.own_rank));
  libtm_private_merge_all(const_cast<void*>(array), ranks);
}
