import numpy as np
import pytest
from click.testing import CliRunner

from hyflex_clrp.checker import check
from hyflex_clrp.instance.generator import generate
from hyflex_clrp.instance.hashes import problem_hash
from hyflex_py.cli.app import hyflex
from hyflex_py.core.run.load import resolve_instance
from support.routing_samples import plan, write


def command(*arguments):
    return CliRunner().invoke(hyflex, ["generate", *map(str, arguments)])


def test_the_seed_decides_the_instance():
    first, again, other = (problem_hash(generate(20, 3, seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(("clients", "depots"), [(1, 1), (3, 5), (40, 4)])
def test_even_the_tightest_instance_has_a_solution(clients, depots):
    instance = generate(clients, depots, pickups=True, capacity_ratio=1, vehicle_capacity=8)
    routes = [(f"D{client % depots + 1}", client + 1) for client in range(clients)]
    assert check(instance, plan(*routes)).ok


def test_clusters_bring_neighbours_closer():
    def spacing(layout):
        return np.sort(generate(200, 1, layout=layout).cost_matrix())[:, 1].mean()

    assert spacing("clustered") < 0.7 * spacing("uniform")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_files_read_back_as_the_same_problem(tmp_path, suffix):
    sites, matrix = tmp_path / f"sites{suffix}", tmp_path / f"km{suffix}"
    result = command("--clients", 9, "--pickups", "--out", sites, "--matrix-out", matrix)
    assert result.exit_code == 0
    instance = resolve_instance(sites, options={"matrix": matrix}).instance
    assert problem_hash(instance) == problem_hash(generate(9, 10, pickups=True, asymmetric=True))
    assert (instance.matrix != instance.matrix.T).any()


def test_without_a_file_the_table_is_printed(tmp_path):
    path = write(tmp_path / "printed", command("--layout", "clustered").stdout)
    expected = generate(100, 10, layout="clustered")
    assert problem_hash(resolve_instance(path).instance) == problem_hash(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--clients 0", "at least one client"),
        ("--clients 999999999", "limit is 1,000,000"),
        ("--layout clusterd", "Did you mean 'clustered'"),
        ("--capacity-ratio nan", "capacity ratio must be"),
        ("--vehicle-cost -1", "must not be negative"),
        ("--out a.pdf", ".csv, .xlsx, .dat"),
        ("--out a.dat --pickups", "no pickups"),
        ("--out a.csv --matrix-out a.csv", "different files"),
    ],
)
def test_bad_requests_write_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    result = command(*arguments.split())
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr
