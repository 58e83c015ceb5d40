"""Plans: what to run, from a TOML file or from flags, checked before anything runs."""

import difflib
import math
import re
import shlex
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, TypeVar

from . import BenchError
from .files import read_text

FORMAT = 1
PLOTS = ("speedup", "time", "commit-rate", "aborts", "memory")
# The runner sets these for each run.
RESERVED_SETTINGS = ("TM_ALGO", "TM_STATS", "TM_STATS_FILE", "TM_THREADS")

T = TypeVar("T")
Table = dict[str, Any]


@dataclass
class Experiment:
    title: str = ""
    description: str = ""
    workloads: list[str] = field(default_factory=list)
    variants: list[str] = field(default_factory=list)
    commands: dict[str, list[str]] = field(default_factory=dict)
    time_pattern: str = ""
    expect: str = ""
    engines: list[str] = field(default_factory=list)
    threads: list[int] = field(default_factory=list)
    parameters: dict[str, list[str]] = field(default_factory=dict)
    settings: dict[str, list[str]] = field(default_factory=dict)
    scale: float = 1.0
    seed: int = 1
    repetitions: int = 5
    timeout: float = 60.0
    x: str = ""
    plots: list[str] = field(default_factory=list)


@dataclass
class Plan:
    title: str
    experiments: list[Experiment]


def unknown(kind: str, name: str, valid: list[str]) -> BenchError:
    close = difflib.get_close_matches(name, valid, n=1)
    hint = f" (did you mean {close[0]}?)" if close else ""
    return BenchError(f"unknown {kind} '{name}'{hint}; valid: {', '.join(valid) or 'none'}")


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if not isinstance(value, (str, int, float)) or "\0" in str(value):
        raise BenchError(f"{value!r} is not a text or a number")
    return str(value)


def _trimmed(value: object) -> str:
    return _text(value).strip()


def _name(value: object) -> str:
    return _trimmed(value).lower().replace("_", "-")


def _whole(low: int, high: int) -> Callable[[object], int]:
    def convert(value: object) -> int:
        text = _trimmed(value)
        if not re.fullmatch(r"[0-9]{1,20}", text) or not low <= int(text) <= high:
            raise BenchError(f"'{text}' is not a whole number from {low} to {high}")
        return int(text)
    return convert


def _positive(value: object) -> float:
    try:
        number = float(_text(value))
    except ValueError:
        number = math.nan
    if not 0 < number <= 1e6:
        raise BenchError(f"'{value}' is not a number above 0 and up to 1000000")
    return number


def _list_of(convert: Callable[[object], T]) -> Callable[[object], list[T]]:
    def convert_all(value: object) -> list[T]:
        if value == []:
            raise BenchError("the list is empty")
        items = value if isinstance(value, list) else [value]
        return list(dict.fromkeys(convert(item) for item in items))
    return convert_all


def _table(value: object) -> Table:
    if not isinstance(value, dict):
        raise BenchError(f"{value!r} is not a table")
    return value


def _parameters(value: object) -> dict[str, list[str]]:
    table = {name.strip().lower(): _list_of(_trimmed)(v) for name, v in _table(value).items()}
    for name in table:
        if name in ("threads", "seed", "scale"):
            raise BenchError(f"{name} is a key of its own, not a parameter")
    return table


def _settings(value: object) -> dict[str, list[str]]:
    table = {}
    for given, values in _table(value).items():
        name = given.upper() if given.upper().startswith("TM_") else given
        if not re.fullmatch(r"[A-Za-z_]\w*", name):
            raise BenchError(f"'{name}' is not the name of an environment variable")
        if name in RESERVED_SETTINGS:
            raise BenchError(f"tm-bench sets {name} itself; use 'engines' and 'threads'")
        table[name] = _list_of(_trimmed)(values)
    return table


def _command(value: object) -> list[str]:
    try:
        words = [_text(w) for w in value] if isinstance(value, list) else shlex.split(_text(value))
    except ValueError as error:
        raise BenchError(f"{error} in {value!r}") from error
    if not words:
        raise BenchError("the command is empty")
    return words


def _pattern(value: object, groups: int = 0) -> str:
    try:
        pattern = re.compile(_text(value))
    except (re.error, OverflowError, RecursionError, ValueError) as error:
        raise BenchError(f"'{value}' is not a regular expression: {error}") from error
    if pattern.groups < groups:
        raise BenchError(f"'{value}' needs a group around the seconds, as in 'Time = (\\S+)'")
    return _text(value)


