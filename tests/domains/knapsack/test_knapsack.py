import re
from random import Random

import pytest
from attrs import evolve

import hyflex_py
from hyflex_py import InputError
from hyflex_py_knapsack import Instance
from hyflex_py_knapsack.bounds import Relaxation
from hyflex_py_knapsack.domain import Knapsack
from support.classic_cases import every_solution, random_knapsack
from support.terminal import hyflex

HYFLEX = "npieces: 3\ncapacity: 10\n  1 7 6\n  2 5 5\n  3 4 5\n"
PISINGER = "knapPI_1_3_1\nn 3\nc 10\nz 9\ntime 0.00\n1,7,6,0\n2,5,5,1\n3,4,5,1\n-----\n\n"
BARE = "3 10\n7 6\n5 5\n4 5\n"
JOOKEN = "3\n0 7 6\n1 5 5\n2 4 5\n10\n"
THREE = Instance([7, 5, 4], [6, 5, 5], 10, "given")
RESAVED = re.sub(r"(?m)^([^,\n]*)$", r'"\1";;;', PISINGER).replace(",", ";")


@pytest.mark.parametrize(
    "text",
    [HYFLEX, PISINGER, RESAVED, BARE, BARE + "0 1 1\n", JOOKEN, f"sep=;\nItems;;;\n{RESAVED}"],
)
def test_each_format_is_recognised_and_the_profit_maximised(file, text):
    assert Knapsack().read(file(text)) == THREE
    result = hyflex_py.run(file(text), max_evals=50)
    assert (result.cost, result.solution, result.maximise) == (9, {"packed": [2, 3]}, True)


def test_the_stated_optimum_is_the_best_known_until_the_instance_changes(file):
    instance = Knapsack().read(file(PISINGER))
    assert Knapsack().best_known(instance) == 9
    assert Knapsack().best_known(evolve(instance, capacity=11)) is None
    assert Knapsack().fingerprint(instance) == Knapsack().fingerprint(THREE)


def test_a_table_whose_first_sites_are_named_n_and_c_is_no_knapsack(file):
    assert not Knapsack.recognises(file("id,type,x,y\nN,depot,0,9\nC,depot,0,5\n"))


def test_a_list_that_could_be_cutting_stock_needs_its_domain_named(file):
    path = file(BARE.replace("3 10", "3\n10"))
    assert Knapsack(first_column="profit").read(path) == THREE
    with pytest.raises(InputError, match="give --domain, one of: binpacking, knapsack"):
        hyflex_py.run(path)


def test_the_order_of_columns_is_asked_for_where_formats_differ_in_it(file):
    path = file("3\n10\n\n6 7\n5 5\n5 4\n")
    with pytest.raises(InputError, match=r"given\.txt, line 4: .* --first-column weight or"):
        Knapsack().read(path)
    assert Knapsack(first_column="weight").read(path) == THREE
    with pytest.raises(InputError, match="leave out --first-column"):
        Knapsack(first_column="weight").read(file(HYFLEX))


def test_one_of_pisingers_hundred_is_chosen_with_its_solution(file):
    texts = (PISINGER.replace("3_1", f"3_{n}").replace("c 10", f"c {n}") for n in range(1, 101))
    path = file("".join(texts))
    instance = Knapsack("11").read(path)
    assert (instance.name, instance.capacity) == ("knapPI_1_3_11", 11)
    assert Knapsack("11").read_solution(instance, path) == {"packed": [2, 3]}
    with pytest.raises(InputError, match=r"knapPI_1_3_2, \.\.\., knapPI_1_3_100$"):
        Knapsack().read(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HYFLEX + "4 1 1\n", "line 1: it announces 3 items, but 4 lines follow"),
        (HYFLEX.replace("2 5 5", "3 5 5"), "line 4: expected item 2, not 3"),
        (HYFLEX.replace("2 5 5", "2 5 5 1"), "line 4: expected 3 values"),
        (HYFLEX.replace("capacity: 10\n", ""), "line 1: expected the capacity in the next line"),
        (HYFLEX.replace("7 6", "-7 6"), "profits must be finite and at least 0, not -7"),
        (HYFLEX.replace("7 6", "7 1e15"), "the weights and capacity must add up to at most 1e+15"),
        (PISINGER.replace("5,1\n-", "5,2\n-"), "line 8: a mark must be at most 1, not 2"),
        (PISINGER * 2, "line 11: there is already an instance 'knapPI_1_3_1'"),
        (JOOKEN.replace("2 4 5\n", ""), "line 1: it announces 3 items, but 2 lines follow"),
        (BARE.replace("4 5", "4 x"), "line 4: a weight must be a number"),
    ],
)
def test_bad_files_are_recognised_and_explained(file, text, message):
    with pytest.raises(InputError, match=rf"given\.txt.*{re.escape(message)}"):
        hyflex_py.run(file(text), max_evals=1)


def test_decimals_add_up_exactly():
    result = hyflex_py.run(Instance([0.1, 0.2, 0.25], [0.1, 0.2, 0.3], 0.3), max_evals=50)
    assert (result.cost, result.stopped) == (0.3, "optimal")


def test_no_choice_passes_the_bound():
    for seed in range(150):
        instance = random_knapsack(Random(seed), 1 + seed % 7)
        verdicts = (
            Knapsack().check(instance, choice) for choice in every_solution(Knapsack(), instance)
        )
        optimum = max(verdict.cost for verdict in verdicts if verdict.ok)
        assert Relaxation(instance).upper_bound() >= optimum


def test_the_cardinality_bound_proves_a_strongly_correlated_instance():
    rng = Random(1)
    weights = [rng.randint(1, 1000) for _ in range(500)]
    result = hyflex_py.run(
        Instance([weight + 100 for weight in weights], weights, 100_000), max_evals=500
    )
    assert result.stopped == "optimal"
    assert result.cost == 100_000 + 100 * len(result.solution["packed"])


def test_a_solution_is_written_in_pisingers_format(file, tmp_path):
    path, out = file(HYFLEX), tmp_path / "out.csv"
    assert hyflex("run", path, "--max-evals", 50, "--out", out).exit_code == 0
    assert out.read_text().splitlines()[5:] == ["1,7,6,0", "2,5,5,1", "3,4,5,1", "-----"]
    assert hyflex("check", path, out).exit_code == 0
    assert "the items weigh 11" in hyflex("check", path, file("1 1 0\n", "bits.txt")).output
    assert "lists other items" in hyflex("check", file(BARE.replace("7", "8")), out).output
