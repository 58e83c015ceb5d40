// One interface to vars and containers, which libtm and the model both implement.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>

namespace ownership {

enum class Shape { row, box, map, queue, vector, pointer };

// A row is kKeys plain vars side by side, and a box is one boxed var. A pointer is a var that
// points to an object from libtm::create.
struct Kind {
  const char* name;
  Shape shape;
  long mask;           // the bits of a number that it keeps
  int counted_values;  // in each entry
  bool keeps_links;
  bool copy_may_throw;
  bool modifies_in_place = true;  // false if a nested modify may move on to a copy
};

inline constexpr int kKeys = 4;
inline constexpr long kAllBits = -1;

// In the order of the types in real_objects.cpp. The generator relies on the rows being first, and
// on the pointer, which only a root may be, being last.
inline constexpr std::array<Kind, 21> kKinds{{
    {"array<var<uint8_t>>", Shape::row, 0xff, 0, false, false},
    {"array<var<uint16_t>>", Shape::row, 0xffff, 0, false, false},
    {"array<var<Bytes<3>>>", Shape::row, 0xff, 0, false, false},
    {"array<var<long>>", Shape::row, kAllBits, 0, false, false},
    {"array<var<double>>", Shape::row, kAllBits, 0, false, false},
    {"array<var<Bytes<21>>>", Shape::row, 0xff, 0, false, false},
    {"std::vector<var<uint32_t>>", Shape::row, 0xffffffff, 0, false, false},
    {"var<string>", Shape::box, kAllBits, 0, false, false},
    {"var<Counted>", Shape::box, kAllBits, 1, true, true},
    {"var<Unmovable>", Shape::box, kAllBits, 1, true, true, false},
    {"var<shared_ptr>", Shape::box, 0, 0, true, false},
    {"map<Counted, Counted>", Shape::map, kAllBits, 2, true, true},
    {"map<string, shared_ptr>", Shape::map, 0, 0, true, false},
    {"map<long, long>", Shape::map, kAllBits, 0, false, false},
    {"unordered_map<long, Counted>", Shape::map, kAllBits, 1, true, true},
    {"unordered_map<Counted, string>", Shape::map, kAllBits, 1, false, false},
    {"queue<Counted>", Shape::queue, kAllBits, 1, true, true},
    {"queue<string>", Shape::queue, kAllBits, 0, false, false},
    {"vector<Counted>", Shape::vector, kAllBits, 1, true, true},
    {"vector<long>", Shape::vector, kAllBits, 0, false, false},
    {"var<Created*>", Shape::pointer, kAllBits, 1, true, true},
}};

class Object;
using Link = std::shared_ptr<Object>;
using Body = std::function<void()>;

// What goes into an object and comes out, whatever its type.
struct Value {
  long number = 0;
  Link link = nullptr;
};

inline constexpr long kMissing = -1;
inline constexpr long kThrowsWhenCopied = -2;

// What the programs throw.
struct Failure {};

// Constructions less destructions.
inline std::atomic<long> live_objects;
inline std::atomic<long> live_values;

// Prints the program that is running, and aborts.
[[noreturn]] void fail(const char* why);

// An operation that makes no sense for a shape does nothing.
class Object {
 public:
  Object() { ++live_objects; }
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object() { --live_objects; }

  virtual Value get(int key) = 0;
  virtual void put(int key, const Value& value) = 0;
  // Reduces or modifies a var, inserts into a map if the key is new, or sets a vector's element.
  virtual void add(int /*key*/, long /*number*/) {}
  virtual Value remove(int /*key*/) { return {}; }
  virtual void clear() {}
  // Destroys one var of a row and constructs another in its place, which no rollback undoes.
  virtual void rebuild(int /*key*/, long /*number*/) {}

  // These two run the body while they hold references to values, inside a transaction.
  // Adds 1 to a box before the body, and 2 after it.
  virtual void modify(const Body& body) { body(); }
  // The sum of what a box or a map held before the body.
  virtual long visit(const Body& body) {
    body();
    return 0;
  }

  int kind = 0;
  int rank = 0;  // links lead only to higher ranks, so that they form no cycle
};

}  // namespace ownership
