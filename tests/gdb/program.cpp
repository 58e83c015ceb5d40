// For test_printers.py: gdb must print each variable as the comment at the end of its line says.
#include <csignal>
#include <string>
#include <tm/containers.hpp>

struct Point {
  int x, y, z;
};

struct Account {
  libtm::var<long> balance;
  libtm::queue<short> fees;
};

// clang-format off
libtm::var<long> number{42};  // 42
libtm::var<Point> point{{1, 2, 3}};  // {x = 1, y = 2, z = 3}
libtm::var<std::string> text{"old"};  // "new"
libtm::map<char, char> nothing;  // libtm::map of size 0
libtm::map<char, char> letters;  // libtm::map of size 1 = {[97 'a'] = 98 'b'}
libtm::map<std::string, Point> named;  // libtm::map of size 1 = {["a"] = {x = 4, y = 5, z = 6}}
libtm::unordered_map<int, Account> bank;  // libtm::unordered_map of size 1 = {[7] = {balance = 9, fees = libtm::queue of size 0}}
libtm::queue<std::string> jobs;  // libtm::queue of size 2 = {"b", "c"}
libtm::map<int, int> sorted;  // each number below 500 leads to its negative
libtm::unordered_map<int, int> hashed;  // each number below 500 leads to its negative
libtm::vector<int> listed;  // each number below 500 leads to its negative
// clang-format on

int main() {  // NOLINT(bugprone-exception-escape)
  text = "new";
  letters.insert('a', 'b');
  named.insert("a", {4, 5, 6});
  bank.upsert(7, [](Account& account) { account.balance = 9; });
  for (const char* job : {"a", "b", "c"}) jobs.push(job);
  jobs.pop();
  for (int i = 0; i < 600; i++) sorted.insert(i * 7 % 600, -(i * 7 % 600)), hashed.insert(i, -i);
  for (int i = 500; i < 600; i++) sorted.erase(i), hashed.erase(i);
  for (int i = 0; i < 500; i++) listed.push_back(-i);
  std::raise(SIGTRAP);
}
