"""The readers and the checker against public files and solutions that others found."""

import csv
import hashlib
import re
import shutil

from attrs import evolve

from hyflex_clrp import Clrp
from hyflex_clrp.checker import check
from hyflex_clrpspd import Clrpspd
from hyflex_py import Catalogue
from hyflex_py.core.run.load import resolve_instance
from support.routing_samples import PRODHON, plan, read


def test_all_published_solutions_cost_what_they_state(shared_data):
    sets = ("prins", "tuzun", "barreto", "schneider")
    files = {path.stem: path for name in sets for path in (shared_data / name).iterdir()}
    solutions = sorted((shared_data / "published-solutions").iterdir())
    assert len(solutions) == 99
    for path in solutions:
        instance, lines = Clrp().read(files[path.stem]), path.read_text().splitlines()
        routes = []
        for line in lines:
            if match := re.match(r"Location: (\d+)", line):
                depot = instance.depot_ids[int(match[1])]
            elif "Route" in line:
                stops = line.partition(")")[2].split()
                routes.append((depot, *(instance.client_ids[int(stop)] for stop in stops)))
        verdict = check(instance, plan(*routes))
        assert verdict.violations == (), path.name
        # The files state six significant digits.
        assert float(f"{verdict.cost:.6g}") == float(f"{float(lines[1]):.6g}"), path.name


def test_published_cvrp_solutions_cost_what_they_state(shared_data):
    solutions = list((shared_data / "cvrp").glob("*.sol"))
    assert solutions
    for path in solutions:
        *lines, last = path.read_text().strip().splitlines()
        routes = [(1, *(int(stop) + 1 for stop in line.split(":")[1].split())) for line in lines]
        verdict = check(Clrp().read(path.with_suffix(".vrp")), plan(*routes))
        assert (verdict.ok, verdict.cost) == (True, float(last.split()[1])), path.name


def test_each_benchmark_is_recognised_and_has_its_best_known_value(shared_data):
    with (shared_data / "best-known.csv").open() as file:
        values = {(r["set"], r["instance"]): float(r["best_known"]) for r in csv.DictReader(file)}
    found = 0
    for name in ("prins", "tuzun", "barreto", "schneider", "akca", "vrpspd", "cvrp"):
        for path in (shared_data / name).iterdir():
            if path.suffix != ".sol" and path.stem != "CMT6X":
                subject = resolve_instance(path)
                assert subject.domain.name == ("clrpspd" if name == "vrpspd" else "clrp")
                value = subject.domain.best_known(subject.instance)
                assert value == values.get((name, path.stem)), path.name
                found += value is not None
    assert found == 30 + 36 + 13 + 20 + 6 + 30 + 5


def test_other_domains_keep_their_files(shared_data):
    for name in ("tsp", "qap", "maxcut", "flowshop"):
        for path in (shared_data / name).iterdir():
            assert Clrp.recognises(path) <= 1 and not Clrpspd.recognises(path), path.name


def test_a_value_follows_the_content_and_not_the_name(shared_data, tmp_path):
    renamed = tmp_path / "mine.txt"
    shutil.copy(shared_data / "prins/coord20-5-1.dat", renamed)
    assert Clrp().best_known(Clrp().read(renamed)) == 54793
    assert Clrp().best_known(read(tmp_path, PRODHON, name="coord20-5-1.dat")) is None
    changed = [Clrp(vehicle_cost=5), Clrp(force_shut="1"), Clrp(rounding="total"), Clrpspd()]
    assert [domain.best_known(domain.read(renamed)) for domain in changed] == [None] * 4


def test_a_value_keyed_by_file_holds_only_for_the_problem_as_read(tmp_path, monkeypatch):
    instance = read(tmp_path, PRODHON)
    table = tmp_path / "catalogue.csv"
    digest = hashlib.sha256(PRODHON.encode()).hexdigest()
    table.write_text(f"library,instance,sha256,best_known\na,b,{digest},123")
    monkeypatch.setattr(Clrp, "catalogue", Catalogue(table))
    assert Clrp().best_known(instance) == 123
    assert Clrp().best_known(evolve(instance, vehicle_cost=8)) is None


def test_all_two_file_instances(shared_data):
    folder = shared_data / "barreto-two-file"
    for path in folder.glob("*Cli*"):
        instance = Clrp(vehicle_capacity=1e7).read(path)
        assert path.name.endswith(f"Cli{instance.num_clients}x{instance.num_depots}")
    perl = Clrp(vehicle_capacity=140)
    assert perl.best_known(perl.read(folder / "Perl83Cli12x2")) == 203.98


def test_or117_is_not_shifted_by_its_extra_columns(shared_data):
    instance = Clrp().read(shared_data / "barreto/coordOr117.dat")
    assert instance.coordinates[[1, 14]].tolist() == [[1182, 970], [1272, 1020]]
    assert (instance.vehicle_capacity, instance.opening_cost[-1]) == (150000, 700)
