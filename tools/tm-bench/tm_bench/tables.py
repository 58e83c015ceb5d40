"""The report's tables, as texts that the terminal and the page share."""

import itertools
import math
import statistics
from dataclasses import dataclass, field

from . import estimates
from .cases import BASELINE, spelled
from .cells import Cell, contender, grouped
from .estimates import Estimate
from .results import Results


@dataclass
class Row:
    texts: list[str]
    failed: bool = False


@dataclass
class Table:
    caption: str
    header: list[str]
    rows: list[Row] = field(default_factory=list)

    def lines(self) -> list[list[str]]:
        """The header, then the rows, without the columns that are empty."""
        used = [any(column) for column in zip(*(row.texts for row in self.rows))]
        return [list(itertools.compress(line, used))
                for line in (self.header, *(row.texts for row in self.rows))]

    def as_text(self) -> str:
        lines = self.lines()
        widths = [max(map(len, column)) for column in zip(*lines)]
        return "\n".join([self.caption, *(
            "  " + "  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)])


def number(value: float) -> str:
    """Three significant digits, without an exponent."""
    decimals = 2 - math.floor(math.log10(float(f"{value:.2e}"))) if value > 0 else 0
    return f"{value:.{max(0, decimals)}f}"


def with_interval(estimate: Estimate | None) -> str:
    if not estimate:
        return ""
    if not estimate.interval or estimate.interval[0] == estimate.interval[1]:
        return number(estimate.value)
    if estimate.spans_more_than(1000):
        return f"{number(estimate.value)} (too noisy)"
    return f"{number(estimate.value)} ({' to '.join(map(number, estimate.interval))})"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _input_of(cell: Cell) -> object:
    return cell.case.workload, cell.case.parameters


def _ranking(caption: str, cells: list[Cell]) -> Table:
    fastest = {key: min((time.value for cell in group if (time := cell.time())), default=0)
               for key, group in grouped(cells, _input_of).items()}
    entries = grouped(cells, lambda cell: contender(cell.case, cells))
    failures = {name: [cell for cell in own if cell.failure] for name, own in entries.items()}
    slowdown = {name: statistics.geometric_mean(time.value / fastest[_input_of(cell)]
                                                for cell in own if (time := cell.time()))
                for name, own in entries.items() if not failures[name]}
    # Whatever ran on only some inputs may have had the easy ones, so it comes after the rest.
    order = sorted(slowdown, key=lambda name: (len(entries[name]) < len(fastest), slowdown[name]))

    table = Table(caption, ["Rank", "Engine", "Time / fastest", "Seconds (95% interval)",
                            "Commit rate", "Note"])
    for rank, name in enumerate(order, 1):
        times: list[estimates.Sample] = [cell.times for cell in entries[name]]
        gap = estimates.ratio(times, [cell.times for cell in entries[order[0]]])
        note = ""
        if len(times) < len(fastest):
            note = f"on {len(times)} of {len(fastest)} inputs"
        elif rank > 1 and gap.interval and not gap.differs_from(1):
            note = "too noisy to tell" if gap.spans_more_than(4) else "within noise of the first"
        rates = [rate.value for cell in entries[name] if (rate := cell.commit_rate())]
        table.rows.append(Row([str(rank), name, f"{slowdown[name]:.2f}",
                               with_interval(estimates.geometric_mean(times)),
                               f"{statistics.fmean(rates):.1f}%" if rates else "", note]))
    for name, failed in failures.items():
        if failed:
            note = f"{failed[0].case.workload}: {failed[0].failure}"
            table.rows.append(Row(["", name, "failed", "", "", note], failed=True))
    return table


def rankings(cells: list[Cell]) -> list[Table]:
    """One for each thread count of an experiment."""
    baselines = [cell for cell in cells if cell.case.variant == BASELINE]
    parallel = [cell for cell in cells if cell.case.variant != BASELINE]
    inputs = len(grouped(cells, _input_of))
    scope = f", geometric mean of {inputs} inputs" if inputs > 1 else ""
    return [_ranking(f"Ranking{' at ' + counted(n, 'thread') if n else ''}{scope}", own + baselines)
            for n, own in sorted(grouped(parallel, lambda cell: cell.case.threads).items())]


def figures(cells: list[Cell]) -> Table:
    table = Table("Means, with 95% confidence intervals", [
        "Workload", "Variant", "Engine", "Threads", "Runs", "Seconds", "Speed-up",
        "Commit rate, %", "Extra bytes"])
    for cell in cells:
        case = cell.case
        table.rows.append(Row([
            " ".join([case.workload, *spelled(case.parameters)]), case.variant,
            " ".join([case.engine, *spelled(case.settings)]), str(case.threads or ""),
            str(len(cell.runs)), cell.failure or with_interval(cell.time()),
            *map(with_interval, [cell.speedup(), cell.commit_rate(), cell.memory()]),
        ], failed=bool(cell.failure)))
    return table


def failures(cells: list[Cell]) -> Table:
    table = Table("Failures", ["Case", "Outcome", "Cause", "Command"])
    for cell in cells:
        if run := next((run for run in cell.runs if not run.ok), None):
            table.rows.append(Row([cell.case.label, cell.failure, run.detail, run.command], True))
    return table


def origin(results: Results) -> str:
    machine = results.machine
    parts = [f"libtm {results.version}, commit {results.commit}",
             f"{machine.get('cpu')}, {machine.get('cores')} cores, {machine.get('memory')}",
             machine.get("system", ""), results.started, counted(len(results.runs), "run"),
             *spelled(tuple(results.environment.items()))]
    return " · ".join(parts)


def warnings(results: Results) -> list[str]:
    notes = [f"libtm has no setting {name}; see tm-info. Unless the program itself reads it, "
             "its values differ only by chance." for name in results.unknown_settings]
    if len(results.runs) < results.planned_runs:
        notes.append(f"Incomplete: {len(results.runs)} of {results.planned_runs} runs are done.")
    by_workload = grouped((run for run in results.runs if run.ok and run.case.engine),
                          lambda run: run.case.workload)
    for name, runs in by_workload.items():
        if not any(run.commits for run in runs):
            notes.append(f"{name} reported no commit. If it does not run on libtm, "
                         "the engines differ only by chance.")
    if any(run.case.engine == "htm-sim" for run in results.runs):
        notes.append("htm-sim is a software model: its times say nothing about hardware.")
    return notes
