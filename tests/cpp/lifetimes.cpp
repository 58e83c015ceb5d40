// create and destroy work wherever new and delete do, and actions may throw.
#include <cstdint>
#include <string>

#include "helpers.hpp"

TEST_CASE("lifetimes", "");

namespace {

struct Node {
  explicit Node(Node* next = nullptr) : child(next) {}
  ~Node() {
    libtm::atomically([&] { libtm::destroy(child.load()); });
    ++destructions;
  }

  Counted counted;
  libtm::var<Node*> child;
  static inline libtm::var<long> destructions{0};
};

libtm::var<Node*> root{nullptr};

// The new nodes own each other and an old one, by construction and by assignment.
void grow() {
  Node* node = libtm::create<Node>(libtm::create<Node>(root.load()));
  Node* top = libtm::create<Node>();
  top->child = node;
  root = top;
}

void expect_nodes(long count) {
  EXPECT_EQ(Counted::alive, count);
  EXPECT_EQ(Node::destructions.load(), 0);
  libtm::atomically([] { libtm::destroy(root.load()); });
  EXPECT_EQ(Counted::alive, 0);
  EXPECT_EQ(Node::destructions.load(), count);
}

void grow_and_fail() {
  grow();
  throw Failure{1};
}

}  // namespace

TEST(a_rollback_destroys_each_new_node_once_and_no_old_one) {
  root = libtm::create<Node>();
  int attempts = 0;
  libtm::atomically([&] {
    grow();
    if (++attempts < 3) libtm::restart();
  });
  expect_nodes(4);
}

TEST(so_does_an_exception_at_any_level) {
  root = libtm::create<Node>();
  EXPECT_EQ(failure_of(grow_and_fail), 1);
  libtm::atomically([] {
    grow();
    EXPECT_EQ(failure_of(grow_and_fail), 1);
    EXPECT_EQ(Counted::alive, 4);
  });
  expect_nodes(4);
}

TEST(so_does_a_cancel_of_the_macros) {
  root = libtm::create<Node>();
  if (TM_TRY()) {
    grow();
    TM_CANCEL();
  }
  expect_nodes(1);
}

TEST(but_not_what_a_nested_call_has_made_irrevocable_once_more) {
  root = libtm::create<Node>();
  libtm::atomically([] {
    libtm::irrevocable();
    EXPECT_EQ(failure_of([] { libtm::irrevocable(), grow_and_fail(); }), 1);
    EXPECT_EQ(failure_of(grow_and_fail), 1);
  });
  expect_nodes(4);
}

TEST(an_object_is_destroyed_through_any_virtual_base) {
  struct Named {
    virtual ~Named() = default;
    std::string name = std::string(100, 'x');
  };
  struct Shape {
    virtual ~Shape() = default;
  };
  struct Circle : Named, virtual Shape {
    Counted counted;
  };
  const Shape* shape = libtm::atomically([] { return libtm::create<Circle>(); });
  EXPECT(static_cast<const void*>(shape) != dynamic_cast<const void*>(shape));
  libtm::atomically([&] { libtm::destroy(shape); });
  EXPECT_EQ(Counted::alive, 0);
}

TEST(aggregates_and_over_aligned_types_can_be_created) {
  struct alignas(256) Point {
    int x, y;
  };
  for (int i = 0; i < 8; ++i) {
    const Point* point = libtm::atomically([&] { return libtm::create<const Point>(i, 2); });
    EXPECT(point->x == i && point->y == 2 && reinterpret_cast<uintptr_t>(point) % 256 == 0);
    libtm::destroy(point);
  }
}

namespace {

test_flag is_destroying, is_reading, has_destroyed;

// A second wait for readers would never end: one starts during the first destructor and stays.
struct Slow {
  ~Slow() {
    raise_flag(&is_destroying);
    await_flag(&is_reading);
    ++destroyed;
  }
  static inline long destroyed = 0;
};

void destroy_or_read(const test_thread* self) {
  TM_THREAD_ENTER();
  if (self->id == 1) {
    await_flag(&is_destroying);
    return libtm::atomically([] {
      raise_flag(&is_reading);
      await_flag(&has_destroyed);
    });
  }
  libtm::atomically([] {
    for (int i = 0; i < 100; ++i) libtm::destroy(libtm::create<Slow>());
  });
  raise_flag(&has_destroyed);
}

void throw_failure(void* /*argument*/) { throw Failure{7}; }

}  // namespace

TEST(one_wait_serves_all_that_a_transaction_destroys) {
  run_plain_threads(2, destroy_or_read, nullptr);
  EXPECT_EQ(Slow::destroyed, 100);
}

TEST(a_commit_action_that_throws_leaves_the_commit_and_the_other_actions_alone) {
  libtm::var<long> value{0};
  bool has_run = false;
  const auto body = [&] {
    value = 1;
    libtm::on_commit([counted = Counted()] { throw Failure{7}; });
    libtm::on_commit([&] { has_run = true; });
  };
  EXPECT_EQ(failure_of(body), 7);
  EXPECT(has_run && !tm_in_transaction() && value.load() == 1 && Counted::alive == 0);
}

LOOP_TEST(an_abort_action_that_throws_is_misuse, 2) {
  const auto throw_in_rollback = [](void* is_nested) {
    const auto body = [] {
      tm_on_abort(throw_failure, nullptr);
      throw Failure{1};
    };
    if (is_nested != nullptr) TM_BEGIN();
    failure_of(body);
  };
  const child_result child = run_forked(throw_in_rollback, _i == 1 ? &root : nullptr);
  expect_misuse(&child, "threw during a rollback");
}
