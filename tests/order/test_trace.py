"""Tests of tm-trace and of the capture macros. Meson names the programs and the engines."""
import json
import os
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).parent
SAMPLE = (HERE / "version-1.trace").read_text()
TIMED = {"sequential_seconds", "parallel_seconds", "speed_up", "commit_rate", "aborts", "fallbacks"}


def call(*arguments, data=b""):
    done = subprocess.run([os.environ["TM_TRACE"], *map(str, arguments)], input=data,
                          capture_output=True, timeout=300)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def loop(iterations):
    body = "".join(f"ITERATION START\n{accesses}\nITERATION END\n" for accesses in iterations)
    return f"LOOP START\n{body}LOOP END\n"


class Case(unittest.TestCase):
    def report(self, trace, *arguments):
        data = trace.encode() if isinstance(trace, str) else trace
        status, out, err = call("-", "--json", *arguments, data=data)
        self.assertEqual(status, 0, err)
        report = json.loads(out)
        self.assertIs(report["ok"], True)
        report["conflicts"] = [(c["address"], c["reads"], c["overwrites"])
                               for c in report["conflicts"]]
        return {name: value for name, value in report.items() if name not in TIMED}


class Replay(Case):
    def test_a_trace_of_version_1(self):
        report = self.report(SAMPLE)
        counts = [report[name] for name in ("iterations", "reads", "writes", "reductions", "pages")]
        self.assertEqual(counts, [4, 4, 3, 5, 3])
        self.assertEqual(report["conflicts"],
                         [("0x5230", 2, 0), ("0x9000", 1, 0), ("0x5238", 0, 1)])
        final = loop(["WR 0x7001 15\nWR 0x5230 42\nWR 0x5238 -1 size=8\nWR 0x9000 -9 size=2"])
        self.assertEqual(report["digest"], self.report(final)["digest"])
        self.assertNotEqual(report["digest"], self.report(final.replace("42", "43"))["digest"])

    def test_every_engine_leaves_the_same_memory(self):
        rng = random.Random(1)

        def access():
            op = rng.choice(["sum", "mul", "min", "max", "and", "or", "xor"])
            line = rng.choice(["RD, {}, {}", "WR, {}, {}", "RDX, {}, {}, " + op])
            address = hex(rng.choice([0, 2 ** 47, 2 ** 64 - 64]) + rng.randrange(64))
            return line.format(address, rng.randrange(-99, 99)) + f", size={2 ** rng.randrange(4)}"

        trace = 2 * loop("\n".join(access() for _ in range(5)) for _ in range(150))
        digest = self.report(trace, "--threads", 1)["digest"]
        for engine in os.environ["ENGINES"].split():
            with self.subTest(engine=engine):
                report = self.report(trace, "-e", engine, "-t", 3, "-c", 4, "-l", 2000)
                self.assertEqual((report["engine"], report["digest"], report["commits"]),
                                 (engine, digest, 76))

    def test_only_transactions_that_can_overlap_conflict(self):
        trace = loop(["WR 0x10 1", "", "RD 0x10\nRD 0x10", "WR 0x10 2\nRD 0x10"])
        self.assertEqual(self.report(trace, "-t", 2)["conflicts"], [])
        self.assertEqual(self.report(trace, "-t", 3)["conflicts"], [("0x10", 1, 0)])
        self.assertEqual(self.report(trace, "-t", 4)["conflicts"], [("0x10", 1, 1)])
        self.assertEqual(self.report(trace, "-t", 4, "-c", 4)["conflicts"], [])

    def test_a_long_trace_runs_in_batches_and_shows_progress(self):
        trace = loop(["RDX 0x10 1 sum\n" * 99] * 6000).encode()
        status, out, err = call("-", "--progress", "--chunk", 70, data=trace)
        self.assertEqual(status, 0, err)
        self.assertIn("16384 lines", err)
        self.assertIn("(86 commits", out)
        self.assertIn(self.report(loop(["WR 0x10 594000"]))["digest"], out)


