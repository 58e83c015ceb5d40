#include "runtime/access/discarding.hpp"

#include "runtime/access/entry_points.hpp"
#include "runtime/reductions/pending.hpp"

namespace libtm::core {
namespace {

uint64_t read(Transaction& tx, const void* address, size_t size) {
  return tx.discarded_writes.read(address, size, [&] { return load_shared(address, size); });
}

void write(Transaction& tx, void* address, uint64_t bits, size_t size) {
  write_to(tx.discarded_writes, address, bits, size);
}

}  // namespace

constinit const Access kDiscardingAccess{0, access_of<read, write>().read,
                                         access_of<read, write>().write, reduce_at_once};

void redirect(Transaction& tx, const Access& to) {
  tx.redirection = &to;
  set_detours(tx, tx.detours | Transaction::kRedirected);
}

void run_discarding(Transaction& tx, void (*call)(const Action&), const Action& action) {
  const Access entry_points = tx.exposed();
  const Access* const redirection = tx.redirection;
  const unsigned detours = tx.detours;
  redirect(tx, kDiscardingAccess);
  call(action);
  tx.detours = detours;
  tx.redirection = redirection;
  tx.expose(entry_points);
  if (!is_discarding(tx)) tx.discarded_writes.clear();
}

}  // namespace libtm::core
