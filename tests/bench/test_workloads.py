"""Tests of tm-workload. Meson runs one class at a time, and names the programs and the engine."""
import json
import os
import subprocess
import unittest
from pathlib import Path

PROGRAM = os.environ["WORKLOAD"]
LOSSY_PROGRAM = os.environ["LOSSY_WORKLOAD"]
TINY = ["--scale", "0.001"]
PLAIN_VARIANTS = {"openmp", "seq", "mutex", "fine-locks", "atomic", "private"}

# Small data, so that even a tiny run has conflicts, and few steps, since barriers cost most.
CROWDED = {
    "backprojection": ["side=8", "rays=2e5", "passes=2"],
    "bank": ["accounts=8", "operations=3e6"],
    "dose": ["voxels=5e6", "tracks=200", "steps=3"],
    "eigenbench": ["hot=64", "mild=2", "cold=2"],
    "euler": ["steps=3", "nodes=1e5"],
    "fluid": ["steps=2"],
    "h264ref": ["sweeps=3", "chunk=3"],
    "hashset": ["size=16", "updates=50", "operations=3e6"],
    "hmmer": ["sweeps=3", "chunk=3"],
    "kmeans": ["rounds=3", "points=3e5", "clusters=3"],
    "labyrinth": ["side=10", "layers=2", "per_board=16", "wires=64000"],
    "legendre": ["truncation=10", "levels=2", "rows=40000"],
    "list": ["size=16", "updates=50"],
    "mcf": ["sweeps=3", "profitable=50", "chunk=3"],
    "md2": ["steps=3"],
    "milc": ["sweeps=3", "chunk=3"],
    "objectgraph": ["mix=write", "levels=3", "composites=6", "parts=8", "operations=5e5"],
    "rbtree": ["size=32", "updates=100"],
    "rxasrw": ["theta=5", "bins=16", "chunk=7"],
    "spectrum": ["bins=16", "passes=2"],
    "sphinx3": ["sweeps=3", "frames=1e5", "codewords=4", "examples=30", "chunk=3"],
    "twolf": ["nets=16", "regions=2", "partial=10", "moves=1e6"],
    "vacation": ["relations=32", "bookings=60"],
    "wormbench": ["world=8", "steps=1e6"],
}
STAGED = {
    "cfl": ["stages=8000", "nodes=40", "colours=6", "chunk=3", "depth=3"],
    "imbalance": ["stages=12000", "lanes=3", "flops=100"],
    "livermore6": ["elements=20000", "chunk=3", "depth=2"],
}


def call(*arguments, program=PROGRAM, **environment):
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True,
                          timeout=300, env={**os.environ, **environment})


def listing():
    return json.loads(call("--list", "--json").stdout)


def tiny(name):
    return [name, *TINY, *CROWDED.get(name, STAGED.get(name, []))]


class Case(unittest.TestCase):
    def passes(self, *arguments, **options):
        done = call(*arguments, "--json", **options)
        self.assertEqual(done.returncode, 0, f"{arguments}: {done.stderr}")
        result = json.loads(done.stdout)
        self.assertIs(result["ok"], True)
        return result

    def digest(self, *arguments):
        done = call(*arguments)
        self.assertEqual(done.returncode, 0, done.stderr)
        return dict(line.split(None, 1) for line in done.stdout.splitlines())["digest"]


class OnEngine(Case):
    def test_every_transactional_variant(self):
        for workload in listing():
            for variant in sorted(set(workload["variants"]) - PLAIN_VARIANTS):
                with self.subTest(workload=workload["name"], variant=variant):
                    threads = 2 if variant == "tm-rw" else 3
                    result = self.passes(*tiny(workload["name"]), "--variant", variant,
                                         "--threads", threads)
                    if variant.startswith("tm"):
                        self.assertGreater(result["commits"], 0)

    def test_work_does_not_depend_on_the_thread_count(self):
        for threads in 1, 2, 8:
            result = self.passes("rxasrw", "iterations=1001", "--threads", threads)
            self.assertEqual(result["commits"], 101)


class UnderCheck(Case):
    def test_no_workload_draws_a_report(self):
        for workload in listing():
            for variant in sorted(set(workload["variants"]) - PLAIN_VARIANTS):
                with self.subTest(workload=workload["name"], variant=variant):
                    done = call(*tiny(workload["name"]), "--variant", variant, "--threads", 2,
                                TM_CHECK="1")
                    self.assertEqual((done.returncode, done.stderr), (0, ""))


class WithoutTransactions(Case):
    def test_every_variant(self):
        for workload in listing():
            for variant in sorted(set(workload["variants"]) & PLAIN_VARIANTS):
                with self.subTest(workload=workload["name"], variant=variant):
                    result = self.passes(*tiny(workload["name"]), "--variant", variant,
                                         "--threads", 3)
                    self.assertEqual(result["commits"], 0)
                    self.assertEqual(result["threads"], 1 if variant == "seq" else 3)

    def test_extra_memory(self):
        for variant, size in ("seq", 0), ("atomic", 0), ("fine-locks", 400), ("private", 2400):
            result = self.passes("rxasrw", *TINY, "bins=100", "--variant", variant, "--threads", 3)
            self.assertEqual(result["extra_bytes"], size, variant)

    def test_the_seed_decides_the_result(self):
        for name in CROWDED:
            first, again, other = (self.digest(*tiny(name), "--variant", "seq", "--seed", seed)
                                   for seed in (5, 5, 6))
            self.assertEqual(first, again, name)
            self.assertNotEqual(first, other, name)

    def test_smallest_sizes(self):
        for name in CROWDED:
            self.passes(name, "--scale", "1e-9", "--threads", 3)
        for name in "rbtree", "hashset", "list":
            self.passes(name, *TINY, "size=1", "updates=100")


