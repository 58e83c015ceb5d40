#include <map>
#include <mutex>
#include <string>
#include <vector>

using Cart = std::vector<std::string>;

static std::mutex mutex;
static std::map<std::string, int> stock{{"tea", 1}};
static std::map<int, Cart> carts;

#include "example.inc"

int main() {
  if (!add_to_cart(7, "tea") || add_to_cart(7, "tea") || add_to_cart(7, "jam")) return 1;
  return carts[7] != Cart{"tea"};
}
