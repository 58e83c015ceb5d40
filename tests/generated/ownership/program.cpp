#include "program.hpp"

#include <algorithm>
#include <cinttypes>

#include "object.hpp"
#include "support/process.h"

namespace ownership {
namespace {

struct Choice {
  const char* name;
  int weight;
};

// In the order of Action.
constexpr std::array<Choice, 25> kActions{{
    {"get", 10},   {"put", 16},    {"put_throwing", 1}, {"add", 10},        {"remove", 5},
    {"clear", 1},  {"rebuild", 4}, {"drop", 3},         {"replace", 3},     {"fail", 3},
    {"retry", 3},  {"restart", 2}, {"wait", 1},         {"irrevocable", 1}, {"pause", 1},
    {"borrow", 1}, {"with", 14},   {"construct", 2},    {"follow", 4},      {"take", 2},
    {"modify", 3}, {"visit", 2},   {"atomically", 9},   {"propagating", 2}, {"or_else", 4},
}};
constexpr std::array kOwners{"local", "optional", "unique_ptr", "shared_ptr", "created"};
constexpr std::size_t kKindsOfRow = std::ranges::count(kKinds, Shape::row, &Kind::shape);

bool makes_object(Action action) { return action == Action::with || action == Action::construct; }

// Each program has a few kinds and weights of its own, so that rare combinations are dense in some.
class Generator {
 public:
  explicit Generator(std::uint64_t seed) : seed_(seed), state_(seed) {
    // An attempt that only reduces has a log of its own.
    if (below(8) == 0) {
      using enum Action;
      kinds_ = {below(kKindsOfRow)};
      actions_ = {add, add, add, add, with, with, construct, drop, replace, rebuild, atomically};
      return;
    }
    for (int count = 1 + below(5); count > 0; --count) kinds_.push_back(below(kKinds.size() - 1));
    const bool may_retry = below(2) == 0;
    for (std::size_t index = 0; index < kActions.size(); ++index) {
      const auto action = static_cast<Action>(index);
      if (!may_retry && (action == Action::wait || action == Action::or_else)) continue;
      const int factor = action <= Action::put ? 1 : below(4);
      actions_.insert(actions_.end(), factor * kActions[index].weight, action);
    }
  }

  Program program() {
    Program program{seed_, below(2) == 0, has(Action::wait) || has(Action::or_else), {}, {}};
    for (int count = 1 + below(3); count > 0; --count)
      program.roots.push_back(below(2) == 0 ? kind() : below(kKinds.size()));
    program.threads.resize(below(8) == 0 ? 2 + below(2) : 1);
    const bool is_alone = program.threads.size() == 1;
    // Others should get the time to remove a value while a body refers to it.
    if (!is_alone) actions_.insert(actions_.end(), 12, Action::visit);
    for (Block& thread : program.threads) {
      for (int count = is_alone ? 4 : 8; count > 0; --count)
        thread.push_back(is_alone && below(2) == 0 ? any_statement(5) : transaction(!is_alone));
    }
    return program;
  }

 private:
  int below(std::size_t limit) { return static_cast<int>(next_random(&state_) % limit); }
  bool has(Action action) const { return std::ranges::count(actions_, action) != 0; }
  int kind() { return kinds_[below(kinds_.size())]; }

  Statement statement(Action action) {
    const int target = below(2) == 0 ? below(2) : below(12);
    const Owner owner = below(3) == 0 ? Owner::shared_ptr : Owner(below(kOwners.size()));
    return {action, target, below(kKeys), below(1000), kind(), owner, {}, {}};
  }

  Statement any_statement(int depth) {
    Action action;
    do action = actions_[below(actions_.size())];
    while (depth == 0 && action >= Action::with);
    Statement made = statement(action);
    if (action >= Action::with) made.body = block(depth - 1);
    if (action == Action::visit || action == Action::follow)
      made.body.push_back(statement(Action::pause));
    if (action == Action::or_else) {
      if (below(2) == 0) made.body.push_back(statement(Action::retry));
      made.alternative = block(depth - 1);
    }
    if (action == Action::atomically && below(3) == 0) made.body.push_back(statement(Action::fail));
    return made;
  }

  Block block(int depth) {
    Block made;
    for (int count = 1 + below(5); count > 0; --count) made.push_back(any_statement(depth));
    return made;
  }

  Statement transaction(bool pauses) {
    if (below(2) == 0) {
      Statement outer = statement(Action::with);
      outer.body.push_back(transaction(pauses));
      return outer;
    }
    Statement made = statement(Action::atomically);
    made.body = block(3);
    if (pauses) made.body.insert(made.body.begin() + 1, statement(Action::pause));
    return made;
  }

  std::uint64_t seed_;
  std::uint64_t state_;
  std::vector<int> kinds_;
  std::vector<Action> actions_;
};

void print(const Block& block, int indent, std::FILE* out) {
  for (const Statement& statement : block) {
    std::fprintf(out, "%*s%s", indent, "", kActions[static_cast<int>(statement.action)].name);
    if (makes_object(statement.action)) {
      std::fprintf(out, " %s %s", kOwners[static_cast<int>(statement.owner)],
                   kKinds[statement.kind].name);
    }
    std::fprintf(out, " (target %d, key %d, number %ld)\n", statement.target, statement.key,
                 statement.number);
    print(statement.body, indent + 2, out);
    if (statement.action == Action::or_else) std::fprintf(out, "%*selse\n", indent, "");
    print(statement.alternative, indent + 2, out);
  }
}

}  // namespace

Program generate(std::uint64_t seed) { return Generator(seed).program(); }

void print(const Program& program, std::FILE* out) {
  std::fprintf(out, "seed %" PRIu64 "%s\n", program.seed,
               program.reuses_blocks ? ", reusing memory" : "");
  for (const int kind : program.roots) std::fprintf(out, "root %s\n", kKinds[kind].name);
  for (const Block& thread : program.threads) {
    std::fprintf(out, "thread\n");
    print(thread, 2, out);
  }
}

}  // namespace ownership
