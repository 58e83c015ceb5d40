// No rollback undoes the death of an object, and any transaction may run again. So a body drops
// only what it made itself, or what nothing had used when it began. Each attempt makes those anew.
#include "interpreter.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <utility>

namespace ownership {
namespace {

// A variable of the program, which is in scope while it lives.
class Variable {
 public:
  Variable(std::vector<Variable*>& scope, Link link) : scope_(scope), shared_(std::move(link)) {
    scope_.push_back(this);
  }
  Variable(std::vector<Variable*>& scope, World& world, const Statement& origin)
      : Variable(scope, nullptr) {
    origin_ = &origin;
    make(world);
  }
  Variable(const Variable&) = delete;
  Variable& operator=(const Variable&) = delete;
  ~Variable() { scope_.pop_back(); }

  // Null once it is dropped.
  Object* get() const {
    if (created_ != nullptr) return created_->get();
    if (on_stack_) return on_stack_->get();
    return unique_ ? unique_->get() : shared_.get();
  }
  const Link& link() const { return shared_; }
  Resident* created() const { return created_; }

  bool has_made_its_object() const { return origin_ != nullptr; }
  bool can_drop() const {
    return references == 0 &&
           (!origin_ || (origin_->owner != Owner::local && origin_->owner != Owner::created));
  }

  void drop() {
    on_stack_.reset();
    unique_.reset();
    shared_.reset();
  }

  void make(World& world) {
    drop();
    const int kind = origin_->kind;
    const int rank = 1 + origin_->key;
    switch (origin_->owner) {
      case Owner::local:
      case Owner::optional:
        on_stack_.emplace(world, kind, rank, storage_);
        break;
      case Owner::unique_ptr:
        unique_ = std::make_unique<OnHeap>(world, kind, rank);
        break;
      case Owner::shared_ptr:
        shared_ = make_link(world, kind, rank);
        break;
      case Owner::created:
        created_ = world.create(kind, rank);
        break;
    }
  }

  bool is_new = true;  // no statement has ended outside a transaction since its birth
  bool needs_remaking = false;
  int references = 0;  // calls of the object that are running

 private:
  std::vector<Variable*>& scope_;
  const Statement* origin_ = nullptr;
  Storage storage_;
  std::optional<Tenant> on_stack_;
  std::unique_ptr<OnHeap> unique_;
  Link shared_;
  Resident* created_ = nullptr;
};

// Gives a variable another value until the end of the block.
class Setting {
 public:
  Setting(int& variable, int value) : variable_(variable), old_(std::exchange(variable, value)) {}
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;
  ~Setting() { variable_ = old_; }

 private:
  int& variable_;
  int old_;
};

class Interpreter {
 public:
  Interpreter(World& world, bool is_alone) : world_(world), is_alone_(is_alone) {}

  Outcome run(const std::vector<Link>& roots, const Statement& statement, std::size_t next = 0) {
    if (next < roots.size()) {
      Variable root(scope_, roots[next]);
      root.references = 1;
      return run(roots, statement, next + 1);
    }
    catching([&] { run(statement); });
    note_live_counts();
    return outcome_;
  }

 private:
  static constexpr long kCaught = -3;

  void note(long seen) { outcome_.seen.push_back(seen); }

  void note_live_counts() {
    if (!is_alone_) return;
    world_.stop_lending();
    note(live_objects);
    note(live_values);
  }

  void catching(const Body& body) {
    try {
      body();
    } catch (const Failure&) {
      note(kCaught);
    }
  }

  void run(const Block& block) {
    for (const Statement& statement : block) {
      run(statement);
      if (depth_ == 0) note_live_counts();
    }
  }

  void run(const Statement& statement) {
    if (depth_ == 0 && !runs_outside(statement.action)) {
      transaction(statement, [&] { perform(statement); });
    } else {
      perform(statement);
    }
    if (depth_ == 0) age_variables();
  }

  void age_variables() {
    for (Variable* variable : scope_) variable->is_new = false;
  }

  static bool runs_outside(Action action) {
    return action != Action::modify && action != Action::visit && action != Action::or_else &&
           action != Action::borrow;
  }

  void perform(const Statement& statement) {
    switch (statement.action) {
      case Action::fail:
        throw Failure();
      case Action::retry:
        if (alternative_depth_ > permanent_depth_) world_.retry();
        return;
      case Action::restart:
        if (depth_ > 0 && permanent_depth_ == 0 && restarts_.insert(&statement).second)
          world_.restart();
        return;
      case Action::wait:
        return wait(statement);
      case Action::irrevocable:
        return become_irrevocable();
      case Action::pause:
        if (!is_alone_) world_.pause();
        return;
      case Action::borrow:
        return world_.borrow(statement.kind, statement.key < 2);
      case Action::with:
        return with(statement, [&] { run(statement.body); });
      case Action::construct:
        return catching([&] { ThrowingOwner(*this, statement); });
      case Action::atomically:
        return catching([&] { transaction(statement, [&] { run(statement.body); }); });
      case Action::propagating:
        return transaction(statement, [&] { run(statement.body); });
      case Action::or_else:
        return or_else(statement);
      default:
        return use(*scope_.rbegin()[statement.target % scope_.size()], statement);
    }
  }

  struct ThrowingOwner {
    ThrowingOwner(Interpreter& interpreter, const Statement& statement)
        : member(interpreter.scope_, interpreter.world_, statement) {
      interpreter.run_then_destroy(member, [&] {
        interpreter.run(statement.body);
        throw Failure();
      });
    }

