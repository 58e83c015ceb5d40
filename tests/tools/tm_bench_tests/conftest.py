"""Runs tm-bench in this process, on stand-ins for tm-info and tm-workload."""

import json
import os
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[2] / "tools" / "tm-bench"))

from tm_bench import report  # noqa: E402
from tm_bench.installation import Installation  # noqa: E402
from tm_bench.main import main  # noqa: E402


class Bench:
    def __init__(self, capsys):
        self._capsys = capsys
        self.installation = Installation("1.0.0", "abc123", [HERE / "stand-ins"])

    def __call__(self, *arguments):
        status = main([str(argument) for argument in arguments], self.installation)
        self.out, self.err = self._capsys.readouterr()
        return status

    def plan(self, text, *arguments):
        Path("plan.toml").write_text(text)
        return self("--plan", "plan.toml", "--out", "out", *arguments)

    @property
    def runs(self):
        return json.loads(Path("out/results.json").read_text())["runs"]


@pytest.fixture
def plotting_bench(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("TM_")]:
        monkeypatch.delenv(name)
    return Bench(capsys)


@pytest.fixture
def bench(plotting_bench, monkeypatch):
    """Leaves out the plots, which take most of the time."""
    monkeypatch.setattr(report, "can_plot", lambda: False)
    return plotting_bench


@pytest.fixture
def format_1():
    """Written by version 1.0.0, and never to be written again: later versions must open it."""
    return HERE / "results-format-1.json"


@pytest.fixture
def launcher():
    if "BENCH_LAUNCHER" not in os.environ:
        pytest.skip("needs a build; run it through meson test")
    return os.environ["BENCH_LAUNCHER"]
