// Programs on libtm.
#include <tm/tm.hpp>

#include <chrono>
#include <mutex>
#include <string>
#include <thread>

#include "counted.hpp"
#include "real_objects.hpp"
#include "world.hpp"

namespace ownership {
namespace {

// Each destructor's transaction must take effect once.
std::atomic<long> destructor_transactions;
libtm::var<long> destructor_commits;
libtm::var<long> scratch;

class RealWorld : public World {
 public:
  ~RealWorld() override {
    if (destructor_commits.load() != destructor_transactions)
      fail("a destructor's transaction was lost or repeated");
  }

  Object* construct(int kind, void* place) override { return construct_real_object(kind, place); }

  void atomically(bool is_read_only, const Body& body) override {
    libtm::atomically(is_read_only ? libtm::read_only : libtm::options{}, body);
  }
  void or_else(const Body& first, const Body& second) override { libtm::or_else(first, second); }
  void retry() override { libtm::retry(); }
  void irrevocable() override { libtm::irrevocable(); }
  Resident* create(int kind, int rank) override {
    return libtm::create<Resident>(*this, kind, rank);
  }
  void destroy(Resident* resident) override { libtm::destroy(resident); }
  void restart() override { libtm::restart(); }
  void retry_until(Clock::time_point deadline) override { libtm::retry_until(deadline); }
  void pause() override { std::this_thread::sleep_for(std::chrono::microseconds(20)); }

  void borrow(int kind, bool replaces) override {
    if (const Link object = lent()) {
      libtm::hold(object);
      object->put(0, {2});
      object->add(1, 8);
      object->get(0);
    }
    if (replaces) lend(make_link(*this, kind, 0));
  }

  long take_ticket() override {
    return tickets_.modify([](long& last) { return ++last; });
  }

  void stop_lending() override { lend(nullptr); }

 private:
  Link lent() {
    const std::lock_guard lock(mutex_);
    return lent_;
  }
  void lend(Link object) {
    const std::lock_guard lock(mutex_);
    lent_.swap(object);
  }

  std::mutex mutex_;
  Link lent_;
  libtm::var<long> tickets_;
};

}  // namespace

void run_transaction_in_destructor() {
  if (tm_in_transaction() != 0) {
    try {
      scratch += 1;
    } catch (const libtm::rollback&) {
      // The body runs again all the same.
    }
    return;
  }
  ++destructor_transactions;
  libtm::atomically([] {
    const auto number = std::make_unique<libtm::var<long>>();
    libtm::var<Counted> boxed{Counted({})};
    *number = 1;
    boxed = Counted({2});
    destructor_commits += number->load();
  });
}

std::unique_ptr<World> make_real_world() { return std::make_unique<RealWorld>(); }

}  // namespace ownership
