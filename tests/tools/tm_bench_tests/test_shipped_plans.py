"""The plans that come with tm-bench name only what the real programs have."""

import subprocess

import pytest

from tm_bench.installation import shipped_plans


@pytest.mark.parametrize("name", shipped_plans())
def test_plan_expands(launcher, name):
    done = subprocess.run([launcher, "--plan", name, "--dry-run"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "--variant seq" in done.stdout and "TM_ALGO=" in done.stdout
