"""The repetitions of each case, summed up."""

import statistics
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Callable, Hashable, Iterable, TypeVar

from . import estimates
from .cases import BASELINE, Case, spelled
from .estimates import Estimate
from .results import Results, Run

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


@dataclass
class Cell:
    """If any run failed the cell has no figures, since the other runs were only lucky."""

    case: Case
    runs: list[Run] = field(repr=False)
    baseline: "Cell | None" = None

    @property
    def failure(self) -> str:
        counts = Counter(run.status for run in self.runs if not run.ok)
        return ", ".join(f"{status} in {n} of {len(self.runs)}" for status, n in counts.items())

    @property
    def _trusted(self) -> list[Run]:
        return [] if self.failure else self.runs

    @property
    def times(self) -> list[float]:
        return [run.seconds for run in self._trusted if run.seconds]

    def time(self) -> Estimate | None:
        return estimates.geometric_mean([self.times]) if self.times else None

    def speedup(self) -> Estimate | None:
        if not (self.times and self.baseline and self.baseline.times):
            return None
        return estimates.ratio([self.baseline.times], [self.times])

    def commit_rate(self) -> Estimate | None:
        rates = [100 * run.commits / (run.commits + (run.aborts or 0))
                 for run in self._trusted if run.commits]
        return estimates.mean(rates, ceiling=100) if rates else None

    def memory(self) -> Estimate | None:
        sizes = [run.extra_bytes for run in self._trusted if run.extra_bytes is not None]
        return estimates.mean(sizes) if sizes else None

    def _aborts_per_100_commits(self) -> list[dict[str, float]]:
        rates = []
        for run in self._trusted:
            if run.commits:
                counts = Counter(run.abort_causes)
                counts["other"] += max(0, (run.aborts or 0) - counts.total())
                rates.append({cause: 100 * n / run.commits for cause, n in counts.items() if n})
        return rates

    def aborts(self) -> Estimate | None:
        totals = [sum(rates.values()) for rates in self._aborts_per_100_commits()]
        return estimates.mean(totals) if totals else None

    def abort_causes(self) -> dict[str, float]:
        runs = self._aborts_per_100_commits()
        return {cause: statistics.fmean(rates.get(cause, 0) for rates in runs)
                for cause in sorted({cause for rates in runs for cause in rates})}


def cells_of(results: Results) -> list[Cell]:
    """In the order of the plan."""
    runs = grouped(results.runs, lambda run: run.case)
    cells = {case: Cell(case, runs[case]) for case in [*results.cases, *runs] if case in runs}
    for case, cell in cells.items():
        if case.variant != BASELINE:
            cell.baseline = cells.get(
                replace(case, variant=BASELINE, engine="", threads=1, settings=()))
    return list(cells.values())


def contender(case: Case, among: list[Cell], without: str = "") -> str:
    """Names the way a case runs, by what tells it from the others."""
    if not case.engine:
        return case.variant
    rivals = [cell.case for cell in among if cell.case.engine]
    variant = [case.variant] if any(r.variant != case.variant for r in rivals) else []
    settings = tuple(pair for pair in case.settings
                     if pair[0] != without and any(pair not in r.settings for r in rivals))
    return " ".join([case.engine, *variant, *spelled(settings)])
