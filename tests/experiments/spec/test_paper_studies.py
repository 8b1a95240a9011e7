from collections import Counter
from pathlib import Path

import pytest

from hyflex_py.experiments.spec.cells import cells_of
from hyflex_py.experiments.spec.study_file import read_study

STUDIES = Path(__file__).parents[3] / "benchmarks" / "studies"


@pytest.fixture
def cells(shared_data, monkeypatch):
    monkeypatch.setenv("HYFLEX_DATA", str(shared_data))
    return lambda name: cells_of(read_study(STUDIES / name))


def test_the_ranking_has_36_pairs_on_the_larger_barreto_instances(cells):
    found = cells("paper-ranking.toml")
    assert len({(cell.task.key, cell.strategy.key) for cell in found}) == 36 * 9
    sizes = {cell.task.loaded.instance.num_clients for cell in found}
    assert (min(sizes), max(sizes)) == (50, 318)


def test_the_four_pairs_meet_three_sets_and_two_with_pickups(cells):
    sizes = Counter(
        (cell.task.settings["domain"], cell.task.block.group) for cell in cells("paper-pairs.toml")
    )
    for domain, instances in (("clrp", [19, 30, 36]), ("clrpspd", [17, 30, 0])):
        counts = [sizes[domain, group] for group in ("barreto", "prins", "tuzun")]
        assert counts == [4 * count for count in instances]


def test_the_best_of_50_is_taken_on_all_of_prins(cells):
    found = cells("paper-prins.toml")
    assert len(found) == 4 * 30
    assert {len(cell.task.block.seeds) for cell in found} == {50}
