"""Another solver's runs, from a CSV file beside a store."""

import csv
import re

import pytest

from hyflex_py.named_columns import read_named_rows


@pytest.fixture
def report(lab):
    lab.run('selectors = ["rp", "ts"]\nseeds = 3')

    def report(text, *flags, store=(lab.store,)):
        (file := lab.folder / "rival.csv").write_text(text, encoding="utf-8")
        return lab.hyflex("report", *store, file, *flags)

    return report


def external_runs_in(outcome):
    rows = csv.DictReader(outcome.stdout.splitlines())
    keys = ("instance", "configuration", "seed", "cost", "status")
    return [tuple(row[key] for key in keys) for row in rows if not row["run"]]


def test_another_solver_is_ranked_with_ours(report):
    outcome = report("instance,cost\na,1\na,2\nb,3\n")
    assert re.search(r"\nrival +20\.00 +1\.00\n", outcome.stdout)
    assert "From rival.csv: 3 runs of rival. No checker has seen" in outcome.stdout
    page = report("instance,cost\na,1\nb,3\n", "--html").stdout
    assert "<td>rival</td>" in page and "Final gap" in page


def test_columns_by_other_names_and_runs_without_a_solution(report):
    text = (
        "Results of May\n\nSolver;Instance;Seed;Objective;Status;Notes\n"
        "x;data\\a.toy;7;1234,5;;fine\n;;;;;\ny;b;8;;Infeasible;\n"
    )
    assert external_runs_in(report(text, "--csv")) == [
        ("a", "x", "7", "1234.5", "ok"),
        ("b", "y", "8", "", "infeasible"),
    ]


def test_our_own_csv_alone_gives_the_stores_tables(lab, report):
    ours = lab.hyflex("report", lab.store).stdout
    again = report(lab.hyflex("report", lab.store, "--csv").stdout, store=()).stdout
    assert again.startswith(ours.partition("Where the runs came from")[0])


def test_without_a_store_a_column_says_what_is_maximised(report):
    text = "instance,solver,cost,maximise\ni,low,1,{0}\ni,high,2,{0}\n"
    assert re.search(r"\nhigh +10\.00", report(text.format("true"), store=()).stdout)
    assert re.search(r"\nlow +10\.00", report(text.format("false"), store=()).stdout)


def test_costs_of_the_other_sign_are_pointed_out(report):
    assert "Check the signs" in report("instance,cost\na,-5\nb,-5\n").stdout


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no line has the headings instance, cost"),
        ("instance,cost\n", "no row under the headings"),
        ("instance,cost,Cost\na,1,2\n", "line 1: two columns are headed"),
        ("instance,cost\na,1\naa,2\n", "line 3: the store has no instance 'aa'. Did you mean 'a'"),
        ("instance,cost\na,\n", "line 2: the cost is missing"),
        ("instance,cost\na,nan\n", "line 2: the cost must be a plain number"),
        ("instance,cost\na,1,234\n", "line 2: it has more cells"),
        ('instance,cost\na,"1,234"\n', "decimal mark or a thousands separator"),
        ("instance;cost\na;1.234\n", "decimal mark or a thousands separator"),
        ('instance,cost\na,"7.542,5"\na,1.5\nb,1.234\n', "line 4: the cost '1.234' may have"),
        ("instance;cost\na;12,34,567\n", "must be a plain number"),
        ("instance,cost,seed\na,1,1\na,2,1\n", "line 3: it has the instance and seed of"),
        ("instance,cost,seed\na,1,1.5\n", "the seed must be a whole number"),
        ("instance,cost,solver\na,1,rp\n", "the store already has runs of 'rp'"),
        ("instance,cost,status\na,1,timeout\n", "the status must be ok"),
        ("instance,cost,domain\na,1,tsp\n", "the store has 'a' in 'toy'"),
        ("instance,cost,maximise\na,1,true\n", "with maximise = False"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(report, text, cause):
    outcome = report(text)
    assert outcome.exit_code == 2 and cause in outcome.stderr and "rival.csv" in outcome.stderr


def test_the_file_is_never_overwritten_and_a_second_store_is_refused(lab, report):
    text = "instance,cost\na,1\n"
    assert "an input of this command" in report(text, "--csv", lab.folder / "rival.csv").stderr
    assert "give one store" in report(text, store=[lab.store] * 2).stderr


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("n,x\n1,1.234\n2,1e3\n", [1.234, 1000]),
        ("n;x\n1;1,234\n2;0,5\n", [1.234, 0.5]),
        ("n\tx\n1\t1.234\n2\t−12.5\n", [1.234, -12.5]),
        ('n,x\n1,"7,542.5"\n2,"1,210,700"\n3,1.234\n', [7542.5, 1210700, 1.234]),
        ("n;x\n1;7.542,5\n2;1,234\n3;-9\xa0000,25\n4;12'000\n", [7542.5, 1.234, -9000.25, 12000]),
        ("n;x\n1;7.542,5\n2;7.600\n", [7542.5, 7600]),
        (f"n,x\n1,{10**17 + 1}\n", [10**17 + 1]),
    ],
)
def test_the_decimal_mark_is_the_one_that_the_file_shows(tmp_path, text, values):
    (path := tmp_path / "x.csv").write_text(text, encoding="utf-16")
    assert [row.number("x") for row in read_named_rows(path, {"n": (), "x": ()}, "nx")] == values


def test_without_a_store_a_row_of_totals_is_no_instance(report):
    outcome = report("instance,cost\ni,1\nj,2\nTotal,3\n", store=())
    assert outcome.exit_code == 2 and "line 4: 'Total' is a summary" in outcome.stderr


def test_a_guessed_code_page_is_named(tmp_path, caplog):
    (path := tmp_path / "x.csv").write_text("n,x\nMüller und Söhne,1\n", encoding="cp1252")
    assert read_named_rows(path, {"n": (), "x": ()}, "nx")[0].text("n") == "Müller und Söhne"
    assert "x.csv is not Unicode, and was read as cp1252" in caplog.text
