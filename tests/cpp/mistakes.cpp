// For test_mistakes.py. Each line that ends in a comment draws one message, with those words, and
// nothing else draws any.
#include <memory>
#include <mutex>
#include <string>
#include <tm/containers.hpp>
#include <vector>

struct Unhashed {
  bool operator==(const Unhashed& /*other*/) const { return true; }
};

struct Account {
  libtm::var<long> balance;
};

struct NoDefault {
  explicit NoDefault(int /*number*/) {}
};

using Owner = std::unique_ptr<int>;

void released(libtm::map<int, std::vector<int>>& lists, libtm::unordered_map<int, int>& table) {
  static_assert(std::is_same_v<std::decay_t<decltype(table.find(1))>, std::optional<int>>);
  auto copy = lists.find(1);
  copy->push_back(static_cast<int>(lists.find(2)->size()));
  lists.for_each([&](const auto& key, const auto& /*list*/) { lists.erase(key); });
  lists.find(1)->push_back(7);                                            // const
  table.for_each([](int key, int /*value*/) { return key < 5; });         // use map::scan
  lists.for_each(1, 9, [](int key, auto& /*list*/) { return key < 5; });  // use map::scan
}

void unsupported(libtm::map<int, Account>& bank, libtm::map<int, Owner>& owners) {
  libtm::var<Owner> owner;
  libtm::var<std::vector<Owner>> many;
  libtm::map<int, NoDefault> filled;
  libtm::vector<std::mutex> locks;
  libtm::queue<Account> accounts;
  owner.load();                                           // cannot be copied
  many.modify([](auto& all) { all.clear(); });            // cannot be copied
  libtm::var<int[4]>();                                   // an array
  libtm::unordered_map<Unhashed, int>().insert({}, 1);    // needs a hash
  bank.find(1);                                           // use read or modify
  locks.get(0);                                           // use read or modify
  owners.insert(1, nullptr);                              // try_emplace
  owners.modify(1, [](Owner& own) { own.reset(); });      // could not be undone
  filled.upsert(1, [](NoDefault& /*value*/) {});          // default constructor
  filled.try_emplace(1, "one");                           // cannot be constructed
  filled.scan(1, [](int /*key*/, NoDefault /*any*/) {});  // true to go on
  accounts.pop();                                         // move that cannot throw
}
