"""What comes out: the page, its plots, the stored forms and comparisons."""

import csv
import io
import json
import re
import sys
from pathlib import Path

import pytest

from tm_bench import store
from tm_bench.cells import cells_of
from tm_bench.charts import charts_of

SWEEP = """
workloads = "sums"
variants = ["tm", "private"]
threads = 2
repetitions = 2
parameters.theta = [0, 50]
"""


def charts():
    results = store.load(Path("out"))
    return charts_of(results.sections[0], cells_of(results))


def test_figures_of_a_case(bench):
    bench.plan(SWEEP)
    cell = next(cell for cell in cells_of(store.load(Path("out"))) if cell.case.engine == "swiss")
    assert cell.speedup().value == pytest.approx(4)
    assert cell.commit_rate().value == 80
    assert cell.abort_causes() == {"read": 18.75, "write": 5, "other": 1.25}


def test_what_varies_goes_on_the_x_axis(bench):
    bench.plan(SWEEP)
    assert [(c.plot, c.x, c.x_values, [s.label for s in c.series]) for c in charts()] == [
        ("speedup", "theta", ["0", "50"], ["swiss", "norec", "private"]),
        ("commit-rate", "theta", ["0", "50"], ["swiss", "norec"]),
        ("aborts", "theta", ["0", "50"], ["swiss", "norec"]),
        ("memory", "theta", ["0", "50"], ["swiss", "norec", "private"])]


def test_a_setting_on_the_x_axis_gives_each_parameter_value_a_plot(bench):
    bench.plan(SWEEP, "--set", "TM_CM=polka,karma", "--x", "tm_cm", "--plots", "time")
    assert [(c.title, c.x_values) for c in charts()] == [
        (f"sums, theta={n}, 2 threads: time", ["polka", "karma"]) for n in (0, 50)]
    assert [s.label for s in charts()[0].series] == ["swiss", "norec", "private"]


def test_plots_are_labelled_and_an_engine_keeps_its_colour(plotting_bench):
    plotting_bench.plan(SWEEP, "--engines", "norec", "--formats", "pdf")
    plots = {path.stem.split("threads-")[1]: path.read_text()
             for path in Path("out/plots").glob("*.svg")}
    assert sorted(plots) == ["aborts", "commit-rate", "memory", "speedup"]
    for text in ("theta", "Speed-up over sequential", "norec"):
        assert re.search(f"<!-- +{text} -->", plots["speedup"])
    for name in ("speedup", "commit-rate", "memory"):
        assert "#e69f00" in plots[name] and "#0072b2" not in plots[name]
    assert [path.read_bytes()[:4] for path in Path("out/plots").glob("*.pdf")] == [b"%PDF"] * 4
    links = re.findall(r'(?:src|href)="([^"]{0,19})', Path("out/index.html").read_text())
    assert links == ["data:image/svg+xml;"] * 4


def test_a_users_text_stays_text(plotting_bench):
    text = "=1+<script>$\\frac$/../x"
    assert plotting_bench("--out", "out", "--title", text, "--repetitions", "1", "--set",
                          f"NOTE=a,{text}", "--", "sh", "-c", '[ $TM_ALGO = swiss ]', text) == 1
    assert "<script>" not in Path("out/index.html").read_text()
    assert "&lt;script&gt;" in Path("out/index.html").read_text()
    plots = [path.read_text() for path in Path("out/plots").iterdir()]
    assert len(plots) == 2 and all("<script>" not in plot and "failed" in plot for plot in plots)
    with open("out/results.csv") as file:
        assert {row["experiment"] for row in csv.DictReader(file)} == {"'" + text}


def test_a_name_that_is_not_unicode_is_plotted(plotting_bench, format_1):
    Path("odd.json").write_text(format_1.read_text().replace('"tree"', '"tr\\udce9e"'))
    assert plotting_bench("--report", "odd.json", "--out", "out") == 0
    assert "tr?e" in Path("out/index.html").read_text()


def test_format_1_still_opens(bench, format_1):
    assert bench("--report", format_1, "--out", "out") == 0
    assert [line.split()[:4] for line in bench.out.splitlines()[2:6]] == [
        ["1", "swiss", "1.00", "2.00"], ["2", "mutex", "4.00", "8.00"],
        ["3", "seq", "4.00", "8.00"], ["norec", "failed", "tree:", "wrong"]]
    with open("out/results.csv") as file:
        rows = list(csv.DictReader(file))
    assert {(r["format"], r["commit"], r["status"], r["seconds"], r["aborts_read"])
            for r in rows if r["engine"]} == {("1", "abc123", "ok", "2.0", "75"),
                                              ("1", "abc123", "wrong", "", "")}


@pytest.mark.parametrize("old, new, message", [
    ('"format": 1', '"format": 2', "reads format 1"),
    ('"runs"', '"walks"', "no key 'runs'"),
    ('"seconds": 2.0', '"seconds": -2', "damaged"),
    ('"seconds": 2.0', '"seconds": "2"', "damaged"),
    ('"seconds": 2.0', '"seconds": 1e308', "damaged"),
    ('"seconds": 2.0', '"seconds": 5e-324', "damaged"),
    ('"threads": 2', '"threads": []', "damaged"),
    ('"threads": 2', '"threads": -2', "damaged"),
    pytest.param('"scale": 1.0', f'"scale": {10**400}', "damaged", id="huge scale"),
    ("{", "", "damaged"),
])
def test_unreadable_results_are_refused_and_left_alone(bench, format_1, old, new, message):
    text = format_1.read_text().replace(old, new)
    Path("results.json").write_text(text)
    assert bench("--report", ".") == 2 and message in bench.err
    assert bench("--out", ".", "--", "true") == 2
    assert Path("results.json").read_text() == text


def test_a_report_does_not_replace_other_results(bench, format_1):
    bench.plan(SWEEP)
    before = bench.runs
    assert bench("--report", format_1, "--out", "out") == 2
    assert bench("--compare", format_1, format_1, "--out", "out") == 2
    assert bench.runs == before


def test_comparison(plotting_bench, format_1):
    document = json.loads(format_1.read_text())
    for run in document["runs"]:
        if run["engine"] == "swiss":
            run["seconds"] /= 2
        elif run["variant"] == "mutex":
            run["seconds"] *= {1: 0.98, 2: 1.04}[run["repetition"]]
    Path("b.json").write_text(json.dumps(document))
    assert plotting_bench("--compare", format_1, "b.json", "--out", "out") == 0
    cases = {c["case"].replace(" tm ", " ").split()[2]: c
             for c in json.loads(Path("out/comparison.json").read_text())["cases"]}
    assert {name: case["verdict"] for name, case in cases.items()} == {
        "seq": "within noise", "mutex": "within noise", "swiss": "B is faster", "norec": "failed"}
    assert cases["swiss"]["ratio"]["value"] == pytest.approx(0.5)
    assert "B is faster" in plotting_bench.out and "<img" in Path("out/index.html").read_text()


def test_sets_with_nothing_in_common(bench, format_1):
    bench.plan(SWEEP)
    assert bench("--compare", format_1, "out") == 2 and "no case in common" in bench.err


def test_a_terminal_without_unicode(bench, format_1, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    assert bench("--compare", format_1, format_1) == 0


def test_a_misspelt_setting_is_pointed_out(bench):
    bench.plan(SWEEP, "--set", "TM_BACKOF=none", "--set", "TM_CM=polka")
    for text in (bench.out, Path("out/index.html").read_text()):
        assert re.findall(r"libtm has no setting (\w+)", text) == ["TM_BACKOF"]
