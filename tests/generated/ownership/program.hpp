// Programs as data. Any tree of statements is valid: the interpreter passes over one that would
// break a rule where it stands.
#pragma once

#include <cstdint>
#include <cstdio>
#include <vector>

namespace ownership {

enum class Action {
  // On the target. See Object.
  get,
  put,
  put_throwing,
  add,
  remove,
  clear,
  rebuild,
  // On the target's owner.
  drop,
  replace,
  // On the transaction.
  fail,
  retry,
  restart,
  wait,  // retry until a deadline
  irrevocable,
  pause,
  borrow,
  // With a body.
  with,         // a new object
  construct,    // the same as a member, whose owner's constructor runs the body and throws
  follow,       // the object that a value of the target links to
  take,         // the same, of a value that it removes
  modify,       // see Object
  visit,        // see Object
  atomically,   // and catch a Failure outside it
  propagating,  // the same without the catch
  or_else,
};

enum class Owner { local, optional, unique_ptr, shared_ptr, created };

struct Statement;
using Block = std::vector<Statement>;

struct Statement {
  Action action;
  int target;  // counts objects in scope from the innermost, and wraps around
  int key;
  long number;
  int kind;  // of a new object
  Owner owner;
  Block body;
  Block alternative;
};

struct Program {
  std::uint64_t seed;
  bool reuses_blocks;
  bool may_retry;
  std::vector<int> roots;  // the kinds of the objects that all threads share
  // With several threads, each of their statements is one transaction and the objects made for it.
  std::vector<Block> threads;
};

Program generate(std::uint64_t seed);
void print(const Program& program, std::FILE* out);

}  // namespace ownership