class Checks(Case):
    def test_lost_commits_fail_every_check(self):
        for name in CROWDED:
            with self.subTest(workload=name):
                self.passes(*tiny(name), program=LOSSY_PROGRAM, LOSE_NOTHING="1")
                done = call(*tiny(name), "--json", program=LOSSY_PROGRAM)
                self.assertEqual(done.returncode, 1, done.stderr)
                self.assertIs(json.loads(done.stdout)["ok"], False)
                self.assertIn("tm-workload: wrong result: ", done.stderr)
                # Only these compare every run with a sequential one; the rest must notice alone.
                if name not in {"bank", "euler", "fluid", "md2", "twolf",
                                "h264ref", "hmmer", "mcf", "milc", "sphinx3"}:
                    self.assertNotIn("the digest is", done.stderr)


class CommandLine(Case):
    def test_list(self):
        workloads = {workload["name"]: workload for workload in listing()}
        self.assertLessEqual(set(CROWDED), set(workloads))
        text = call("--list").stdout
        for name, workload in workloads.items():
            self.assertEqual(list(workload), ["name", "group", "summary", "variants", "parameters"])
            self.assertLessEqual({"seq", "tm"}, set(workload["variants"]), name)
            self.assertIn(workload["summary"], text)
        self.assertEqual(workloads["rxasrw"]["parameters"],
                         {"iterations": 10**7, "bins": 1000, "chunk": 10, "flops": 50, "theta": 0})
        self.assertEqual(workloads["objectgraph"]["parameters"]["mix"], "mixed")

    def test_result(self):
        result = self.passes("--seed", 2**64 - 1, "RXasRW", "--threads=2", "theta=0.5", "--scale",
                             0.5, "iterations=2e3", "--variant", "tm-ordered", TM_ALGO="lock")
        self.assertGreater(result.pop("seconds"), 0)
        self.assertGreaterEqual(result.pop("extra_bytes"), 0)
        self.assertGreaterEqual(result.pop("aborts"), 0)
        self.assertEqual(result, {
            "format": 1, "workload": "rxasrw", "variant": "tm-ordered", "engine": "lock",
            "threads": 2, "seed": 2**64 - 1, "ok": True, "commits": 100,
            "parameters": {"iterations": 1000, "bins": 1000, "chunk": 10, "flops": 50,
                           "theta": 0.5}})

    def test_reports_have_all_that_format_1_had(self):
        """The samples were written by version 1.0.0, with this command."""
        done = call("bank", *TINY, "--json", TM_ALGO="swiss", TM_STATS="json", TM_PROFILE="1")
        for name, today in ("result", done.stdout), ("stats", done.stderr):
            stored = json.loads((Path(__file__).parent / f"{name}-format-1.json").read_text())
            self.assert_covers(json.loads(today), stored)
            self.assertEqual(json.loads(today)["format"], 1)

    def assert_covers(self, today, stored):
        self.assertIs(type(today), type(stored))
        if isinstance(stored, dict):
            for name in stored:
                self.assert_covers(today[name], stored[name])
        elif isinstance(stored, list) and stored:
            self.assert_covers(today[0], stored[0])

    def test_help(self):
        self.assertIn("--variant", call("--help").stdout)
        self.assertIn("read, mixed, write, default mixed", call("objectgraph", "--help").stdout)

    def test_bad_arguments(self):
        for line, message in {
            "": "name a workload",
            "tree": "no workload 'tree'; choose from",
            "bank --variant atomic": "choose from seq, tm, tm-ordered, mutex",
            "bank --threads": "--threads needs a value",
            "bank --threads 0": "from 1 to 1024",
            "bank --threads 2.5": "whole number",
            "bank --seed -1": "--seed cannot be '-1'",
            "bank --seed 18446744073709551616": "--seed cannot be",
            "bank --scale 0": "--scale cannot be",
            "bank --scale nan": "--scale cannot be",
            "kmeans --scale 1000": "its limit is 1048576",
            "bank --fast": "no option '--fast'",
            "bank -xy": "no option '-x'",
            "bank list": "NAME=VALUE",
            "bank -- accounts=3": "unexpected argument",
            "bank size=3": "choose from operations, accounts, audits",
            "bank accounts=": "accounts cannot be ''",
            "bank accounts=3x": "accounts cannot be '3x'",
            "rxasrw theta=101": "from 0 to 100",
            "objectgraph mix=all": "choose from read, mixed, write",
            "wormbench world=4": "lower head",
            "eigenbench reductions=1e6": "under 2^32",
            "labyrinth side=2": "lower per_board",
            "labyrinth wires=1e7 per_board=1 side=4096": "choose smaller",
        }.items():
            with self.subTest(line=line):
                done = call(*line.split())
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertRegex(done.stderr, r"\Atm-workload: .*\n\Z")
                self.assertIn(message, done.stderr)


if __name__ == "__main__":
    unittest.main()