    Variable member;
  };

  void with(const Statement& statement, const Body& body) {
    const Variable variable(scope_, world_, statement);
    run_then_destroy(variable, body);
  }

  // A retry or a rollback undoes libtm::create, but a Failure may be caught without that.
  void run_then_destroy(const Variable& variable, const Body& body) {
    const auto destroy = [&] {
      if (variable.created() != nullptr) world_.destroy(variable.created());
    };
    try {
      body();
    } catch (const Failure&) {
      destroy();
      throw;
    }
    destroy();
  }

  void use(Variable& variable, const Statement& statement) {
    const Action action = statement.action;
    if (action == Action::drop || action == Action::replace || action == Action::rebuild)
      return end_lifetime(variable, statement);
    Object* const object = variable.get();
    if (object == nullptr) return;
    const int key = statement.key;
    const Body body = [&] {
      const Setting in_use(variable.references, variable.references + 1);
      run(statement.body);
    };
    if (action == Action::visit) return note(object->visit(body));
    if (action == Action::get || action == Action::follow)
      return follow(object->get(key), statement.body);
    if (only_reads_) return;
    switch (action) {
      case Action::put_throwing:
        if (!kKinds[object->kind].copy_may_throw) return;
        return catching([&] { object->put(key, {kThrowsWhenCopied, link_for(*object)}); });
      case Action::put:
        return object->put(key, {statement.number, link_for(*object)});
      case Action::add:
        return object->add(key, statement.number);
      case Action::clear:
        return object->clear();
      case Action::modify:
        return object->modify(body);
      default:
        return follow(object->remove(key), statement.body);
    }
  }

  Link link_for(const Object& holder) const {
    const auto found = std::find_if(scope_.rbegin(), scope_.rend(), [&](const Variable* variable) {
      return variable->link() && variable->link()->rank > holder.rank;
    });
    return found != scope_.rend() ? (*found)->link() : nullptr;
  }

  void follow(Value value, const Block& body) {
    note(value.number);
    note(value.link ? value.link->kind : kMissing);
    if (depth_ == 0) age_variables();
    if (!value.link) return run(body);
    Variable variable(scope_, std::move(value.link));
    variable.is_new = depth_ > 0;
    run(body);
  }

  void end_lifetime(Variable& variable, const Statement& statement) {
    if (!variable.can_drop() || (depth_ > 0 && !variable.is_new)) return;
    if (statement.action == Action::drop) {
      variable.drop();
    } else if (!variable.has_made_its_object()) {
      return;
    } else if (statement.action == Action::replace) {
      variable.make(world_);
    } else if (variable.get() != nullptr) {
      variable.get()->rebuild(statement.key, statement.number);
    }
    variable.needs_remaking = depth_ > 0;
  }

  void or_else(const Statement& statement) {
    const Setting nested(depth_, depth_ + 1);
    const Body first = [&] {
      const Setting inner(depth_, depth_ + 1);
      const Setting alternative(alternative_depth_, depth_);
      enter(depth_ - 1);
      run(statement.body);
    };
    world_.or_else(first, [&] { run(statement.alternative); });
  }

  // A transaction that begins after irrevocable() can be undone.
  void enter(int depth) { permanent_depth_ = std::min(permanent_depth_, depth - 1); }

  // In an alternative, the time would decide whether the next one runs.
  void wait(const Statement& statement) {
    if (depth_ == 0 || permanent_depth_ != 0 || alternative_depth_ != 0) return;
    const auto soon = Clock::now() + std::chrono::microseconds(300);
    world_.retry_until(deadlines_.try_emplace(&statement, soon).first->second);
  }

  void become_irrevocable() {
    if (depth_ == 0) return;
    world_.irrevocable();
    permanent_depth_ = depth_;
    take_ticket();
  }

  void take_ticket() {
    if (!is_alone_ && !only_reads_) outcome_.ticket = world_.take_ticket();
  }

  void transaction(const Statement& statement, const Body& body) {
    const bool is_read_only = statement.number % 8 == 0;
    const Setting nested(depth_, depth_ + 1);
    enter(depth_);
    if (depth_ > 1) return world_.atomically(is_read_only, body);

    // A ticket is a write, so without these no thread would read an old snapshot.
    const Setting reader(only_reads_, is_read_only && !is_alone_);
    const std::size_t seen_before = outcome_.seen.size();
    for (Variable* variable : scope_) variable->needs_remaking = false;
    try {
      world_.atomically(is_read_only, [&] {
        outcome_.seen.resize(seen_before);
        outcome_.ticket = 0;
        for (Variable* variable : scope_) {
          if (std::exchange(variable->needs_remaking, false)) variable->make(world_);
        }
        body();
        take_ticket();
      });
    } catch (const Failure&) {
      age_variables();
      throw;
    }
  }

  World& world_;
  const bool is_alone_;
  Outcome outcome_;
  std::vector<Variable*> scope_;
  std::set<const Statement*> restarts_;  // each restarts once
  std::map<const Statement*, Clock::time_point> deadlines_;
  int depth_ = 0;
  int permanent_depth_ = 0;    // the transactions down to here cannot be undone
  int alternative_depth_ = 0;  // of the innermost first alternative
  int only_reads_ = 0;
};

}  // namespace

Outcome interpret(World& world, const std::vector<Link>& roots, const Statement& statement,
                  bool is_alone) {
  return Interpreter(world, is_alone).run(roots, statement);
}

}  // namespace ownership
