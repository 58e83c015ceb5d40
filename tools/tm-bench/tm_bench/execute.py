"""Runs one job once, and judges the outcome."""

import json
import os
import re
import signal
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator

from .cases import Job
from .installation import base_environment
from .results import LARGEST_COUNT, LONGEST_SECONDS, SHORTEST_SECONDS, Run

OUTPUT_LIMIT = 16 << 20
INTERRUPTIONS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class _Failure(Exception):
    """Carries a status and its explanation."""


@dataclass
class _Exit:
    code: int
    seconds: float
    stdout: str
    stderr: str


def _tail(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - OUTPUT_LIMIT))
        return file.read().decode(errors="replace")


@contextmanager
def _interruptions_deferred() -> Iterator[None]:
    """By handlers, since a child would inherit a signal mask."""
    caught: list[int] = []
    handlers = {number: signal.signal(number, lambda number, _: caught.append(number))
                for number in INTERRUPTIONS if callable(signal.getsignal(number))}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if caught:
        raise KeyboardInterrupt


def _kill_group(leader: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(leader, signal.SIGKILL)


def _launch(job: Job, scratch: Path) -> _Exit:
    """Nothing that the program started is left to disturb later runs."""
    environment = base_environment() | job.variables
    if job.case.engine:
        environment |= {"TM_STATS": "json", "TM_STATS_FILE": str(scratch / "stats")}
    with ExitStack() as cleanup:
        out, err = (cleanup.enter_context((scratch / name).open("wb")) for name in ("out", "err"))
        with _interruptions_deferred():
            start = time.perf_counter()
            try:
                process = subprocess.Popen(job.command, stdin=subprocess.DEVNULL, stdout=out,
                                           stderr=err, env=environment, start_new_session=True)
            except OSError as error:
                raise _Failure("error", f"cannot start: {error.strerror}") from error
            timer = threading.Timer(job.experiment.timeout, _kill_group, [process.pid])
            cleanup.callback(process.wait)
            cleanup.callback(_kill_group, process.pid)
            cleanup.callback(timer.cancel)
            timer.start()
        # Until it is reaped, no other process can take its group's id.
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
        seconds = time.perf_counter() - start
    if seconds >= job.experiment.timeout:
        raise _Failure("timeout", f"stopped after {job.experiment.timeout:g} s")
    return _Exit(process.returncode, seconds, _tail(scratch / "out"), _tail(scratch / "err"))


def _json_object(text: str) -> dict[str, Any]:
    with suppress(ValueError):
        value = json.loads(text)
        if isinstance(value, dict):
            return value
    return {}


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2]


def _check_status(ended: _Exit, printed: dict[str, Any]) -> None:
    said = _last_line(ended.stderr)[-300:]
    said = said and f": {said}"
    if ended.code < 0:
        raise _Failure("crash", f"{signal.strsignal(-ended.code)}{said}")
    if printed.get("ok") is False:
        raise _Failure("wrong", f"the result failed its check{said}")
    if ended.code:
        raise _Failure("error", f"exit status {ended.code}{said}")


def _command_time(job: Job, ended: _Exit) -> object:
    output = f"{ended.stdout}\n{ended.stderr}"
    if not re.search(job.experiment.expect, output, re.M):
        raise _Failure("wrong", f"the output does not match '{job.experiment.expect}'")
    if not job.experiment.time_pattern:
        return ended.seconds
    match = re.search(job.experiment.time_pattern, output, re.M)
    if not match:
        raise _Failure("error", f"the output does not match '{job.experiment.time_pattern}'")
    return match[1]


def _seconds(reported: object) -> float:
    with suppress(ValueError):
        if SHORTEST_SECONDS <= (seconds := float(str(reported))) <= LONGEST_SECONDS:
            return seconds
    raise _Failure("error", f"the reported time, {reported!r}, is not a positive number "
                   f"from {SHORTEST_SECONDS:g} to {LONGEST_SECONDS:g}")


def _measure(job: Job, run: Run, scratch: Path) -> None:
    ended = _launch(job, scratch)
    is_workload = not job.experiment.commands
    printed = _json_object(_last_line(ended.stdout)) if is_workload else {}
    _check_status(ended, printed)
    if is_workload and (printed.get("format") != 1 or printed.get("ok") is not True):
        raise _Failure("error", "tm-workload printed no result of format 1")
    run.seconds = _seconds(printed.get("seconds") if is_workload else _command_time(job, ended))

    stats = _json_object(_tail(scratch / "stats")) if (scratch / "stats").exists() else {}
    # The workload's own counts leave out its set-up, so they win.
    counts = {key: n for key, n in (stats | printed).items()
              if isinstance(n, int) and 0 <= n <= LARGEST_COUNT}
    run.extra_bytes = counts.get("extra_bytes")
    if job.case.engine:
        run.commits, run.aborts = counts.get("commits"), counts.get("aborts")
        run.abort_causes = {key.removeprefix("aborts_"): n for key, n in counts.items()
                            if key.startswith("aborts_")}


def execute(job: Job, repetition: int) -> Run:
    run = Run(job.case, repetition, job.command_line)
    with tempfile.TemporaryDirectory(prefix="tm-bench-") as scratch:
        try:
            _measure(job, run, Path(scratch))
        except _Failure as failure:
            run.status, run.detail = failure.args
    return run
