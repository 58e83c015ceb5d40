#include "runtime/memory/backlog.hpp"

#include <cstdlib>
#include <utility>

#include "config/settings.hpp"
#include "platform/allocation.hpp"
#include "runtime/threads/gate.hpp"

namespace libtm::core {

constinit Backlog backlog;

namespace {

// Retirees that no attempt can read. A batch may be freed where no destructor can run.
constinit std::atomic<tm_retiree*> unreachable{nullptr};

constinit std::atomic<unsigned> holders{0};
[[gnu::tls_model("initial-exec")]] constinit thread_local unsigned own_holds = 0;
constinit Signal hold_ended;

}  // namespace

void push_retirees(std::atomic<tm_retiree*>& stack, tm_retiree* first) {
  if (first == nullptr) return;
  tm_retiree* last = first;
  while (last->next != nullptr) last = last->next;
  while (!stack.compare_exchange_weak(last->next, first)) {
  }
}

HoldingRetirees::HoldingRetirees() {
  if (own_holds++ == 0) holders.fetch_add(1);
}

HoldingRetirees::~HoldingRetirees() {
  if (--own_holds == 0 && holders.fetch_sub(1) == 1) hold_ended.notify_all();
}

void HoldingRetirees::wait_for_others() {
  if (own_holds == 0)
    wait_until(
        hold_ended, [] { return holders.load() == 0; }, [] {});
}

void HoldingRetirees::after_fork() { holders.store(own_holds != 0 ? 1 : 0); }

void free_blocks(Batch& batch) {
  for (void* block : batch.blocks) free(block);
  batch.blocks.clear();
  batch.bytes = 0;
  push_retirees(unreachable, std::exchange(batch.retirees, nullptr));
}

bool destroy_unreachable() {
  if (unreachable.load(std::memory_order_relaxed) == nullptr) return false;  // relaxed: a hint
  const HoldingRetirees holding;
  for (tm_retiree* next = unreachable.exchange(nullptr); next != nullptr;) {
    tm_retiree* const retiree = std::exchange(next, next->next);
    retiree->destroy(retiree);
  }
  return true;
}

size_t Backlog::limit() { return settings.backlog_megabytes << 20; }

bool Backlog::try_adopt(Batch& batch) {
  Batch* adopted = create<Batch>(batch);
  if (adopted == nullptr) return false;
  mutex_.lock();
  bytes_.fetch_add(batch.bytes);
  (first_ != nullptr ? last_->next : first_) = adopted;
  last_ = adopted;
  mutex_.unlock();
  batch = {};
  return true;
}

// 0 if it is empty.
uint64_t Backlog::oldest_epoch() {
  if (bytes() == 0) return 0;
  mutex_.lock();
  const uint64_t epoch = first_ != nullptr ? first_->epoch : 0;
  mutex_.unlock();
  return epoch;
}

void Backlog::free_what_has_passed() {
  for (uint64_t epoch; (epoch = oldest_epoch()) != 0 && gate.has_passed(epoch);) free_up_to(epoch);
}

void Backlog::free_up_to(uint64_t epoch) {
  while (bytes() != 0) {
    const HoldingRetirees holding;
    mutex_.lock();
    Batch* batch = first_ != nullptr && first_->epoch <= epoch ? first_ : nullptr;
    if (batch != nullptr) {
      first_ = batch->next;
      bytes_.fetch_sub(batch->bytes);
    }
    mutex_.unlock();
    if (batch == nullptr) return;
    free_blocks(*batch);
    batch->blocks.release();
    free(batch);
  }
}

// A list that a vanished thread was changing is leaked rather than trusted.
void Backlog::after_fork() {
  if (mutex_.is_locked()) {
    first_ = nullptr;
    bytes_.store(0);
  }
  mutex_.reset();
  HoldingRetirees::after_fork();
}

}  // namespace libtm::core
