import csv
import io
from html.parser import HTMLParser

import numpy as np
import pytest

from hyflex_py.experiments import load_result, load_runs
from hyflex_py.experiments.report.analysis.comparison import Analysis
from hyflex_py.experiments.report.analysis.traces import CHECKPOINTS, Traces
from hyflex_py.experiments.report.tables import rankings, summaries
from hyflex_py.experiments.storage.records import COLUMNS
from hyflex_py.experiments.storage.store import open_store


def runs(instance, costs, **columns):
    """Records from each configuration's costs by seed."""
    shared = {"domain": "d", "group": "", "instance": instance, "maximise": False, "seconds": 1}
    return [
        dict.fromkeys(COLUMNS)
        | shared
        | columns
        | {"configuration": name, "seed": seed, "cost": cost}
        for name, by_seed in costs.items()
        for seed, cost in enumerate(by_seed)
    ]


def test_an_instance_is_summarised():
    table = summaries.costs_by_instance(
        Analysis(runs("i", {"x": [104, 102, None, 112]}, best_known=100))
    )
    # The mean is 106, and the deviation √((4 + 16 + 36) / 2).
    figures = ["3 of 4", "102", "106.00", "104.00", "5.29", "2.000", "6.000", "1.00"]
    assert table.rows == [["d", "i", "x", *figures]]


def test_a_maximising_domain_prefers_more():
    analysis = Analysis(runs("i", {"low": [80, 90], "high": [95, 100]}, maximise=True))
    assert analysis.totals == {"high": 10, "low": 8}
    low = summaries.costs_by_instance(analysis).rows[1]
    assert (low[4], low[8], low[9]) == ("90", "10.000*", "15.000*")  # From the best found, 100.


def test_gaps_are_averaged_over_instances_and_kinds_of_reference_stay_apart():
    records = runs("i", {"x": [100, 104]}, best_known=100) + runs("k", {"x": [7, 14]})
    records += runs("j", {"x": [-45, -45, -45]}, best_known=-50)
    assert [row[2:6] for row in summaries.gaps_by_set(Analysis(records)).rows] == [
        ["2", "5.000", "6.000", "1"],  # Best gaps 0 and 10, mean gaps 2 and 10.
        ["1", "0.000*", "50.000*", "-"],
    ]


def test_scores_add_up_by_domain():
    records = runs("i", {"x": [1, 2, 9], "y": [2, 2, 2], "z": [1, None, None]})
    records += runs("j", {"x": [3], "y": [2], "z": [1]}, domain="e")
    # On i the medians are 2, 2 and a failure.
    assert rankings.scores(Analysis(records)).rows == [
        ["y", "9.00", "8.00", "17.00", "1.75"],
        ["x", "9.00", "6.00", "15.00", "2.25"],
        ["z", "0.00", "10.00", "10.00", "2.00"],
    ]


def test_the_papers_scoring_gives_ten_to_all_that_reach_the_best_known_cost():
    costs = {"x": [565.604, 900], "y": [565.6, 566], "z": [565.9, 565.9]}
    assert Analysis(runs("i", costs, best_known=565.6), "paper").totals == {
        "x": 10,
        "y": 10,
        "z": 6,
    }


def test_an_instance_that_some_configuration_lacks_is_not_scored():
    analysis = Analysis(runs("i", {"x": [1], "y": [2]}) + runs("j", {"y": [1]}))
    assert (analysis.totals, analysis.overall.incomplete) == ({"x": 10, "y": 8}, 1)


def test_signed_ranks_weigh_instances_of_any_scale_alike():
    # y loses five instances by half of the runs' range or more. It wins the sixth by a twentieth.
    records = [run for n in range(1, 6) for run in runs(str(n), {"x": [9, 11], "y": [10 + n]})]
    records += runs("large", {"x": [9100, 11100], "y": [10000]})
    [row] = rankings.wilcoxon_tests(Analysis(records).overall).rows
    assert row == ["x", "y", "5", "0", "1", "1", "0.0625", "0.0625", "-"]  # 2·2 of 64 patterns.


def test_a_single_instance_is_tested_over_its_seeds():
    analysis = Analysis(runs("i", {"x": [0] * 6, "y": [1, 2, 3, 4, 5, 6]}))
    [row] = rankings.wilcoxon_tests(analysis.overall).rows
    assert row[2:] == ["6", "0", "0", "0", "0.0312", "0.0312", "A"]


