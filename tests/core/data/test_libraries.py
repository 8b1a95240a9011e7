"""Published libraries by name, and published files by content."""

import csv
import shutil
from pathlib import Path

import pytest

import hyflex_py
from hyflex_clrp import Clrp
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.experiments.spec.cells import cells_of
from hyflex_py.experiments.spec.study_file import read_study
from support.mirror import mirror
from support.terminal import hyflex

ROOT = Path(__file__).parents[3]
NAMED = [
    ("tsplib/berlin52", "tsp/berlin52.tsp", 7542),
    ("qaplib/nug12", "qap/nug12.dat", 578),
    ("taillard/ta001", "flowshop/ta001*", 1278),
    ("x/X-n101-k25", "cvrp/X-n101-k25.vrp", 27591),
]


def libraries():
    return [
        library for entry in registry_for(()).of("domain") for library in entry.value.libraries()
    ]


def test_the_listing_and_the_manual_have_every_library():
    listing, page = hyflex("fetch").stdout, (ROOT / "docs" / "libraries.md").read_text("utf-8")
    for library in libraries():
        assert f"{library.name} " in listing
        assert f"| `{library.name}` | {len(library.files)} |" in page
    assert "tsplib/berlin52\n" in hyflex("fetch", "--list", "tsplib/b*").stdout


def test_every_listed_file_can_be_fetched(shared_data):
    hashes = {digest for library in libraries() for digest in library.files.values()}
    rows = list(csv.DictReader((shared_data / "libraries.csv").read_text().splitlines()))
    assert len(rows) > 600
    assert [row["instance"] for row in rows if row["sha256"] not in hashes] == []


@pytest.mark.parametrize(("name", "file", "best"), NAMED)
def test_a_fetched_instance_runs_by_name(shared_data, tmp_path, monkeypatch, name, file, best):
    with mirror(next(shared_data.glob(file)).read_bytes(), tmp_path, monkeypatch) as server:
        assert f"hyflex fetch {name.split('/')[0]}" in hyflex("run", name).stderr
        assert hyflex("fetch", name).exit_code == 0
        assert len(server.requests) == 1
        assert hyflex_py.run(name, max_evals=1).best_known == best


@pytest.mark.parametrize(("name", "file", "best"), NAMED)
def test_a_renamed_file_keeps_its_value(shared_data, tmp_path, name, file, best):
    path = shutil.copy(next(shared_data.glob(file)), tmp_path / "mine.txt")
    assert hyflex_py.run(path, max_evals=1).best_known == best


def test_a_library_brings_its_own_rounding(shared_data):
    path = shared_data / "vrptw" / "C1_10_4.vrp"
    assert Clrp().read(path).rounding == "tenths"
    assert Clrp().best_known(Clrp().read(path)) > 0
    assert Clrp().best_known(Clrp(rounding="up").read(path)) is None


def test_a_study_takes_patterns_of_names(shared_data, tmp_path, monkeypatch):
    monkeypatch.setenv("HYFLEX_DATA", str(shared_data))
    (tmp_path / "a.toml").write_text('instances = [{ files = ["prins/coord20-*"] }]\nmax_evals = 1')
    assert len({cell.task.key for cell in cells_of(read_study(tmp_path / "a.toml"))}) == 4
