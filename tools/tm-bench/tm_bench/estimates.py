"""Means and ratios with 95% confidence intervals, by Student's t and Welch's approximation."""

import math
import statistics
from dataclasses import dataclass
from typing import Sequence

Sample = Sequence[float]

_T_975 = (12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228)


@dataclass(frozen=True)
class Estimate:
    value: float
    interval: tuple[float, float] | None  # None if it rests on a single run.

    def spans_more_than(self, factor: float) -> bool:
        return self.interval is not None and 0 < self.interval[0] * factor < self.interval[1]

    def differs_from(self, value: float) -> bool:
        return self.interval is not None and not self.interval[0] <= value <= self.interval[1]


def t_quantile(freedom: float) -> float:
    whole = max(1, math.floor(freedom + 1e-9))
    if whole <= len(_T_975):
        return _T_975[whole - 1]
    # Fisher's expansion around the normal quantile.
    return 1.95996 + 2.37227 / whole + 2.8225 / whole**2 + 2.556 / whole**3


def _weighted_sum(terms: list[tuple[float, Sample]]) -> Estimate:
    value = sum(weight * statistics.fmean(sample) for weight, sample in terms)
    if any(len(sample) < 2 for _, sample in terms):
        return Estimate(value, None)
    parts = [(weight**2 * statistics.variance(sample) / len(sample), len(sample) - 1)
             for weight, sample in terms]
    variance = sum(part for part, _ in parts)
    if not variance:
        return Estimate(value, (value, value))
    freedom = 1 / sum((part / variance)**2 / degrees for part, degrees in parts)
    margin = t_quantile(freedom) * math.sqrt(variance)
    return Estimate(value, (value - margin, value + margin))


def mean(sample: Sample, ceiling: float = math.inf) -> Estimate:
    """For a quantity that lies between 0 and `ceiling`."""
    plain = _weighted_sum([(1, sample)])
    if not plain.interval:
        return plain
    return Estimate(plain.value, (max(0, plain.interval[0]), min(ceiling, plain.interval[1])))


def ratio(above: list[Sample], below: list[Sample]) -> Estimate:
    """The geometric mean of the samples above over that of the samples below."""
    logarithm = _weighted_sum([(sign / len(side), [math.log(value) for value in sample])
                               for sign, side in ((1, above), (-1, below)) for sample in side])
    ends = logarithm.interval
    return Estimate(math.exp(logarithm.value), ends and (math.exp(ends[0]), math.exp(ends[1])))


def geometric_mean(samples: list[Sample]) -> Estimate:
    return ratio(samples, [])
