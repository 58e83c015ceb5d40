"""Compares one build of a batch with its reference, and words the differences."""
import functools
import shlex
from dataclasses import dataclass, field

from batch import Batch, CompilerCrash, Outcomes
from interfaces import Build
from settings import Setting


@dataclass(frozen=True)
class Difference:
    batch: Batch
    build: Build
    seed: int
    expected: str
    outcomes: dict[Setting, str]

    def __str__(self) -> str:
        interface, seeds = self.batch.interface, self.batch.seeds
        setting, outcome = next(iter(self.outcomes.items()))
        command = shlex.join([f"BUILD_DIR={self.batch.build_dir}", "scripts/checks/generated",
                              "--interface", interface.name, "--build", self.build.name,
                              "--setting", setting, "--keep", "build-generated"])
        return "\n".join([
            f"DIFFERENCE: seed {self.seed}, {interface.name}, "
            f"{self.build.compiler(interface)} {' '.join(self.build.flags)}",
            f"  under     {', '.join(self.outcomes)}",
            f"  expected  {self.expected}",
            f"  got       {outcome}",
            f"  repeat    {command} --seed {self.seed} --programs 1",
            f"  or, if inlining depends on its neighbours: --seed {seeds[0]} "
            f"--programs {len(seeds)}"
        ])


@dataclass
class Findings:
    runs: int = 0
    differences: list[Difference] = field(default_factory=list)
    # Programs that crash the compiler, or give the very same wrong result on GCC's own runtime.
    miscompiled: list[str] = field(default_factory=list)
    spoilt: int = 0  # wrong through a known fault of GCC

    def add(self, other: "Findings") -> None:
        self.runs += other.runs
        self.differences += other.differences
        self.miscompiled += other.miscompiled
        self.spoilt += other.spoilt


def name_of(seed: int, batch: Batch, build: Build) -> str:
    return f"seed {seed}, {batch.interface.name}, {build.name}"


def compare_around_crash(batch: Batch, build: Build, settings: list[Setting]) -> Findings:
    if len(batch.seeds) == 1:
        return Findings(miscompiled=[f"{name_of(batch.seeds[0], batch, build)}: GCC crashes"])
    findings = Findings()
    for half in batch.halves(build):
        findings.add(compare(half, build, settings, half.reference()))
    return findings


def compare(batch: Batch, build: Build, settings: list[Setting], expected: Outcomes) -> Findings:
    try:
        binary = batch.build(build)
    except CompilerCrash:
        return compare_around_crash(batch, build, settings)
    control = batch.run(binary, "") if batch.runs_on_libitm(build) else expected
    runs = {setting: batch.run_on_libtm(build, binary, setting) for setting in settings}
    findings = Findings()
    spoilt = functools.cache(lambda: batch.spoilt_by_gcc(build))
    for seed, right in expected.items():
        outcomes = {setting: run[seed] for setting, run in runs.items() if seed in run}
        wrong = {setting: outcome for setting, outcome in outcomes.items() if outcome != right}
        if wrong and seed in spoilt():
            findings.spoilt += 1
            continue
        findings.runs += len(outcomes)
        if set(wrong.values()) == {control.get(seed)}:
            findings.miscompiled.append(f"{name_of(seed, batch, build)}: as wrong on GCC's runtime")
        elif wrong:
            findings.differences.append(Difference(batch, build, seed, right, wrong))
    return findings