class Input(Case):
    def test_files_as_people_save_them(self):
        quoted = "\n".join(",".join(f'"{cell}"' for cell in line.split(", ")) + ",,"
                           for line in SAMPLE.splitlines())
        for data in (SAMPLE.replace("\n", "\r\n").encode("utf-8-sig"), SAMPLE.encode("utf-16"),
                     SAMPLE.replace("\n", "\r"), SAMPLE.upper(), SAMPLE.lower().rstrip(),
                     SAMPLE.replace(",", ";"), SAMPLE.replace(", ", "\t"), quoted,
                     SAMPLE.replace(" ", "\u00a0"), SAMPLE.replace("\n", " # a note\n\n...\n  ")):
            with self.subTest(data=data[:60]):
                self.assertEqual(self.report(data), self.report(SAMPLE))

    def test_an_error_names_its_line(self):
        for trace, line, cause in [
            ("", 1, "no LOOP START"),
            ("# libtm trace 2\n", 1, "'2' is a version"),
            ("\nRD, 0x10\n", 2, "LOOP START is missing"),
            ("LOOP START\nRD, 0x10\n", 2, "ITERATION START is missing"),
            ("LOOP START\nLOOP START\n", 2, "LOOP END is missing"),
            ("LOOP START\nITERATION START\nRD 0x10\n", 3, "ITERATION END is missing"),
            ("LOOP BEGIN\n", 1, "'BEGIN' is neither"),
            (loop(["LD, 0x10"]), 3, "'LD' begins no line"),
            (loop(["RD, 0x10000000000000000"]), 3, "is not an address"),
            (loop(["WR, 0x10"]), 3, "has no value"),
            (loop(["WR, 0x10, \x1b[0m"]), 3, "'?[0m' is not a value"),
            (loop(["WR, 0x10, 1,5"]), 3, "decimal point"),
            (loop(["RDX, 0x10, 1, avg"]), 3, "'avg' is not an operator"),
            (loop(["WR, 0x10, 1, size=3"]), 3, "is not a size"),
        ]:
            with self.subTest(trace=trace):
                status, out, err = call("-", data=trace.encode())
                self.assertEqual((status, out), (2, ""))
                self.assertIn(f"line {line}: ", err)
                self.assertIn(cause, err)

    def test_bad_arguments(self):
        for arguments, cause in [([], "name one file"), (["nowhere"], "cannot open nowhere"),
                                 (["-", "-t", "0"], "--threads cannot be '0'"),
                                 (["-", "--chunk"], "needs a value"), (["--fast"], "--fast"),
                                 (["-", "-e", "none"], "TM_ALGO=none is not valid"),
                                 (["--order", HERE / "version-1.trace"], "not an order log")]:
            status, _, err = call(*arguments)
            self.assertEqual(status, 2, arguments)
            self.assertIn(cause, err)

    def test_an_order_log_is_listed(self):
        lines = call("--order", HERE / "version-1.log")[1].splitlines()
        self.assertEqual((lines[0], lines[-1]),
                         ("1\tthe main thread\tappend", "# 122 commits; the run exited"))
        self.assertEqual(sum("\tthread 1\t" in line for line in lines), 40)


class Capture(Case):
    def capture(self, path):
        return subprocess.run([os.environ["CAPTURE"]], capture_output=True, text=True, timeout=300,
                              env={**os.environ, "TM_TRACE_FILE": str(path)})

    def test_the_macros_make_each_access_and_write_it_down(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "loop.trace")
            self.capture(path)
            base, *results = self.capture(path).stdout.split()
            trace = path.read_text()
        self.assertEqual(results, ["5", "3", "1", "-5"])
        expected = loop(["RDX, {0}000, 3, max\nRD, {0}000, 5\nWR, {0}010, -5, size=1"
                         + 2 * "\nRDX, {0}008, 0.25, sum, size=8", "RDX, {0}004, 3, max"])
        self.assertEqual(trace, "# libtm trace 1\n" + expected.format(base[:-3]))
        self.assertEqual(self.report(trace)["reductions"], 4)

    def test_another_file_is_left_alone(self):
        with tempfile.NamedTemporaryFile("w+") as file:
            print("notes", file=file, flush=True)
            done = self.capture(file.name)
            self.assertEqual((done.returncode, Path(file.name).read_text()), (2, "notes\n"))
            self.assertIn("is not a captured trace", done.stderr)


if __name__ == "__main__":
    unittest.main()
