"""What tm-bench does for each way of calling it."""

import io
import signal
import sys
import time
from argparse import Namespace
from pathlib import Path

from . import BenchError, compare, report, store
from .cases import expand
from .execute import INTERRUPTIONS
from .installation import Installation, find_plan
from .interpreter import can_plot, missing_matplotlib
from .options import make_parser, parse
from .plan import make_plan
from .provenance import new_results
from .results import Results, displayable
from .runner import run_jobs

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def _complain(message: object) -> None:
    print(f"tm-bench: {message}", file=sys.stderr)


def _publish(results: Results, directory: Path, formats: list[str]) -> None:
    if not can_plot():
        _complain(missing_matplotlib())
    page = report.write_report(displayable(results), directory, formats)
    print(f"{report.summary(results)}\n\nReport: {page}")


def _measure(options: Namespace, installation: Installation) -> int:
    plan = make_plan([find_plan(name) for name in options.plan], options.keys)
    jobs = expand(plan, installation)
    if options.dry_run:
        print("\n".join(job.command_line for job in jobs))
        return 0
    results = new_results(plan, jobs, installation)
    directory = options.out or Path(time.strftime("tm-bench-%Y%m%d-%H%M%S"))
    with store.claimed(directory, store.RESULTS):
        try:
            run_jobs(results, jobs, directory)
            _publish(results, directory, options.formats)
        except KeyboardInterrupt:
            _complain(f"interrupted with {len(results.runs)} of {results.planned_runs} runs kept; "
                      f"to resume, repeat the command with --out {directory}")
            return INTERRUPTED
    return 0 if all(run.ok for run in results.runs) else FAILED


def _report_again(options: Namespace) -> int:
    source: Path = options.report
    home = source if source.is_dir() else source.parent
    directory = options.out or home
    results = store.load(source)
    with store.claimed(directory, store.RESULTS):
        if (directory / store.RESULTS).exists() and store.load(directory) != results:
            raise BenchError(f"{directory} holds other results; choose another --out")
        store.save(results, directory)
        _publish(results, directory, options.formats)
    return 0


def _compare(options: Namespace) -> int:
    comparison = compare.Comparison(*(displayable(store.load(path)) for path in options.compare))
    text = comparison.summary()
    if options.out:
        with store.claimed(options.out, compare.MARKER):
            text += f"\n\nReport: {comparison.write(options.out, options.formats)}"
    print(text)
    return 0


def main(arguments: list[str], installation: Installation) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    for number in INTERRUPTIONS:
        # Under nohup the hang-up stays ignored.
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    try:
        options = parse(make_parser(f"{installation.version} ({installation.commit})"), arguments)
        if options.compare:
            return _compare(options)
        return _report_again(options) if options.report else _measure(options, installation)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return FAILED
    except (BenchError, OSError) as error:
        _complain(error)
        return BAD_INPUT
