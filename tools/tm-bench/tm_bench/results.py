"""A result set, and its JSON and CSV forms."""

import csv
import io
import json
from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar

from . import BenchError
from .cases import Case, Pairs, spelled
from .plan import PLOTS

FORMAT = 1
# Far beyond any measurement, and near enough that no statistic overflows.
SHORTEST_SECONDS, LONGEST_SECONDS = 1e-12, 1e9
LARGEST_COUNT = 2**64
T = TypeVar("T")


@dataclass
class Run:
    case: Case
    repetition: int
    command: str
    status: str = "ok"  # Or wrong, crash, timeout, error. Only an ok run has figures.
    detail: str = ""
    seconds: float | None = None
    commits: int | None = None
    aborts: int | None = None
    extra_bytes: int | None = None
    abort_causes: dict[str, int] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        return self.status == "ok"


@dataclass
class Section:
    """How to present one experiment."""

    title: str
    description: str
    x: str
    plots: list[str]


@dataclass
class Results:
    title: str
    started: str
    version: str
    commit: str
    machine: dict[str, str]
    environment: dict[str, str]
    programs: dict[str, str]
    unknown_settings: list[str]
    sections: list[Section]
    cases: list[Case]
    planned_runs: int
    runs: list[Run]


def _typed(value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"{value!r} is not of type {kind.__name__}")
    return value


def _within(value: Any, low: float, high: float) -> Any:
    if not isinstance(value, (int, float)) or not low <= value <= high:
        raise ValueError(f"{value!r:.40} is not a number from {low:g} to {high:g}")
    return value


def _count(value: object) -> int:
    return int(_within(_typed(value, int), 0, LARGEST_COUNT))


def _texts(table: dict[str, Any]) -> dict[str, str]:
    return {name: _typed(value, str) for name, value in table.items()}


def _pairs(table: dict[str, Any]) -> Pairs:
    return tuple(sorted(_texts(table).items()))


def _case_to_json(case: Case) -> dict[str, Any]:
    return asdict(case) | {"parameters": dict(case.parameters), "settings": dict(case.settings)}


def _case_from_json(entry: dict[str, Any]) -> Case:
    experiment, workload, variant, engine = (
        _typed(entry[key], str) for key in ("experiment", "workload", "variant", "engine"))
    return Case(experiment, workload, variant, engine, _count(entry["threads"]),
                _pairs(entry["parameters"]), _pairs(entry["settings"]),
                float(_within(entry["scale"], 0, LARGEST_COUNT)), _count(entry["seed"]))


def run_to_json(run: Run) -> dict[str, Any]:
    return _case_to_json(run.case) | {k: v for k, v in vars(run).items() if k != "case"}


def run_from_json(entry: dict[str, Any]) -> Run:
    run = Run(_case_from_json(entry), _count(entry["repetition"]),
              _typed(entry["command"], str), _typed(entry["status"], str),
              _typed(entry["detail"], str))
    if entry["seconds"] is not None:
        run.seconds = _within(entry["seconds"], SHORTEST_SECONDS, LONGEST_SECONDS)
    run.commits, run.aborts, run.extra_bytes = (
        None if entry[key] is None else _count(entry[key])
        for key in ("commits", "aborts", "extra_bytes"))
    run.abort_causes = {k: _count(v) for k, v in entry["abort_causes"].items()}
    if run.ok and not run.seconds:
        raise ValueError("a successful run has no time")
    return run


def to_json(results: Results) -> str:
    return json.dumps({"format": FORMAT} | vars(results) | {
        "sections": [asdict(section) for section in results.sections],
        "cases": [_case_to_json(case) for case in results.cases],
        "runs": [run_to_json(run) for run in results.runs],
    }, indent=1) + "\n"


def from_json(text: str) -> Results:
    document = json.loads(text)
    if document["format"] != FORMAT:
        raise BenchError(f"format {document['format']!r} is not known; "
                         f"this tm-bench reads format {FORMAT}")
    title, started, version, commit = (
        _typed(document[key], str) for key in ("title", "started", "version", "commit"))
    machine, environment, programs = (
        _texts(document[key]) for key in ("machine", "environment", "programs"))
    sections = [Section(_typed(s["title"], str), _typed(s["description"], str), _typed(s["x"], str),
                        [plot for plot in s["plots"] if plot in PLOTS])
                for s in document["sections"]]
    return Results(title, started, version, commit, machine, environment, programs,
                   [_typed(name, str) for name in document["unknown_settings"]], sections,
                   [_case_from_json(entry) for entry in document["cases"]],
                   _count(document["planned_runs"]),
                   [run_from_json(entry) for entry in document["runs"]])


def displayable(results: Results) -> Results:
    """With "?" for what is not Unicode, such as a stray byte of a command line."""
    text = json.dumps(json.loads(to_json(results)), ensure_ascii=False)
    return from_json(text.encode(errors="replace").decode())


def _inert(value: object) -> object:
    """Keeps a spreadsheet from taking a text for a formula."""
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value


def to_csv(results: Results) -> str:
    causes = sorted({cause for run in results.runs for cause in run.abort_causes})
    columns = ["format", "commit", "cpu", "experiment", "workload", "parameters", "variant",
               "engine", "settings", "threads", "scale", "seed", "repetition", "status", "seconds",
               "commits", "aborts", "extra_bytes", *(f"aborts_{c}" for c in causes), "detail"]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    for run in results.runs:
        row = run_to_json(run) | {f"aborts_{c}": n for c, n in run.abort_causes.items()} | {
            "format": FORMAT, "commit": results.commit, "cpu": results.machine.get("cpu"),
            "parameters": " ".join(spelled(run.case.parameters)),
            "settings": " ".join(spelled(run.case.settings)),
            "threads": run.case.threads or None}
        writer.writerow(_inert(row.get(column)) for column in columns)
    return text.getvalue()
