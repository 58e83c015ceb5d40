// What a program runs on: libtm, or the model, which has no threads and never runs a body twice.
#pragma once

#include <chrono>

#include "object.hpp"
#include "storage.hpp"

namespace ownership {

class Resident;
using Clock = std::chrono::steady_clock;

class World {
 public:
  virtual ~World() = default;

  virtual Object* construct(int kind, void* place) = 0;

  virtual void atomically(bool is_read_only, const Body& body) = 0;
  virtual void or_else(const Body& first, const Body& second) = 0;
  virtual void retry() = 0;
  virtual void irrevocable() = 0;
  virtual Resident* create(int kind, int rank) = 0;
  virtual void destroy(Resident* resident) = 0;

  // These change no result, so the model leaves them out.
  virtual void restart() {}
  virtual void retry_until(Clock::time_point /*deadline*/) {}
  virtual void pause() {}
  // Uses an object whose owner is outside libtm, and may replace it by one of the kind.
  virtual void borrow(int /*kind*/, bool /*replaces*/) {}
  virtual void stop_lending() {}

  // Greater in each transaction than in those that took effect before it.
  virtual long take_ticket() { return 0; }
};

// An object, for as long as it lives in the storage.
class Tenant {
 public:
  Tenant(World& world, int kind, int rank, Storage& storage)
      : storage_(storage), object_(world.construct(kind, storage.revive())) {
    object_->kind = kind;
    object_->rank = rank;
  }
  Tenant(const Tenant&) = delete;
  Tenant& operator=(const Tenant&) = delete;
  ~Tenant() {
    object_->~Object();
    storage_.mark_dead();
  }

  Object* get() const { return object_; }

 private:
  Storage& storage_;
  Object* object_;
};

// An object with storage of its own, for libtm::create.
class Resident {
 public:
  Resident(World& world, int kind, int rank) : tenant_(world, kind, rank, storage_) {}
  Object* get() const { return tenant_.get(); }

 private:
  Storage storage_;
  Tenant tenant_;
};

// An object in a block from take_block().
class OnHeap {
 public:
  OnHeap(World& world, int kind, int rank) : tenant_(world, kind, rank, *block_) {}
  Object* get() const { return tenant_.get(); }

 private:
  std::unique_ptr<Storage, void (*)(Storage*)> block_{take_block(), give_back};
  Tenant tenant_;
};

inline Link make_link(World& world, int kind, int rank) {
  const auto owner = std::make_shared<OnHeap>(world, kind, rank);
  return {owner, owner->get()};
}

std::unique_ptr<World> make_real_world();
std::unique_ptr<World> make_model();

}  // namespace ownership
