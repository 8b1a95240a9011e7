"""Plans that beat a best-known value, re-costed from the raw files with no project code."""

import json
import math
from pathlib import Path

import pytest

RECORDS = sorted((Path(__file__).parents[3] / "benchmarks" / "records").glob("*.json"))


def read_prodhon(path):
    numbers = iter(map(float, path.read_text().split()))

    def take(count):
        return [next(numbers) for _ in range(count)]

    n, m = map(int, take(2))
    depot_points, client_points = [take(2) for _ in range(m)], [take(2) for _ in range(n)]
    vehicle, capacities, demands, openings = next(numbers), take(m), take(n), take(m)
    route_cost, real = take(2)
    depots = dict(enumerate(zip(depot_points, capacities, openings, strict=True), 1))
    clients = dict(enumerate(zip(client_points, demands, strict=True), 1))
    return depots, clients, vehicle, route_cost, real


def read_schneider(path):
    data = json.loads(path.read_text())
    depots = {
        site["index"]: ((site["x"], site["y"]), site["capacity"], site["costs"])
        for site in data["depots"]
    }
    clients = {
        site["index"]: ((site["x"], site["y"]), site["demand"]) for site in data["customers"]
    }
    return depots, clients, data["vehicle_capacity"], data["vehicle_costs"], False


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_a_record_is_feasible_and_costs_what_it_claims(shared_data, path):
    record = json.loads(path.read_text())
    (source,) = [file for file in shared_data.glob(f"*/{path.stem}.*") if file.suffix != ".txt"]
    read = read_schneider if source.suffix == ".json" else read_prodhon
    depots, clients, vehicle, route_cost, real = read(source)
    routes = record["solution"]["routes"]
    assert sorted(client for route in routes for client in route["clients"]) == sorted(clients)

    cost, loads = route_cost * len(routes), dict.fromkeys(depots, 0)
    for route in routes:
        load = sum(clients[client][1] for client in route["clients"])
        assert load <= vehicle
        loads[route["depot"]] += load
        home = depots[route["depot"]][0]
        stops = [home, *(clients[client][0] for client in route["clients"]), home]
        lengths = map(math.dist, stops, stops[1:])
        cost += sum(length if real else math.ceil(100 * length) for length in lengths)
    assert all(loads[depot] <= capacity for depot, (_, capacity, _) in depots.items())
    cost += sum(opening for depot, (_, _, opening) in depots.items() if loads[depot])
    assert cost == pytest.approx(record["cost"], rel=1e-12)
    assert cost < record["best_known"]
