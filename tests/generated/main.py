"""Generates programs, and compares them on libtm with the same programs without TM."""
import argparse
import os
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from batch import Batch, Broken
from comparison import Findings, compare
from interfaces import BUILDS, INTERFACES
from settings import Setting, engines, settings_for

BATCH_SIZE = 125
MOST_SHOWN = 10


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def assignments(text: str) -> Setting:
    if not all("=" in word for word in text.split()):
        raise ValueError(text)
    return text


def parse_options(build_dir: Path) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/checks/generated", description=__doc__)
    add = parser.add_argument
    add("--programs", type=positive, default=84, help="shared among the interfaces (default 84)")
    add("--seed", type=int, default=1, help="the first seed (default 1)")
    add("--interface", action="append", choices=[interface.name for interface in INTERFACES])
    add("--build", action="append", choices=[build.name for build in BUILDS],
        help="by default, tm-cc builds only at -O0 and -O2")
    add("--engine", action="append", choices=engines(build_dir), help="auto runs in each mode")
    add("--setting", action="append", type=assignments,
        help="in place of the engines, such as 'TM_ALGO=swiss TM_CM=karma'")
    add("--jobs", type=positive, default=len(os.sched_getaffinity(0)))
    add("--keep", type=Path, metavar="DIRECTORY", help="leave the sources and binaries there")
    options = parser.parse_args()
    if options.seed < 0:
        parser.error("--seed cannot be negative")
    return options


def plan_batches(options: argparse.Namespace, build_dir: Path, scratch: Path) -> list[Batch]:
    interfaces = [interface for interface in INTERFACES
                  if interface.name in (options.interface or [interface.name])]
    batches = []
    for place, interface in enumerate(interfaces):
        share = len(range(place, options.programs, len(interfaces)))
        seeds = range(options.seed, options.seed + share)
        batches += [Batch(interface, seeds[start:start + BATCH_SIZE], build_dir, scratch)
                    for start in range(0, share, BATCH_SIZE)]
    return batches


def examine(batches: list[Batch], options: argparse.Namespace, settings: list[Setting]) -> Findings:
    builds = [build for build in BUILDS
              if (build.name in options.build if options.build else build.is_default)]
    findings = Findings()
    pool = ThreadPoolExecutor(options.jobs)
    try:
        references = list(pool.map(Batch.reference, batches))
        comparisons = [pool.submit(compare, batch, build, settings, expected)
                       for batch, expected in zip(batches, references)
                       for build in builds if build.suits(batch.interface)]
        for comparison in comparisons:
            findings.add(comparison.result())
    finally:
        pool.shutdown(cancel_futures=True)
    return findings


def report(findings: Findings, programs: int) -> bool:
    for difference in findings.differences[:MOST_SHOWN]:
        print(difference)
    counts = Counter((difference.batch.interface.name, setting)
                     for difference in findings.differences for setting in difference.outcomes)
    for (interface, setting), count in sorted(counts.items()):
        print(f"{count:6} differences: {interface}, {setting}")
    for program in findings.miscompiled:
        print(f"miscompiled: {program}")
    if findings.spoilt:
        print(f"left out, because GCC restores their locals wrongly at -O0: {findings.spoilt}")
    print(f"generated: {programs} programs, {findings.runs} runs, "
          f"{sum(counts.values())} differences")
    # Many such programs would mean a fault in the generator, which must not pass for GCC's.
    too_many_left_out = (len(findings.miscompiled) > 1 + programs // 100
                         or findings.spoilt > 2 + programs // 10)
    if too_many_left_out or findings.runs == 0:
        print("generated: too few programs were compared")
        return False
    return not findings.differences


def main() -> int:
    build_dir = Path(os.environ.get("BUILD_DIR", "build")).resolve()
    if not (build_dir / "tools/tm-info").exists():
        print(f"generated: {build_dir} is not a finished build; set BUILD_DIR", file=sys.stderr)
        return 2
    options = parse_options(build_dir)
    if not options.build and not (build_dir / "compiler/tm-cc").exists():
        print("generated: SKIPPED atomic blocks, since this build has no plug-in")
        options.build = [build.name for build in BUILDS if not build.has_plugin]
    settings = options.setting or settings_for(build_dir, options.engine or engines(build_dir))
    with tempfile.TemporaryDirectory() as temporary:
        scratch = (options.keep or Path(temporary)).resolve()
        scratch.mkdir(parents=True, exist_ok=True)
        try:
            findings = examine(plan_batches(options, build_dir, scratch), options, settings)
        except Broken as problem:
            print(f"generated: {problem}", file=sys.stderr)
            return 2
    return 0 if report(findings, options.programs) else 1


if __name__ == "__main__":
    sys.exit(main())
