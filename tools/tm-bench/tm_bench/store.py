"""The output directory. Each run reaches a journal on disk before the next one starts."""

import fcntl
import json
import os
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

from . import BenchError
from .files import read_text, write_text
from .results import FORMAT, Results, Run, from_json, run_from_json, run_to_json, to_csv, to_json

RESULTS = "results.json"
JOURNAL = "journal.jsonl"
LIMIT_MIB = 512


def _add_journal(results: Results, journal: Path) -> None:
    known = {(run.case, run.repetition) for run in results.runs}
    # What follows the last newline is a line that was cut short.
    for line in read_text(journal, LIMIT_MIB).split("\n")[:-1]:
        run = run_from_json(json.loads(line))
        if (run.case, run.repetition) not in known:
            results.runs.append(run)


def load(source: Path) -> Results:
    """Reads an output directory, or a results file from one."""
    path = source / RESULTS if source.is_dir() else source
    text = read_text(path, LIMIT_MIB)
    try:
        results = from_json(text)
        if path.name == RESULTS and path.with_name(JOURNAL).exists():
            path = path.with_name(JOURNAL)
            _add_journal(results, path)
    except BenchError as error:
        raise BenchError(f"{path}: {error}") from error
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        cause = f"no key {error}" if isinstance(error, KeyError) else error
        raise BenchError(f"{path} is damaged, or not from tm-bench: {cause}") from error
    return results


def save(results: Results, directory: Path) -> None:
    write_text(directory / RESULTS, to_json(results))
    (directory / JOURNAL).unlink(missing_ok=True)
    write_text(directory / "results.csv", to_csv(results))


def append(run: Run, directory: Path) -> None:
    with (directory / JOURNAL).open("a", encoding="utf-8") as journal:
        journal.write(json.dumps({"format": FORMAT} | run_to_json(run)) + "\n")
        journal.flush()
        os.fsync(journal.fileno())


@contextmanager
def claimed(directory: Path, marker: str) -> Iterator[None]:
    """Locks a directory that is new, or that `marker` shows to be an earlier one of its kind."""
    directory.mkdir(parents=True, exist_ok=True)
    handle = os.open(directory, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise BenchError(f"another tm-bench is writing to {directory}") from error
        if not (directory / marker).exists():
            for name in ("index.html", "results.csv", "plots", RESULTS, JOURNAL):
                if (directory / name).exists():
                    raise BenchError(f"{directory / name} is in the way; choose another --out")
        yield
    finally:
        os.close(handle)
