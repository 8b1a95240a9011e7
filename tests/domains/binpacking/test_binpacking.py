import re
from random import Random

import pytest

import hyflex_py
from hyflex_py import InputError
from hyflex_py_binpacking import Instance
from hyflex_py_binpacking.domain import BinPacking
from support.classic_cases import every_solution, random_binpacking
from support.terminal import hyflex

SIZES = "7\n3\n5\n5\n4\n"
COUNTED = "7 1\n3 1\n5 2\n4 1\n"
HYFLEX = f"10-30\ninstance 0\n 10.0 5\n{SIZES}"
BPPLIB = f"5\n10\n{SIZES}"
OR_LIBRARY = f" 2\n u5_00\n 10 5 3\n{SIZES} u5_01\n 100.0 2 1\n36.6\n63.4\n"


@pytest.mark.parametrize(
    "text",
    [HYFLEX, BPPLIB, f"1\nu5_00\n10 5 3\n{SIZES}", f"4\n10\n{COUNTED}", f"1\n10\n4\n{COUNTED}"],
    ids=["HyFlex", "BPPLIB", "OR-Library", "cutting stock", "VPSolver"],
)
def test_each_format_is_read(file, text):
    assert BinPacking().read(file(text)) == Instance([7, 3, 5, 5, 4], 10, "given")


def test_the_cost_is_hyflexs_and_the_bins_are_shown_with_their_bound(file):
    result = hyflex_py.run(file(HYFLEX), max_evals=50)
    assert result.cost == pytest.approx(1 - (1 + 1 + 0.4**2) / 3)
    assert (result.solution, result.stopped) == ({"bins": [[1, 2], [3, 4], [5]]}, "optimal")
    assert re.search(r"bins +lower bound.*\n.*\n +3 +3 +2 ", hyflex("run", file(BPPLIB)).stdout)


def test_an_entry_is_chosen_by_label_or_place(file):
    for entry in ("u5_01", "2"):
        assert BinPacking(entry).read(file(OR_LIBRARY)) == Instance([36.6, 63.4], 100, "u5_01")
    with pytest.raises(InputError, match="give --entry, one of: u5_00, u5_01"):
        hyflex_py.run(file(OR_LIBRARY))


def test_decimals_add_up_exactly():
    instance = Instance([0.1, 0.2, 0.1, 0.1, 0.1], 0.3)  # In floats, 0.1 + 0.2 is above 0.3.
    assert hyflex_py.run(instance, max_evals=50).cost == 0
    verdict = BinPacking().check(instance, {"bins": [[1, 2, 3], [4, 5]]})
    assert verdict.violations == ("bin 1 holds 0.4, but the capacity is 0.3",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BPPLIB + "1\n", "line 1: it announces 5 sizes, but 6 lines follow"),
        (HYFLEX.removesuffix("4\n"), "line 3: it announces 5 sizes, but 4 lines follow"),
        (HYFLEX.replace("\n5\n4", "\n5\n4,5"), "line 8: a size must be a number, not '4,5'"),
        (HYFLEX.replace("\n5\n4", "\n5\n4 1"), "line 8: expected 1 value "),
        (BPPLIB.replace("7", "11"), "item 1 has size 11; it must be above 0, and at most the cap"),
        (BPPLIB.replace("7", "0"), "item 1 has size 0"),
        (BPPLIB.replace("7", "0.1234567"), "sizes must have at most 6 decimals, not 0.1234567"),
        (BPPLIB.replace("10", "2000000000"), "the capacity must be at most 1e+09"),
        ("2\n10 8\n2\n7 1 1\n3 4 2\n", "line 1: this is VPSolver's vector packing in 2 dimensions"),
        (OR_LIBRARY.replace(" 2\n", " 3\n"), "line 1: it announces 3 instances, but 2 labels"),
    ],
)
def test_bad_files_are_recognised_and_explained(file, text, message):
    with pytest.raises(InputError, match=rf"given\.txt.*{re.escape(message)}"):
        hyflex_py.run(file(text), max_evals=1)


def test_the_lower_bound_is_valid_and_beats_the_total_size():
    assert Instance([6, 6, 6, 5, 5, 5], 10).lower_bound() == 5
    for seed in range(60):
        instance = random_binpacking(Random(seed), 1 + seed % 6)
        packings = every_solution(BinPacking(), instance)
        fewest = min(
            len(packing["bins"]) for packing in packings if BinPacking().check(instance, packing).ok
        )
        assert sum(instance.sizes) / instance.capacity - 1e-9 <= instance.lower_bound() <= fewest


def test_planted_triplets_are_packed_perfectly():
    rng, sizes = Random(1), []
    for _ in range(83):
        first = rng.randint(380, 490)
        second = rng.randint(250, (1000 - first) // 2)
        sizes += [first, second, 1000 - first - second]
    result = hyflex_py.run(Instance(sizes, 1000), max_evals=500)
    assert (result.cost, len(result.solution["bins"]), result.stopped) == (0, 83, "optimal")


def test_a_packing_is_written_and_checked(file, tmp_path):
    path, out = file(BPPLIB), tmp_path / "out.sol"
    assert hyflex("run", path, "--out", out).exit_code == 0
    assert out.read_text().splitlines()[1:] == ["1 2", "3 4", "5"]
    assert hyflex("check", path, out).exit_code == 0
    overfull = hyflex("check", path, file("1 3\n2 4\n5\n", "bad.sol"))
    assert overfull.exit_code == 1
    assert "bin 1 holds 12" in overfull.output
