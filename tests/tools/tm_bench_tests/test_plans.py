"""What a plan expands to, and how a bad one is refused."""

import codecs
from pathlib import Path

import pytest

PLAN = """title = "Défaut"
threads = [2, 1]
[[experiment]]
workloads = ["tree"]
variants = ["tm", "mutex"]
parameters = { updates = [20, 100] }
settings = { TM_BACKOFF = ["linear", "none"] }
"""


def test_only_transactional_variants_multiply_by_engines_and_settings(bench):
    assert bench.plan(PLAN, "--dry-run") == 0
    lines = bench.out.splitlines()
    count = {v: sum(f"--variant {v} " in line for line in lines) for v in ("seq", "mutex", "tm")}
    assert count == {"seq": 2, "mutex": 2 * 2, "tm": 2 * 2 * 2 * 2}
    assert len(set(lines)) == 22
    assert "htm-sim" not in bench.out
    assert not Path("out").exists()


def test_a_plan_of_format_1_still_opens(bench):
    assert bench("--plan", Path(__file__).parent / "plan-format-1.toml", "--dry-run") == 0
    assert sum("--variant tm " in line for line in bench.out.splitlines()) == 2 * 2


def test_flags_override_the_plan(bench):
    bench.plan(PLAN, "--dry-run", "--variants", "tm", "--threads", "3", "--engines", "NOrec",
               "--param", "updates=50", "--set", "tm_backoff=none", "--scale", "0.5", "--seed", "7")
    program = bench.installation.program("tm-workload")
    assert bench.out.splitlines()[1:] == [
        f"TM_ALGO=norec TM_THREADS=3 TM_BACKOFF=none {program} tree --variant tm --threads 3 "
        "--seed 7 --scale 0.5 --json updates=50"]


def test_a_workload_gets_only_its_own_parameters_and_variants(bench):
    bench("--dry-run", "--workloads", "structures,sums", "--variants", "tm,private",
          "--param", "theta=5")
    for line in bench.out.splitlines():
        assert ("theta=5" in line) == (" sums " in line)
    assert "sums --variant private" in bench.out and "tree --variant private" not in bench.out


@pytest.mark.parametrize("data", [
    codecs.BOM_UTF8 + PLAN.encode(),
    PLAN.replace("\n", "\r\n").encode("utf-16"),
    PLAN.replace("\n", " \r\r").encode(),
    PLAN.replace("threads", "Threads").replace("experiment", "EXPERIMENT").encode(),
    PLAN.replace('["tree"]', '" Tree "').encode(),
], ids=["bom", "utf-16", "cr", "case", "single value"])
def test_a_plan_reads_the_same_however_it_was_saved(bench, data):
    bench.plan(PLAN, "--dry-run")
    clean = bench.out
    Path("saved.toml").write_bytes(data)
    assert bench("--plan", "saved.toml", "--dry-run") == 0
    assert bench.out == clean


@pytest.mark.parametrize("text, message", [
    ("", "the plan is empty"),
    ("threads = [1,", "plan.toml"),
    ("format = 2", "reads format 1"),
    ("thread = 2", "did you mean threads?"),
    ("threads = 0", "threads: '0' is not a whole number from 1"),
    ("threads = []", "the list is empty"),
    ("timeout = nan", "timeout: 'nan' is not a number"),
    ("[experiment]\nseed = 1", "[[experiment]]"),
    ("[[experiment]]\n[[experiment]]\nscale = -1", "experiment 2: scale"),
    ("engines = 'swis'", "did you mean swiss?"),
    ("workloads = 'forest'", "valid: tree, sums, structures, reductions"),
    ("variants = 'atomic'", "unknown variant 'atomic'"),
    ("parameters = { thetta = 1 }", "did you mean theta?"),
    ("settings = { TM_ALGO = 'swiss' }", "use 'engines'"),
    ("settings = { TM_BACKOFF = 'sideways' }", "libtm: TM_BACKOFF=sideways is not valid"),
    ("x = 'theta'", "unknown x axis"),
    ("plots = 'pie'", "unknown plot"),
    ("expect = 'ok'", "apply to commands"),
    ("commands.tm = './missing'", "cannot run './missing'"),
    ("commands.tm = 'true'\nparameters.size = 1", "no command contains {size}"),
    ("commands.tm = 'true'\ntime_pattern = 'Time'", "needs a group"),
    ("commands.tm = 'true'\nexpect = '('", "not a regular expression"),
    ("commands.tm = 'true'\nexpect = 'a{99999999999999}'", "not a regular expression"),
    (f"commands.tm = 'true'\ntime_pattern = '{'(' * 5000}'", "not a regular expression"),
    (f"repetitions = 1000\nthreads = {[*range(1, 100)]}", "limit of 100000 runs"),
], ids=lambda value: value[:30])
def test_a_bad_plan_is_refused_before_anything_runs(bench, text, message):
    assert bench.plan(text) == 2
    assert message in bench.err
    assert not Path("out").exists()


def test_a_legacy_encoding_is_not_guessed(bench):
    Path("latin.toml").write_bytes(PLAN.encode("latin-1"))
    assert bench("--plan", "latin.toml") == 2
    assert "line 1: unknown encoding; save it as UTF-8" in bench.err


@pytest.mark.parametrize("arguments, message", [
    ([], "say what to run"),
    (["--"], "the command is empty"),
    (["--plan", "quik"], "did you mean quick?"),
    (["--plan", "missing.toml"], "cannot read missing.toml"),
    (["--quick", "--formats", "gif"], "unknown format"),
    (["--report", "out", "--threads", "2"], "take only --out"),
])
def test_bad_flags(bench, arguments, message):
    assert bench(*arguments) == 2
    assert message in bench.err


def test_an_oversized_plan(bench):
    assert bench.plan(PLAN + "#" * (1 << 20)) == 2
    assert "limit of 1 MiB" in bench.err
