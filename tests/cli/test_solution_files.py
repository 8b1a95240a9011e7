"""The field's own solution files, in `check`, `--initial` and `--out`."""

import json

import pytest

from support.samples import FILES, write_all
from support.terminal import hyflex

PAIRS = [
    ("four.vrp", "four.sol", "clrp", 26),
    ("four.tsp", "four.tour", "tsp", 20),
    ("three.dat", "three.sln", "qap", 14),
]


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_all(tmp_path)


@pytest.mark.parametrize(("instance", "solution", "domain", "cost"), PAIRS)
def test_one_is_checked_started_from_and_written(instance, solution, domain, cost):
    checked = hyflex("check", instance, solution, "--domain", domain)
    assert (checked.exit_code, str(cost) in checked.stdout) == (0, True)
    flags = ("--initial", solution, "--max-evals", 1, "--json", "--out", f"new-{solution}")
    assert json.loads(hyflex("run", instance, "--domain", domain, *flags).stdout)["cost"] <= cost
    assert hyflex("check", instance, f"new-{solution}", "--domain", domain).exit_code == 0


@pytest.mark.parametrize(
    ("instance", "solution", "text", "violation"),
    [
        ("four.vrp", "a.sol", "Route #1: 1 2 3\n", "capacity"),
        ("four.vrp", "a.sol", "Route #1: 1 2\n", "4"),
        ("four.tsp", "a.tour", FILES["four.tour"].replace("3\n", "2\n"), "3"),
    ],
)
def test_a_broken_constraint_exits_1(tmp_path, instance, solution, text, violation):
    (tmp_path / solution).write_text(text)
    outcome = hyflex("check", instance, solution)
    assert (outcome.exit_code, violation in outcome.output) == (1, True)


def test_an_assignment_may_be_listed_from_0_or_inverted(tmp_path):
    for text in ("3 54\n1 2 0\n", "3 54\n3 1 2\n", "3 54\n2 3 1\n"):
        (tmp_path / "a.sln").write_text(text)
        outcome = hyflex("check", "three.dat", "a.sln", "--domain", "qap")
        assert (outcome.exit_code, "54" in outcome.stdout) == (0, True)


@pytest.mark.parametrize(
    ("instance", "text", "right", "wrong"),
    [
        ("four.vrp", "Route #1: 1 2\nRoute #2: 3\nCost {}\n", "26", "25"),
        ("four.vrp", "Route #1: 1 2\nRoute #2: 3\nCost: {}\n", "26000", "26100"),
        # It costs 5 + √37 + √72 = 19.568, and 5 + 6 + 8.4 if arcs are cut to tenths.
        ("skew.txt", "Route 1: 1 2\nCost {}\n", "19.57", "19.59"),
        ("skew.txt", "Route 1: 1 2\nCost {}\n", "19.4", "19.3"),
        ("four.tsp", "COMMENT : Length = {}\n" + FILES["four.tour"], "20", "19"),
        ("four.tsp", "COMMENT : Optimal tour for four4 ({})\n" + FILES["four.tour"], "20", "21"),
        ("three.dat", "3 {}\n1 3 2\n", "14", "13"),
        ("new.wcnf", "o 5\nv 01\no {}\nv 10\n", "3", "0"),
        ("counted.bpp", "# 2 bins, cost {}\n1 2\n3 4\n", "0.095", "0.085"),
        ("bare.kp", FILES["pisinger.csv"].replace("z 9", "z {}"), "9", "11"),
        ("bare.kp", "{}\n0 1 1\n", "9", "11"),
    ],
)
def test_a_stated_cost_must_be_right(tmp_path, instance, text, right, wrong):
    skew = FILES["solomon.txt"].replace("1 3 4 5", "1 5 0 5").replace("2 6 0 5", "2 6 6 5")
    (tmp_path / "skew.txt").write_text(skew)
    (tmp_path / "stated").write_text(text.format(right))
    assert hyflex("check", instance, "stated").exit_code == 0
    (tmp_path / "stated").write_text(text.format(wrong))
    outcome = hyflex("check", instance, "stated")
    assert (outcome.exit_code, f"stated cost is {wrong}" in outcome.stdout) == (1, True)
    assert hyflex("run", instance, "--initial", "stated", "--max-evals", 1).exit_code == 0
