"""The competition's tables, which need no Java."""

import csv
import json
import re

import pytest

import hyflex_chesc
from hyflex_chesc.entry import cost_in_time
from hyflex_chesc.published import instances_of, later_methods, published_medians
from hyflex_py import InputError, TracePoint
from support.terminal import hyflex

TOTALS = {
    **{"AdapHH": 181, "VNS-TW": 134, "ML": 131.5, "PHUNTER": 93.25, "EPH": 89.75, "HAHA": 75.75},
    **{"NAHH": 75, "ISEA": 71, "KSATS-HH": 66.5, "HAEA": 53.5, "ACO-HH": 39, "GenHive": 36.5},
    **{"DynILS": 27, "SA-ILS": 24.25, "XCJ": 22.5, "AVEG-Nep": 21, "GISS": 16.75},
    **{"SelfSearch": 7, "MCHH-S": 4.75, "Ant-Q": 0},
}
# Points, place, AdapHH's points then, and the points in each domain.
LATER = {
    "TS-ILS": (232, 1, 153.33, [43, 41, 35.5, 46, 35.5, 31]),
    "FS-ILS (2015 rerun)": (154.5, 2, 166.33, [43, 12, 2, 40, 30.5, 27]),
    "NR-FS-ILS (2015 rerun)": (148.95, 2, 163.1, [33.45, 13, 1, 45.5, 30, 26]),
    "Adap-HH (2015 rerun)": (130.95, 2, 167.95, [33.35, 16, 3, 32, 28.6, 18]),
    "EPH (2015 rerun)": (78.1, 5, 172.85, [0, 13, 0.5, 20, 34.6, 10]),
}
TS_ILS = later_methods()["TS-ILS"]


def lines_of(medians):
    rows = (f"{name.replace('-', ',')},{cost!r}\n" for name, cost in medians.items())
    return "domain,hyflex_index,median\n" + "".join(rows)


@pytest.fixture
def chesc(tmp_path):
    def chesc(content, *flags):
        file = tmp_path / "mine.csv"
        file.write_text(content if isinstance(content, str) else lines_of(content), "utf-8")
        return hyflex("chesc", "--medians", file, *flags)

    return chesc


def test_the_official_medians_give_the_official_totals():
    data = json.loads(hyflex("chesc", "--published", "--later", "--json").stdout)
    assert [(entrant["name"], entrant["points"]) for entrant in data["table"]] == list(
        TOTALS.items()
    )
    assert [entrant["place"] for entrant in data["table"]] == list(range(1, 21))
    later = {entrant["name"]: (entrant["points"], entrant["place"]) for entrant in data["later"]}
    assert later == {name: figures[:2] for name, figures in LATER.items()}


@pytest.mark.parametrize("name", LATER)
def test_a_later_method_entered_alone(chesc, name):
    data = json.loads(chesc(later_methods()[name], "--json").stdout)
    winner = next(entrant for entrant in data["table"] if entrant["name"] == "AdapHH")
    domains = [entrant["points"] for entrant in data["domains"].values()]
    assert (data["points"], data["place"], round(winner["points"], 2), domains) == LATER[name]


def test_the_shipped_medians_are_the_public_ones(shared_data):
    for file, field in (("2011", published_medians(2011)), ("later", later_methods())):
        rows = csv.DictReader((shared_data / f"chesc/medians-{file}.csv").read_text().splitlines())
        for row in rows:
            instance = f"{row['domain']}-{row['hyflex_index']}"
            assert field[row["competitor"]][instance] == float(row["median"])


def test_the_best_and_the_worst_possible_entries():
    for cost, points, place in ((-1.0, 300, 1), (float("inf"), 0, 20)):
        table = hyflex_chesc.score(dict.fromkeys(instances_of(2011), cost), "mine")
        [own] = (entrant for entrant in table if entrant.name == "mine")
        assert (own.points, own.place) == (points, place)  # Ant-Q has no points either.
        assert sum(entrant.points for entrant in table) == pytest.approx(39 * 30)


def test_the_last_digit_decides():
    def points(cost):
        table = hyflex_chesc.score({**TS_ILS, "tsp-0": cost})
        return next(entrant for entrant in table if entrant.name == "yours").instances["tsp-0"]

    assert points(48194.92010274792) == (10, 1)
    assert points(48194.92010274793) == ((10 + 8 + 6 + 5 + 4) / 5, 1)  # With four of 2011.


