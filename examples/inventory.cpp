// A shop on standard containers, with TM_ATOMIC where it had a mutex. Built with tm-c++, its blocks
// run concurrently. docs/guides/from-a-mutex.md walks through it.
#include <tm/atomic.h>

#include <cstdio>
#include <map>
#include <random>
#include <string>
#include <thread>
#include <unordered_map>
#include <vector>

namespace {

constexpr int kItems = 20000;
constexpr int kStockOfEach = 10;
constexpr int kUsers = 1000;
constexpr int kVisitsPerThread = 50000;

using Cart = std::vector<std::string>;

class Shop {
 public:
  void restock(const std::string& item, int count) {
    TM_ATOMIC { stock_[item] += count; }
  }

  int in_stock(const std::string& item) const {
    int count = 0;
    TM_ATOMIC {
      if (const auto found = stock_.find(item); found != stock_.end()) count = found->second;
    }
    return count;
  }

  bool add_to_cart(int user, const std::string& item) {
    TM_ATOMIC {
      const auto found = stock_.find(item);
      if (found == stock_.end() || found->second == 0) return false;
      --found->second;
      carts_[user].push_back(item);
    }
    return true;
  }

  // The cart is the caller's alone afterwards, so billing and printing need no block.
  Cart check_out(int user) {
    Cart cart;
    TM_ATOMIC { cart.swap(carts_[user]); }
    return cart;
  }

 private:
  std::map<std::string, int> stock_;
  std::unordered_map<int, Cart> carts_;
};

std::string name_of(unsigned item) { return "item " + std::to_string(item); }

// Returns the number of items sold.
size_t serve(Shop& shop, unsigned seed) {
  std::minstd_rand random(seed);
  size_t sold = 0;
  for (int visit = 0; visit < kVisitsPerThread; ++visit) {
    const int user = static_cast<int>(random() % kUsers);
    const std::string item = name_of(random() % kItems);
    if (shop.in_stock(item) > 0 && random() % 4 == 0) shop.add_to_cart(user, item);
    if (random() % 16 == 0) sold += shop.check_out(user).size();
  }
  return sold;
}

}  // namespace

int main() {
  Shop shop;
  for (int item = 0; item < kItems; ++item) shop.restock(name_of(item), kStockOfEach);

  size_t sold_by_other = 0;
  std::thread other([&] { sold_by_other = serve(shop, 1); });
  size_t sold = serve(shop, 2);
  other.join();
  sold += sold_by_other;

  for (int user = 0; user < kUsers; ++user) sold += shop.check_out(user).size();
  size_t left = 0;
  for (int item = 0; item < kItems; ++item) left += shop.in_stock(name_of(item));
  std::printf("%zu sold, %zu left\n", sold, left);
  return sold > 0 && sold + left == size_t{kItems} * kStockOfEach ? 0 : 1;
}
