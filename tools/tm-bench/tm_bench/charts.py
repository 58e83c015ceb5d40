"""Decides what each plot shows: its x axis, its series and its quantity."""

from dataclasses import dataclass
from typing import Callable

from .cases import BASELINE, Case, Pairs, spelled
from .cells import Cell, contender, grouped
from .estimates import Estimate
from .results import Section
from .tables import counted


@dataclass(frozen=True)
class Quantity:
    title: str
    axis: str
    of: Callable[[Cell], Estimate | None]


QUANTITIES = {
    "speedup": Quantity("speed-up", "Speed-up over sequential", Cell.speedup),
    "time": Quantity("time", "Time (seconds)", Cell.time),
    "commit-rate": Quantity("commit rate", "Attempts that commit (%)", Cell.commit_rate),
    "aborts": Quantity("abort causes", "Aborts per 100 commits", Cell.aborts),
    "memory": Quantity("extra memory", "Extra memory", Cell.memory),
}


@dataclass
class Series:
    label: str
    cells: dict[str, Cell]  # By x value. The only key is "" if x does not apply to the series.

    @property
    def case(self) -> Case:
        return next(iter(self.cells.values())).case


@dataclass
class Chart:
    subject: str
    plot: str
    x: str  # Empty if nothing varies but the series.
    x_values: list[str]
    series: list[Series]

    @property
    def quantity(self) -> Quantity:
        return QUANTITIES[self.plot]

    @property
    def title(self) -> str:
        return f"{self.subject}: {self.quantity.title}"


def _dimensions(case: Case) -> dict[str, str]:
    threads = {"threads": str(case.threads)} if case.threads and case.variant != BASELINE else {}
    return threads | dict(case.parameters) | dict(case.settings)


def _values(cells: list[Cell], name: str) -> list[str]:
    return [value for value in grouped(cells, lambda c: _dimensions(c.case).get(name)) if value]


def _x_axis(section: Section, cells: list[Cell]) -> str:
    names = list(dict.fromkeys(name for cell in cells for name in _dimensions(cell.case)))
    chosen = [name for name in names if name.lower() == section.x.lower()]
    varying = [name for name in names if len(_values(cells, name)) > 1]
    return [*chosen, *varying, ""][0]


def _plots(section: Section, cells: list[Cell]) -> list[str]:
    wanted = section.plots or ["speedup", "commit-rate", "aborts"]
    if not section.plots and any(cell.case.variant == "private" for cell in cells):
        wanted.append("memory")
    if not any(cell.speedup() for cell in cells):
        wanted = ["time" if plot == "speedup" else plot for plot in wanted]
    return list(dict.fromkeys(wanted))


def _panel_charts(subject: str, x: str, plots: list[str], cells: list[Cell]) -> list[Chart]:
    series = [Series(label, {_dimensions(cell.case).get(x, ""): cell for cell in own})
              for label, own in grouped(cells, lambda c: contender(c.case, cells, x)).items()]
    charts = []
    for plot in plots:
        measured = [[e for cell in s.cells.values() if (e := QUANTITIES[plot].of(cell))]
                    for s in series]
        shown = [s for s, own in zip(series, measured)
                 if own or any(cell.failure for cell in s.cells.values())]
        if any(estimate.value for own in measured for estimate in own):
            charts.append(Chart(subject, plot, x, _values(cells, x), shown))
    return charts


def charts_of(section: Section, cells: list[Cell]) -> list[Chart]:
    """For one workload. Parameters and thread counts that are not on the x axis get a plot each."""
    parallel = [cell for cell in cells if cell.case.variant != BASELINE]
    x = _x_axis(section, parallel)

    def panel(cell: Cell) -> tuple[Pairs, int]:
        return (tuple(pair for pair in cell.case.parameters
                      if pair[0] != x and len(_values(parallel, pair[0])) > 1),
                0 if x == "threads" else cell.case.threads)

    charts = []
    for (parameters, threads), own in grouped(parallel, panel).items():
        words = [own[0].case.workload, *spelled(parameters)]
        words += [counted(threads, "thread")] if threads else []
        charts += _panel_charts(", ".join(words), x, _plots(section, own), own)
    return charts