def test_a_copy_of_an_entrant_ties_with_it(chesc):
    data = json.loads(
        chesc(published_medians(2015)["EPH"], "--year=2015", "--name=EPH", "--json").stdout
    )
    twins = {entrant["name"]: (entrant["points"], entrant["place"]) for entrant in data["table"]}
    assert twins["EPH"] == twins["EPH (yours)"] == (data["points"], data["place"])
    assert (data["entrants"], len(data["instances"]), len(data["domains"])) == (7, 98, 9)
    with pytest.raises(InputError, match="already has an entrant named 'EPH'"):
        hyflex_chesc.score(TS_ILS, "EPH")


def test_without_a_domain_everyone_is_scored_on_the_rest(chesc):
    others = {name: cost for name, cost in TS_ILS.items() if "personnel" not in name}
    five = "--domains=sat,binpacking,flowshop,tsp,vrp"
    for outcome in (chesc(others), chesc(TS_ILS, five)):
        assert "mine: 196.5 of 250 possible points, and place 1 of 21" in outcome.stdout
        assert "scored on 25 of the 30 instances" in outcome.stdout


def test_javas_class_names_and_further_instances_are_understood(chesc):
    text = lines_of({**TS_ILS, "knapsack-0": 5.0}).replace("personnel", "PersonnelScheduling")
    printed = chesc(text.replace(",", ", ").replace("sat", "SAT")).stdout
    assert "mine: 232 of" in printed and "1 other instance" in printed
    assert "Check the signs: knapsack-0" in printed


def test_a_name_picks_one_of_several_competitors(chesc):
    rows = lines_of(TS_ILS).splitlines()
    text = "\n".join(
        [f"{rows[0]},competitor", *(f"{row},{who}" for who in "ab" for row in rows[1:])]
    )
    assert "pick one with --name" in chesc(text).stderr
    assert "b: 232 of" in chesc(text, "--name", "b").stdout


def test_each_format_sets_the_entrant_off(chesc, tmp_path):
    page, tex = tmp_path / "table.html", tmp_path / "table.tex"
    printed = chesc(TS_ILS, "--name", "a<b_c", "--html", page, "--latex", tex).stdout
    assert re.search(r"\na<b_c +1 +232 +43 \(1\) .* <--\n", printed)
    assert '<tr class="marked"><td>a&lt;b_c</td><td>1</td><td>232</td>' in page.read_text("utf-8")
    assert r"\bfseries a\textless{}b\_c & \bfseries 1 & \bfseries 232" in tex.read_text("utf-8")
    assert re.search(r"\\caption\{CHeSC 2011.* 31 runs of ten minutes", tex.read_text("utf-8"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("sat,3,2.0\n", "", "no median for sat-3"),
        ("sat,5,", "sat,3,", "line 3: sat-3 is given twice"),
        ("sat,3,", "sat,12,", "line 2: Java HyFlex has no instance sat-12"),
        ("sat,3,", "sta,3,", "line 2: Java HyFlex has no domain 'sta'. Did you mean 'sat'"),
        ("sat,3,2.0", "sat,3,nan", "line 2: the median must be a plain number"),
        ("sat,3,2.0", "sat,3,", "line 2: the median must be a plain number"),
        ("median", "mean", "no line has the headings domain, hyflex_index, median"),
    ],
)
def test_a_bad_file_is_refused(chesc, old, new, cause):
    outcome = chesc(lines_of(TS_ILS).replace(old, new))
    assert outcome.exit_code == 2 and cause in outcome.stderr and "mine.csv" in outcome.stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--selector qs2", "--selector has no effect with --medians"),
        ("--published", "--medians has no effect with --published"),
        ("--year 2015 --later", "not with --year 2015"),
        ("--domains qap", "Add --year 2015"),
        ("--domains tps", "Did you mean 'tsp'"),
        ("--year 2015", "no median for sat-0"),
    ],
)
def test_flags_that_cannot_be_honoured_are_refused(chesc, flags, cause):
    outcome = chesc(TS_ILS, *flags.split())
    assert outcome.exit_code == 2 and cause in outcome.stderr


def test_a_best_found_after_the_limit_is_ignored():
    trace = [TracePoint(0, seconds, cost) for seconds, cost in ((0.5, 9), (0.9, 7), (1.1, 3))]
    assert [cost_in_time(trace, limit) for limit in (2, 1, 0.1)] == [3, 7, 9]


def test_a_wrong_strategy_is_refused_without_the_words_of_a_study_file(tmp_path):
    outcome = hyflex("chesc", "--selector", "qs22", "--store", tmp_path / "chesc.sqlite")
    assert outcome.exit_code == 2 and outcome.stderr.startswith("Error: unknown selector 'qs22'")
