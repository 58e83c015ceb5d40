"""Builds programs of one interface into a binary, and runs it."""
import re
import shlex
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

import program
import standard_program
from interfaces import Build, Interface
from settings import Setting, environment

HERE = Path(__file__).resolve().parent
TIMEOUT_SECONDS = 1
MOST_CRASHES = 20

# By seed: the digests that a program printed, or how it died.
Outcomes = dict[int, str]


class Broken(Exception):
    """No comparison is possible."""


class CompilerCrash(Broken):
    """The compiler failed in itself."""


@dataclass(frozen=True)
class Batch:
    interface: Interface
    seeds: range
    build_dir: Path
    scratch: Path

    @property
    def source(self) -> Path:
        suffix = "cpp" if self.interface.is_cpp else "c"
        return self.scratch / f"{self.interface.name}-{self.seeds[0]}.{suffix}"

    def halves(self, build: Build) -> list["Batch"]:
        """In a folder of their own, since other builds are using this batch's files."""
        scratch = self.scratch / f"{build.name}-halves"
        scratch.mkdir(exist_ok=True)
        middle = len(self.seeds) // 2
        return [replace(self, seeds=seeds, scratch=scratch)
                for seeds in (self.seeds[:middle], self.seeds[middle:])]

    def reference(self) -> Outcomes:
        if self.interface.uses_containers:
            text, dialect = standard_program.translation_unit(self.seeds), "mutex.hpp"
        else:
            text, dialect = program.translation_unit(self.seeds, self.interface), "reference.hpp"
        self.source.write_text(text)
        undo = f"-DEXCEPTIONS_UNDO={int(self.interface.exceptions_undo)}"
        binary = self.compile("reference", dialect, ["g++", "-xc++", "-O0", undo], [])
        outcomes = self.run(binary, "")
        if any(outcome.startswith("died") for outcome in outcomes.values()):
            raise Broken(f"the reference of {self.source.name} fails")
        return outcomes

    def build(self, build: Build) -> Path:
        command = [build.compiler(self.interface), *build.flags]
        if build.has_plugin:
            command[0] = str(self.build_dir / "compiler" / command[0])
            command += ["-fverify-intermediate-code", "-Rpass-missed=none"]
        if self.interface.is_gnu:
            command += ["-fgnu-tm"]
        if self.interface.is_gnu or build.has_plugin:
            return self.compile(build.name, self.interface.dialect, command, [])
        library = self.build_dir / "src"
        return self.compile(build.name, self.interface.dialect,
                            [*command, f"-I{HERE.parents[1] / 'include'}"],
                            [f"-L{library}", f"-Wl,-rpath,{library}", "-ltm"])

    def runs_on_libitm(self, build: Build) -> bool:
        return self.interface.is_gnu and not build.has_plugin

    def spoilt_by_gcc(self, build: Build) -> set[int]:
        """At -O0, GCC 12 restores a block's locals through the register that holds the result
        of its begin. After a rollback, stale bytes of the stack steer it, so a right result on
        GCC's runtime is luck."""
        if not self.runs_on_libitm(build) or build.flags != ("-O0",):
            return set()
        dump = self.source.with_suffix(".tmedge")
        self.compile("dumped", self.interface.dialect,
                     [build.compiler(self.interface), "-fgnu-tm", f"-fdump-tree-tmedge={dump}"], [])
        functions = dump.read_text().split(";; Function ")
        names = (re.match(r"program_(\d+)", text) for text in functions if "= tm_save" in text)
        return {int(name[1]) for name in names if name}

    def compile(self, name: str, dialect: str, compiler: list[str], libraries: list[str]) -> Path:
        binary = self.scratch / f"{self.source.stem}-{name}"
        standard = ["-std=gnu++17"] if compiler[0].endswith("++") else ["-std=gnu11"]
        command = [*compiler, *standard, "-w", "-pthread", f"-I{HERE}",
                   f'-DDIALECT="dialects/{dialect}"', str(self.source), "-o", str(binary),
                   *libraries]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode != 0:
            problem = CompilerCrash if "internal compiler error" in done.stderr else Broken
            raise problem(f"{shlex.join(command)}\n{done.stderr[:2000]}")
        return binary

    def run_on_libtm(self, build: Build, binary: Path, setting: Setting) -> Outcomes:
        if not self.runs_on_libitm(build):
            return self.run(binary, setting)
        runtime = self.build_dir / "abi/itm"
        if not (runtime / "libitm.so.1").exists():
            raise Broken(f"{runtime} has no libitm.so.1")
        return self.run(binary, setting, LD_LIBRARY_PATH=str(runtime))

    def run(self, binary: Path, setting: Setting, **variables: str) -> Outcomes:
        """Goes on after a program that dies, a few times."""
        outcomes: list[str] = []
        for _ in range(MOST_CRASHES):
            lines, death = run_once(binary, len(outcomes), environment(setting) | variables)
            outcomes += [line.partition(" ")[2] for line in lines]
            if death or len(outcomes) < len(self.seeds):
                # A failure at exit counts against the last program.
                outcomes[len(self.seeds) - 1:] = []
                outcomes.append(f"died: {death or 'it exited early'}")
            if len(outcomes) == len(self.seeds):
                break
        return dict(zip(self.seeds, outcomes))


def run_once(binary: Path, first: int, variables: dict[str, str]) -> tuple[list[str], str | None]:
    try:
        done = subprocess.run([binary, str(first)], env=variables, capture_output=True,
                              timeout=TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired as late:
        return (late.stdout or b"").decode().splitlines(), f"no end in {TIMEOUT_SECONDS} s"
    last_words = done.stderr.decode(errors="replace").splitlines()[-1:]
    death = " ".join([f"status {done.returncode}", *last_words]) if done.returncode else None
    return done.stdout.decode().splitlines(), death
