#include "example.inc"

int main() {
  stock[7] = 1;
  return take(1, 7) && !take(2, 7) && carts.size() == 1 ? 0 : 1;
}
