#include "api/foreign.hpp"

#include "api/loading.hpp"
#include "runtime/direct.hpp"
#include "runtime/lifecycle.hpp"
#include "runtime/misaligned.hpp"

namespace libtm::core {

void libtm_private_begin(Transaction& tx, unsigned flags, uint64_t position, const char* site,
                         ReturnPoint::Resume resume) {
  begin(tx, flags, position, site, resume);
}

void libtm_private_jump(const Checkpoint& checkpoint, int result) { jump_to(checkpoint, result); }

void libtm_private_run_in_place(Transaction& tx) {
  if (!runs_in_place(tx) || tx.is_doomed()) restart(tx, Cause::irrevocable);
}

void libtm_private_run_uninstrumented(Transaction& tx) {
  libtm_private_run_in_place(tx);
  tx.flags |= Transaction::kIrrevocable | Transaction::kUninstrumented;
  // A plain load would miss a pending reduction.
  if (has_misaligned(tx)) fold_all_misaligned(tx);
  commit_directly(tx);
  tx.updates.clear();
  tx.set_layers(tx.layers & ~(Transaction::kPendingLayer | Transaction::kMisalignedLayer));
}

void libtm_private_cancel(Transaction& tx, size_t savepoints) {
  while (tx.savepoints.size() > savepoints) return_to_savepoint(tx);
  cancel(tx);
}

void libtm_private_start_privatizing() {
  load();
  if (!gate.is_privatizing()) gate.start_privatizing();
}

void libtm_private_misuse(const char* message, const char* detail) {
  misuse("%s%s", message, detail);
}

}  // namespace libtm::core
