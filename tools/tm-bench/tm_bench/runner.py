"""Runs the jobs interleaved, and picks up where an interrupted plan stopped."""

import itertools
import sys
from pathlib import Path
from typing import Iterator

from . import BenchError, store
from .cases import Job
from .execute import execute
from .progress import Progress
from .provenance import obstacle
from .results import Results


def schedule(jobs: list[Job]) -> Iterator[tuple[Job, int]]:
    """Each round runs every job once, so that a slow spell of the machine spreads over all.

    Jobs on the same input stay together, and take turns to go first.
    """
    blocks = [list(block) for _, block in itertools.groupby(
        jobs, lambda job: (job.case.experiment, job.case.workload, job.case.parameters))]
    for repetition in range(1, max(job.experiment.repetitions for job in jobs) + 1):
        for block in blocks:
            if repetition <= block[0].experiment.repetitions:
                first = (repetition - 1) * max(1, len(block) // 3) % len(block)
                for job in block[first:] + block[:first]:
                    yield job, repetition


def _resume(results: Results, jobs: list[Job], directory: Path) -> None:
    earlier = store.load(directory)
    if not earlier.runs:
        return
    if reason := obstacle(earlier, results, jobs):
        raise BenchError(f"{directory} holds results of {reason}; choose another --out")
    results.runs, results.started = earlier.runs, earlier.started
    print(f"Resuming: {directory} already holds {len(earlier.runs)} runs", file=sys.stderr)


def run_jobs(results: Results, jobs: list[Job], directory: Path) -> None:
    if (directory / store.RESULTS).exists():
        _resume(results, jobs, directory)
    finished = {(run.case, run.repetition) for run in results.runs}
    # One time-out is enough to fail a case, and more would only cost time.
    given_up = {run.case for run in results.runs if run.status == "timeout"}
    pending = [(job, repetition) for job, repetition in schedule(jobs)
               if (job.case, repetition) not in finished and job.case not in given_up]
    results.planned_runs = len(finished) + len(pending)
    store.save(results, directory)

    progress = Progress(len(finished), results.planned_runs)
    try:
        for job, repetition in pending:
            if job.case in given_up:
                results.planned_runs -= 1
            else:
                progress.show(job.case.label)
                run = execute(job, repetition)
                results.runs.append(run)
                store.append(run, directory)
                if run.status == "timeout":
                    given_up.add(job.case)
                if not run.ok:
                    progress.clear()
                    print(f"{run.status}: {job.case.label}: {run.detail}", file=sys.stderr)
            progress.advance()
    finally:
        progress.clear()
        store.save(results, directory)
