"""Against the public benchmark files."""

import csv

import pytest

import hyflex_py
from hyflex_tsp.domain import Tsp
from support.classic_cases import CASES

DOMAINS = {name: domain for name, (domain, _) in CASES.items()}


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("tsp/berlin52.tsp", 7542),
        ("tsp/att48.tsp", 10628),
        ("tsp/gr17.tsp", 2085),
        ("tsp/gr96.tsp", 55209),
        ("tsp/bayg29.tsp", 1610),
        ("tsp/si175.tsp", 21407),
        ("atsp/br17.atsp", 39),
        ("atsp/ftv70.atsp", 1950),
        ("atsp/kro124p.atsp", 36230),
        ("chesc/sat/instance_n3_i3_pp.cnf", 0),
        ("chesc/binpacking/triples1002_instance1.txt", 0),
        ("chesc/knapsack/1.kp", 1263861),
        ("qap/nug12.dat", 578),
        ("qap/bur26a.dat", 5426670),
        ("qap/tai30b.dat", 637117113),
        ("flowshop/ta001.fsp", 1278),
    ],
)
def test_the_published_optimum_is_reached(shared_data, name, optimum):
    result = hyflex_py.run(shared_data / name, max_evals=1000 if "qap" in name else 150)
    assert result.cost == result.best_known == optimum


def claimants(path):
    return {domain.name for domain in DOMAINS.values() if domain.recognises(path)}


def test_each_file_is_claimed_by_its_own_domain_alone(shared_data):
    folders = [path for path in shared_data.iterdir() if path.is_dir()]
    for folder in (
        *folders,
        *(shared_data / "chesc" / name for name in ("sat", "binpacking", "knapsack")),
    ):
        files = sorted(path for path in folder.iterdir() if path.is_file())
        owner = {DOMAINS[folder.name].name} if folder.name in DOMAINS else set()
        for path in files[: None if owner else 8]:
            assert claimants(path) == owner, path


def test_best_known_values_are_those_of_the_table(shared_data):
    for row in csv.DictReader((shared_data / "best-known.csv").read_text().splitlines()):
        if domain := DOMAINS.get(row["set"]):
            (path,) = (shared_data / row["set"]).glob(f"{row['instance']}.*")
            assert domain.best_known(domain.read(path)) == int(row["best_known"]), path


def test_best_known_values_follow_content_and_not_names(shared_data, tmp_path):
    text = (shared_data / "tsp/berlin52.tsp").read_text()
    renamed, changed = tmp_path / "other.txt", tmp_path / "berlin52.tsp"
    renamed.write_text(text.replace("berlin52", "other").replace(".0", ""))
    changed.write_text(text.replace("565.0", "566.0"))
    assert Tsp().best_known(Tsp().read(renamed)) == 7542
    assert Tsp().best_known(Tsp().read(changed)) is None
    assert Tsp().best_known(Tsp(distance="euclidean").read(renamed)) is None
