#include <complex>
#include <vector>

#include "expect.h"

namespace {

void test_pointer(group ranks) {
  std::complex<double> sum(1, 0);
  {
    const libtm::split_all guard(ranks.comm, &sum, 1, libtm::exact);
    libtm::reduce<libtm::op::add>(sum, std::complex<double>(0, 2));
  }
  EXPECT(sum == std::complex<double>(ranks.size, 2 * ranks.size));
}

void test_ranges(group ranks) {
  std::vector<long> sums(5, 1);
  int highest[2][3] = {};
  {
    const libtm::split_all first(ranks.comm, sums, libtm::op::add);
    const libtm::split_all second(ranks.comm, highest, 0, [](int& into, const int& from) {
      into = from > into ? from : into;
    });
    libtm::view(sums)[4] += 2;
    libtm::view(highest)[1][2] = ranks.rank;
  }
  EXPECT(sums[0] == ranks.size && sums[4] == 3L * ranks.size);
  EXPECT(highest[1][2] == ranks.size - 1);
}

void test_exception_merges_one_rank(group ranks) {
  if (ranks.rank != 0) return;
  long sum = 1;
  try {
    const libtm::split_all guard(ranks.comm, &sum, 1, libtm::op::add);
    libtm::reduce<libtm::op::add>(sum, 2);
    throw 0;
  } catch (int) {
  }
  EXPECT(sum == 3);
}

}  // namespace

void test_guards(group ranks) {
  test_pointer(ranks);
  test_exception_merges_one_rank(ranks);
  test_ranges(ranks);
}
