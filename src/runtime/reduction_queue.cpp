#include "runtime/reduction_queue.hpp"

#include "runtime/layers.hpp"

namespace libtm::core {
namespace {

// Past this the set is better, since it merges the reductions of one location.
constexpr size_t kLongestQueue = 1024;

Transaction& without_queue(tm_thread* self) {
  dissolve_queue(Transaction::from(self));
  return Transaction::from(self);
}

[[gnu::noinline]] void enqueue_slowly(Transaction& tx, void* address, uint64_t operand,
                                      unsigned kind) {
  if (tx.queue.is_full() && tx.queue.size() < kLongestQueue) {
    tx.queue.make_room();
  } else {
    dissolve_queue(tx);
  }
  tx.reduce(&tx, address, operand, kind);
}

void enqueue(tm_thread* self, void* address, uint64_t operand, unsigned kind) {
  Transaction& tx = Transaction::from(self);
  const Reduction by(kind);
  if (by.is_floating() || by.op() == Operator::invalid || tm_is_misaligned(address, by.size()) ||
      tx.is_in_own_frames(address) || tx.queue.is_full()) [[unlikely]] {
    return enqueue_slowly(tx, address, operand, kind);
  }
  tx.queue.push_into_room({address, operand, by});
}

constexpr Access kQueueAccess{
    .paths = TM_PATH_LOCAL_WRITE,
    .read = [](tm_thread* self, const void* address,
               size_t size) { return without_queue(self).read(self, address, size); },
    .write = [](tm_thread* self, void* address, uint64_t bits,
                size_t size) { without_queue(self).write(self, address, bits, size); },
    .reduce = enqueue,
};

}  // namespace

void start_queue(Transaction& tx, const QueuedReduction& first) {
  tx.queue.clear();
  tx.queue.push(first);
  tx.layers = Transaction::kQueueLayer;
  tx.expose(kQueueAccess);
}

void dissolve_queue(Transaction& tx) {
  tx.set_layers(Transaction::kPendingLayer);
  for (const QueuedReduction& reduction : tx.queue) {
    defer_reduction(&tx, reduction.address, reduction.operand, reduction.by.kind());
  }
}

void apply_queue(const Transaction& tx) {
  for (const QueuedReduction& reduction : tx.queue) {
    reduction.by.apply_to_shared(reduction.address, reduction.operand);
  }
}

}  // namespace libtm::core