def _plot(value: object) -> str:
    if _name(value) not in PLOTS:
        raise unknown("plot", _name(value), list(PLOTS))
    return _name(value)


_CONVERTERS: dict[str, Callable[[object], object]] = {
    "title": _trimmed,
    "description": _trimmed,
    "workloads": _list_of(_name),
    "variants": _list_of(_name),
    "commands": lambda value: {_name(k): _command(v) for k, v in _table(value).items()},
    "time_pattern": lambda value: _pattern(value, groups=1),
    "expect": _pattern,
    "engines": _list_of(_name),
    "threads": _list_of(_whole(1, 4096)),
    "parameters": _parameters,
    "settings": _settings,
    "scale": _positive,
    "seed": _whole(0, 2**63 - 1),
    "repetitions": _whole(1, 1000),
    "timeout": _positive,
    "x": _trimmed,
    "plots": _list_of(_plot),
}
KEYS = tuple(_CONVERTERS)


def _with_plain_keys(table: Table) -> Table:
    plain = {key.strip().lower().replace("-", "_"): value for key, value in table.items()}
    if len(plain) < len(table):
        raise BenchError("a key is given twice, in different spellings")
    return plain


def _checked(table: Table) -> Table:
    checked = {}
    for key, value in _with_plain_keys(table).items():
        if key not in _CONVERTERS:
            raise unknown("key", key, list(KEYS))
        try:
            checked[key] = _CONVERTERS[key](value)
        except BenchError as error:
            raise BenchError(f"{key}: {error}") from error
    return checked


def _experiment(*layers: Table) -> Experiment:
    """Later layers win; parameters and settings are merged name by name."""
    merged: Table = {}
    for layer in layers:
        for key, value in layer.items():
            by_name = key in ("parameters", "settings")
            merged[key] = merged.get(key, {}) | value if by_name else value
    experiment = Experiment(**merged)
    if not experiment.commands and (experiment.time_pattern or experiment.expect):
        raise BenchError("time_pattern and expect apply to commands, not to workloads")
    if experiment.commands and len(experiment.workloads) > 1:
        raise BenchError("beside commands, 'workloads' takes one name, for the report")
    return experiment


def _from_document(document: Table, name: str, overrides: Table) -> Plan:
    version = document.pop("format", FORMAT)
    if version not in (FORMAT, str(FORMAT)):
        raise BenchError(f"format {version!r} is not known; this tm-bench reads format {FORMAT}")
    tables = document.pop("experiment", [{}])
    if not isinstance(tables, list) or not tables:
        raise BenchError("write each experiment under its own [[experiment]] heading")
    defaults = {"title": name} | _checked(document)
    plan = Plan(defaults["title"], [])
    for number, table in enumerate(tables, 1):
        try:
            plan.experiments.append(_experiment(defaults, _checked(_table(table)), overrides))
        except BenchError as error:
            raise BenchError(f"experiment {number}: {error}") from error
    return plan


def _load(path: Path, overrides: Table) -> Plan:
    text = read_text(path, limit_mib=1)
    try:
        document = _with_plain_keys(tomllib.loads(text))
        if not document:
            raise BenchError("the plan is empty")
        return _from_document(document, path.stem, overrides)
    except (BenchError, ValueError, RecursionError) as error:
        raise BenchError(f"{path}: {error}") from error


def make_plan(paths: list[Path], flags: Table) -> Plan:
    """Joins the plan files. Flags override their keys, or are the whole plan."""
    overrides = _checked(flags)
    title = overrides.pop("title", "")
    plans = [_load(path, overrides) for path in paths]
    if not plans:
        plans = [Plan("tm-bench", [_experiment({"title": title or "Results"}, overrides)])]
    experiments = [experiment for plan in plans for experiment in plan.experiments]
    # Results refer to an experiment by its title.
    taken: set[str] = set()
    for experiment in experiments:
        base, number = experiment.title, 1
        while experiment.title in taken:
            number += 1
            experiment.title = f"{base} ({number})"
        taken.add(experiment.title)
    return Plan(title or (plans[0].title if len(plans) == 1 else "tm-bench"), experiments)