@pytest.mark.parametrize(("seeds", "warned"), [(5, True), (6, False)])
def test_a_test_without_power_says_so(seeds, warned):
    # Winning every time gives p = 2 / 32 with five seeds, and 2 / 64 with six.
    analysis = Analysis(runs("i", {"x": [0] * seeds, "y": [1] * seeds}))
    assert ("too few seeds" in rankings.wilcoxon_tests(analysis.overall).note) == warned


def test_a_run_without_a_feasible_solution_is_reported_but_has_not_failed(lab):
    source = lab.folder / "toy.py"
    never = "    def feasible(self, order):\n        return len(order) > 3\n\n    def save("
    source.write_text(source.read_text().replace("    def save(", never))
    lab.instance("a", [1, 2, 3])
    tally = lab.run('selectors = ["rp", "ts"]')
    assert (tally.failed, tally.infeasible) == (0, 2)
    assert lab.column("status") == ["infeasible", "infeasible", "ok", "ok"]
    assert "2 found no feasible solution" in lab.hyflex("report", lab.store, "--html").stdout


def test_a_curve_follows_the_trace(lab):
    lab.run(block="")
    [record] = records = load_runs(lab.store)
    trace = load_result(lab.store, record["run"]).trace
    with open_store(lab.store) as store:
        curve = Traces(store).median_cost(Analysis(records).instances[0], "default")
    expected = [
        min(point.cost for point in trace if point.evaluations <= 40 * share)
        for share in CHECKPOINTS
    ]
    assert np.array_equal(curve, expected)
    assert curve[0] > curve[-1] == record["cost"]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("src", "href"))]

    def handle_data(self, data):
        self.texts.append(data)


def test_names_stay_text_in_every_format(lab):
    name = r"=<script>$\x_{1}$ & 5%"
    top = (
        f"name = '{name}'\nseeds = 2\nselectors = ['rp', 'ts']\n[[configurations]]\nname = '{name}'"
    )
    lab.run(top, f"files = ['data/*']\ngroup = '{name}'")
    files = {kind: lab.folder / f"report.{kind}" for kind in ("html", "csv", "latex")}
    outcome = lab.hyflex("report", lab.store, *(f"--{kind}={file}" for kind, file in files.items()))
    assert outcome.exit_code == 0
    assert name in outcome.stdout

    page = Page(files["html"].read_text(encoding="utf-8"))
    assert "script" not in page.tags
    assert name in page.texts
    assert page.tags.count("svg") == 7  # Ranks, the set, two instances, use, and two of learning.
    assert all(link.startswith(("#", "data:image/png")) for link in page.links)

    rows = list(csv.DictReader(io.StringIO(files["csv"].read_text(encoding="utf-8"))))
    assert [int(row["cost"]) for row in rows] == lab.column("cost")
    assert {row["configuration"] for row in rows} == {"rp", "ts", f"'{name}"}

    latex = files["latex"].read_text(encoding="utf-8")
    assert r"=\textless{}script\textgreater{}\$\textbackslash{}x\_\{1\}\$ \& 5\%" in latex
    assert "<script>" not in latex


def test_a_format_without_a_file_is_all_that_is_printed(lab):
    lab.run(block="options = { offset = -99999 }")
    [row] = csv.DictReader(io.StringIO(lab.hyflex("report", lab.store, "--csv").stdout))
    assert int(row["cost"]) == lab.column("cost")[0] < 0


def test_a_store_of_failures_alone_has_a_page(lab):
    lab.run('selectors = ["faulty", "faulty:fault=exit"]', plugins=["faults.py"])
    assert "no luck" in lab.hyflex("report", lab.store, "--html").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["study.sqlite", "--csv", "study.sqlite"], "it is an input"),
        (["study.sqlite", "--csv", "out", "--html", "out"], "different files"),
        (["study.sqlite", "--html", "absent/out.html"], "cannot write"),
        (["absent.sqlite"], "no such store"),
    ],
)
def test_a_bad_request_changes_nothing(lab, monkeypatch, arguments, message):
    lab.run()
    monkeypatch.chdir(lab.folder)
    before = {path: path.read_bytes() for path in lab.folder.glob("*.*")}
    outcome = lab.hyflex("report", *arguments)
    assert outcome.exit_code == 2
    assert message in outcome.stderr
    assert {path: path.read_bytes() for path in lab.folder.glob("*.*")} == before
