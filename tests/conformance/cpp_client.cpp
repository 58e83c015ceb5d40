// The macros as a C++17 program sees them.
#include <tm/tm.h>

#include <ctime>
#include <type_traits>

#include "support/suite.h"

TEST_CASE("c++", "semantics");

namespace {

enum class Level : signed char { low = -1, high = 1 };

template <class T>
T add_and_read(T& location, T amount) {
  TM_BEGIN();
  TM_RDX(location, amount, TM_ADD);
  const T sum = TM_READ(location);
  TM_END();
  return sum;
}

struct Account {
  bool withdraw(long amount) {
    if (TM_TRY()) {
      TM_WRITE(balance, TM_READ(balance) - amount);
      if (TM_READ(balance) < 0) TM_CANCEL();
      TM_END();
      return true;
    }
    return false;
  }

  long balance = 10;
};

}  // namespace

EACH_THREAD_TEST(macros_work_in_templates_members_and_lambdas) {
  short small = -5;
  double real = 0.25;
  EXPECT_EQ(add_and_read<short>(small, 2), -3);
  EXPECT_FLOAT_EQ(add_and_read(real, 0.5), 0.75);
  Account account;
  EXPECT(account.withdraw(7) && !account.withdraw(7));
  const auto balance = [&account] { return TM_READ(account.balance); };
  EXPECT_EQ(balance(), 3);
}

TEST(references_enums_and_pointers_keep_their_types) {
  std::tm when{};
  const int& minute = when.tm_min;
  Level level = Level::high;
  const char* text = "text";
  bool seen = false;
  static_assert(std::is_same_v<decltype(TM_READ(minute)), int>);
  static_assert(std::is_same_v<decltype(TM_READ(level)), Level>);
  static_assert(std::is_same_v<decltype(TM_READ(text)), const char*>);
  TM_BEGIN_ORD(1);
  TM_WRITE(when.tm_min, 59);
  EXPECT_EQ(TM_READ(minute), 59);
  TM_RDX(level, Level::low, TM_MIN);
  TM_SHARED_WRITE_P(text, nullptr);
  TM_RDX(seen, true, TM_OR);
  TM_END();
  EXPECT(level == Level::low && text == nullptr && seen);
}
