"""Intervals, against values worked out from a table of Student's t."""

import math

from pytest import approx

from tm_bench import estimates, tables


def test_quantiles():
    assert [estimates.t_quantile(n) for n in (1, 4, 10, 11, 30, 120)] == approx(
        [12.706, 2.776, 2.228, 2.201, 2.042, 1.980], abs=1e-3)


def test_mean():
    estimate = estimates.mean([11, 12, 13, 14, 15])
    assert (estimate.value, *estimate.interval) == approx((13, 11.037, 14.963), abs=1e-3)


def test_a_rate_stays_within_its_range():
    assert estimates.mean([10, 100], ceiling=100).interval == (0, 100)


def test_one_run_has_no_interval():
    estimate = estimates.ratio([[6]], [[2, 2]])
    assert (estimate.value, estimate.interval) == (approx(3), None)
    assert not estimate.differs_from(1)


def test_a_ratio_carries_the_noise_of_both_sides():
    # The logarithms have variance 1 on each side: 4 degrees of freedom, error sqrt(2/3).
    estimate = estimates.ratio([[math.exp(n) for n in (4, 5, 6)]],
                               [[math.exp(n) for n in (1, 2, 3)]])
    assert [*map(math.log, (estimate.value, *estimate.interval))] == approx(
        [3, 0.7334, 5.2666], abs=1e-3)


def test_numbers_have_three_digits():
    assert [tables.number(n) for n in (0, 0.0012345, 0.99999, 12.345, 123456)] == [
        "0", "0.00123", "1.00", "12.3", "123456"]
