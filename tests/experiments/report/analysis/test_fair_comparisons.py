"""A verdict rests on each instance once, and not on the unit or the zero of the costs."""

import itertools
import re
import shutil
import subprocess
from random import Random

import numpy as np
import pytest
from scipy import stats

from hyflex_py import InputError
from hyflex_py.experiments import Study, load_result, load_runs
from hyflex_py.experiments.report.analysis.comparison import Analysis
from hyflex_py.experiments.report.analysis.significance import signed_rank
from hyflex_py.experiments.storage.records import COLUMNS
from support import toy
from support.lamps import Lamps

TWO = 'selectors = ["rp", "random"]'


def blocks(lab):
    return re.search(r"over (\d+) instances", lab.hyflex("report", lab.store).stdout)[1]


@pytest.mark.parametrize(
    "change",
    [
        {"budget": "max_evals = 41"},
        {"budget": "max_evals = 40\nstep_log = true"},
        {"block": 'files = ["data/*.toy"]\noptions = { offset = 1 }'},
        {"block": 'files = ["data/*.toy"]\ngroup = "new"\nmax_evals = 50'},
    ],
)
def test_a_changed_study_counts_each_instance_once(lab, change):
    lab.run(TWO)
    assert lab.run(TWO, **change).new == 4
    assert blocks(lab) == "2"
    assert "Instances listed again under another" in lab.hyflex("report", lab.store).stdout


def test_it_is_the_present_budget_that_counts(lab):
    lab.run(TWO)
    lab.run(TWO, budget="max_evals = 41")
    analysis = Analysis(load_runs(lab.store))
    assert {instance.runs["rp"][0]["max_evals"] for instance in analysis.overall.instances} == {41}
    assert sum(analysis.totals.values()) == 2 * (10 + 8)


def test_a_copy_a_second_group_and_a_second_budget_in_one_study_count_once(lab):
    shutil.copy(lab.folder / "data" / "a.toy", lab.folder / "data" / "copy.toy")
    again = '[[instances]]\ndomain = "toy"\nfiles = ["data/*.toy"]\ngroup = "long"\nmax_evals = 90'
    lab.run(TWO, block=f'files = ["data/*.toy"]\n{again}')
    assert blocks(lab) == "2"


def verdicts(costs):
    records = [
        dict.fromkeys(COLUMNS, "")
        | {"instance": f"i{instance}", "configuration": name, "seed": seed, "cost": cost}
        | {"best_known": None, "target_cost": None, "maximise": False}
        for (instance, name, seed), cost in costs.items()
    ]
    analysis = Analysis(records)
    return analysis.totals, analysis.overall.ranks, analysis.overall.pairwise_tests()


@pytest.mark.parametrize("seed", range(20))
def test_scaling_or_shifting_costs_changes_no_rank_and_no_verdict(seed):
    rng = Random(seed)
    places = itertools.product(range(rng.choice([1, 9, 20])), "abc", range(rng.choice([1, 2, 5])))
    costs = {place: rng.randint(0, 6) + 2 * (place[1] == "c") for place in places}
    changes = [(1e-8, 1e-8), (1e-200, 0), (1e200, 0), (1, 1e11), (1, 2**51), (0.1, -1000), (3, -9)]
    changes.append((1, 10**20))
    for unit, offset in changes:
        assert verdicts({key: offset + unit * cost for key, cost in costs.items()}) == verdicts(
            costs
        )
    by_instance = [rng.choice(changes) for _ in range(20)]
    own = {
        key: by_instance[key[0]][1] + by_instance[key[0]][0] * cost for key, cost in costs.items()
    }
    assert verdicts(own) == verdicts(costs)


def test_tied_sizes_get_the_exact_p_whatever_scipy_would_choose():
    test = signed_rank(np.array([-1.0] * 12 + [1.0] * 4), np.zeros(16))
    assert test.p == pytest.approx(2 * 2517 / 2**16)  # The patterns with at most four losses.


def test_many_differences_get_the_normal_p():
    differences = np.random.default_rng(1).integers(-5, 7, 400).astype(float)
    expected = stats.wilcoxon(differences, method="approx", correction=False).pvalue
    assert signed_rank(differences, np.zeros(400)).p == pytest.approx(expected)


@pytest.mark.parametrize(
    "options",
    [
        {"known": 0},
        {"offset": -100},
        {"offset": 1e-200, "unit": 1e-200},
        {"offset": 1e200, "unit": 1e200},
        {"offset": 1e14, "kind": "int"},
        {"kind": "uint8"},
    ],
)
def test_a_report_finds_the_same_winner_on_any_costs(tmp_path, options):
    study = Study(
        store=tmp_path / "s.sqlite",
        instances={"domain": Lamps(**options), "objects": list(range(20, 28))},
        configurations={
            "loop": "flat",
            "selector": "random",
            "acceptors": ["only-improving", "am"],
        },
        without=["mix", "light-one"],
        max_evals=600,
        seeds=2,
    )
    study.run(jobs=1, progress=False)
    report = study.report()
    assert re.search(r"only-improving .*\+am .* 8 +0 +0 +0 +0.0078 +0.0078 +A\n", str(report))
    assert not re.search(r"\b(nan|inf)\b", re.sub("<style>.*?</style>", "", report._repr_html_()))
    if options.get("known") == 0:
        assert re.search(r"lamps +\S+only-improving .* 8 +- +- +8 ", str(report))


def test_an_external_cost_that_is_ours_rounded_ties_with_it(lab):
    lab.run('selector = "rp"', block='files = ["data/*.toy"]\noptions = { offset = 0.123456789 }')
    rows = (f"{row['instance']},{row['cost']:.6f}" for row in lab.rows())
    (rival := lab.folder / "rival.csv").write_text("\n".join(["instance,cost", *rows]))
    assert re.search(r"rp +rival +0 +2 +0 ", lab.hyflex("report", lab.store, rival).stdout)


def test_each_domain_leaves_out_the_heuristics_that_it_has(tmp_path):
    def study(*without):
        instances = [{"domain": toy.Toy}, {"domain": Lamps}]
        return Study(store=tmp_path / "s.sqlite", instances=instances, without=without, max_evals=9)

    study("swap", "mix").run(jobs=1)
    results = (load_result(tmp_path / "s.sqlite", run) for run in (1, 2))
    assert [result.configuration["without"] for result in results] == [["swap"], ["mix"]]
    with pytest.raises(InputError, match=r"unknown heuristic 'mixx'\. Did you mean 'mix'"):
        study("swap", "mixx").run()


@pytest.mark.parametrize("engine", [None, "pdflatex", "xelatex", "lualatex"])
def test_latex_is_ascii_and_compiles_whatever_the_names(lab, engine):
    names = ["ε-greedy 東京", "Łódź ąþ « й 🙂 ΑΩλς", "[a]_b --- 50% \\\\ #$&{}~^`<|>*"]
    lab.run("".join(f'[[configurations]]\nname = "{name}"\nselector = "rp"\n' for name in names))
    text = lab.hyflex("report", lab.store, "--latex").stdout
    assert text.isascii() and r"$\varepsilon$-greedy \hyflexletter{6771}" in text
    if engine is None:
        return
    if not shutil.which(engine):
        pytest.skip(f"{engine} is not installed")
    (lab.folder / "page.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs,longtable}}\begin{{document}}"
        f"\n{text}\\end{{document}}\n"
    )
    command = [engine, "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    done = subprocess.run(command, cwd=lab.folder, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
