// What the programs on standard containers work on. All threads share one World.
#include <algorithm>
#include <deque>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

static Word mix(Word a, Word b) { return (a ^ b ^ a >> 29) * 0x9e3779b97f4a7c15u + 1; }

struct Shape {
  virtual ~Shape() = default;
  virtual Word grow(Word by) = 0;
};

struct Dot : Shape {
  Word size = 1;
  Word grow(Word by) override { return size += by; }
};

struct Path : Shape {
  std::vector<Word> points;
  Word grow(Word by) override { return points.emplace_back(by) + points.size(); }
};

struct World {
  Word steps = 0;
  std::vector<Word> vector;
  std::deque<Word> deque;
  std::list<Word> list, other_list;
  std::string text;
  std::vector<bool> bits;
  std::set<Word> set;
  std::map<Word, std::string> map;
  std::unordered_map<std::string, std::vector<Word>> table;
  std::optional<std::string> optional;
  std::function<Word(Word)> function = [](Word x) { return x; };
  std::unique_ptr<Shape> shape = std::make_unique<Dot>();
  std::shared_ptr<std::string> shared[2];
};

// Some fit in a string's own buffer, and some do not.
static std::string text_of(Word x) { return std::string(1 + x % 6 * 7, char('a' + x % 6)); }

template <class Range>
static auto place_in(Range& range, Word x) {
  return std::next(range.begin(), x % (range.size() + 1));
}

template <class Range>
static Word digest_of(const Range& range) {
  return std::accumulate(range.begin(), range.end(), Word(range.size()), mix);
}

// Nothing here depends on the standard library's make.
static Word digest_of(World& w) {
  Word digest = w.function(1) + w.shape->grow(0) + digest_of(w.optional.value_or("none"));
  for (const Word part :
       {digest_of(w.vector), digest_of(w.deque), digest_of(w.list), digest_of(w.other_list),
        digest_of(w.text), digest_of(w.bits), digest_of(w.set)}) {
    digest = mix(digest, part);
  }
  for (const auto& [key, text] : w.map) digest = mix(digest + key, digest_of(text));
  for (const auto& [key, row] : w.table) digest += mix(digest_of(key), digest_of(row));
  for (const auto& text : w.shared)
    digest = mix(digest + text.use_count(), text ? digest_of(*text) : 0);
  return digest;
}

struct SharedProgram {
  long seed;
  Word (*run)(World& w);
};
