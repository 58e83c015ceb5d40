// Depth-first search with iterative context bounding (Musuvathi and Qadeer, PLDI 2007).
#include <cinttypes>
#include <cstdio>
#include <map>
#include <vector>

#include "strategy.hpp"

namespace explorer {
namespace {

// Which words one thread writes and another accesses, in any schedule so far. A preemption before
// any other access has the same outcome as one after it. Hash collisions only add words.
class Sharing {
 public:
  bool note(const Choice& access) {
    if (access.address == nullptr) return true;
    const uintptr_t word = reinterpret_cast<uintptr_t>(access.address) >> 3;
    Users& users = users_[word * 0x9e3779b97f4a7c15 >> (64 - kHashBits)];
    if (users.is_shared) return true;
    users.threads |= 1U << access.thread;
    users.is_written |= access.is_write;
    users.is_shared = users.is_written && (users.threads & (users.threads - 1)) != 0;
    has_grown |= users.is_shared;
    return users.is_shared;
  }

  bool has_grown = true;

 private:
  static constexpr unsigned kHashBits = 16;
  struct Users {
    uint8_t threads;
    bool is_written;
    bool is_shared;
  };
  Users users_[1 << kHashBits] = {};
};

class Exhaustive final : public Strategy {
 public:
  explicit Exhaustive(unsigned bound) : final_bound_(bound) {}

  bool next_schedule() override {
    decision_ = followed_ = spent_ = 0;
    // The search so far has skipped preemptions that now matter.
    if (sharing_.has_grown) {
      sharing_.has_grown = false;
      path_.clear();
      return true;
    }
    while (!path_.empty() && ++path_.back().option == path_.back().options) path_.pop_back();
    return !path_.empty() || ++bound_ <= final_bound_;
  }

  unsigned choose(const Choice& choice) override {
    ++decision_;
    const bool matters = choice.kind != Choice::Kind::preempt || sharing_.note(choice);
    const unsigned cost = choice.kind == Choice::Kind::block ? 0 : 1;
    if (followed_ < path_.size()) {
      const Branch& branch = path_[followed_];
      if (branch.decision != decision_) return 0;
      if (branch.options != choice.options) fail("the program is not deterministic");
      ++followed_;
      if (branch.option != 0) spent_ += cost;
      return branch.option;
    }
    if (matters && choice.options > 1 && spent_ + cost <= bound_) {
      path_.push_back({decision_, choice.options, 0});
      ++followed_;
    }
    return 0;
  }

  std::string token() const override {
    std::string text;
    for (const Branch& branch : path_) {
      if (branch.option == 0) continue;
      text += std::to_string(branch.decision) + ':' + std::to_string(branch.option) + ',';
    }
    return text.empty() ? "0:0," : text;
  }

 private:
  struct Branch {
    uint64_t decision;
    unsigned options;
    unsigned option;
  };

  unsigned final_bound_;
  unsigned bound_ = 0;
  unsigned spent_ = 0;
  uint64_t decision_ = 0;
  size_t followed_ = 0;
  std::vector<Branch> path_;
  Sharing sharing_;
};

class Listed final : public Strategy {
 public:
  bool parse(const std::string& token) {
    token_ = token;
    for (const char* rest = token.c_str(); *rest != '\0';) {
      uint64_t decision = 0;
      unsigned option = 0;
      int length = 0;
      sscanf(rest, "%" SCNu64 ":%u,%n", &decision, &option, &length);
      if (length == 0) return false;
      options_[decision] = option;
      rest += length;
    }
    return true;
  }

  bool next_schedule() override { return schedules_++ == 0; }

  unsigned choose(const Choice& choice) override {
    const auto found = options_.find(++decision_);
    if (found == options_.end()) return 0;
    if (found->second >= choice.options) fail("this schedule is of another program or build");
    return found->second;
  }

  std::string token() const override { return token_; }

 private:
  std::string token_;
  std::map<uint64_t, unsigned> options_;
  uint64_t decision_ = 0;
  unsigned schedules_ = 0;
};

}  // namespace

std::unique_ptr<Strategy> exhaustive(unsigned bound) { return std::make_unique<Exhaustive>(bound); }

std::unique_ptr<Strategy> listed(const std::string& token) {
  auto strategy = std::make_unique<Listed>();
  return strategy->parse(token) ? std::move(strategy) : nullptr;
}

}  // namespace explorer
