"""Runs the default solver and PyVRP in turn on what both can solve, and prints the gaps.

PyVRP needs whole numbers, so real costs and loads are scaled by 1000, as its "exact" rounding
does. It has its default settings, a free fleet, and no statistics. On Tuzun's instances it is given
the depots of the published solution, which our solver has to find. Our checker costs both answers.
"""

from __future__ import annotations

import argparse
import re
import statistics
from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import hyflex_py
from hyflex_clrp import Clrp, Instance
from hyflex_clrpspd import Clrpspd

SCALE = 1000
SETS = {
    "cvrp": ("cvrp/*.vrp", Clrp, 30),
    "vrpspd": ("vrpspd/[!S]*.vrpspd", Clrpspd, 30),
    "dethloff": ("vrpspd/SCA*.vrpspd", Clrpspd, 2),
    "tuzun": ("tuzun/*.dat", Clrp, 10),
}


def published_depots(data: Path, name: str) -> list[int]:
    (path,) = (data / "published-solutions").glob(f"*{name.removeprefix('coord')}.txt")
    return [int(depot) for depot in re.findall(r"Location: (\d+)", path.read_text())]


def solve_with_pyvrp(instance: Instance, depots: list[int], seconds: float, seed: int) -> Any:
    count = instance.num_clients
    sites = [*depots, *range(instance.num_depots, instance.num_depots + count)]
    costs = instance.cost_matrix()[np.ix_(sites, sites)]
    pickup = np.zeros(count) if instance.pickup is None else instance.pickup
    whole = all(np.array_equal(it, it.round()) for it in (costs, instance.delivery, pickup))
    scale = 1 if whole else SCALE
    points = (
        np.zeros((len(sites), 2)) if instance.coordinates is None else instance.coordinates[sites]
    )
    distances = (costs * scale).round().astype(np.int64)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(*point) for point in points.tolist()],
        clients=[
            pyvrp.Client(len(depots) + client, [round(scale * taken)], [round(scale * given)])
            for client, (taken, given) in enumerate(zip(instance.delivery, pickup, strict=True))
        ],
        depots=[pyvrp.Depot(depot) for depot in range(len(depots))],
        vehicle_types=[
            pyvrp.VehicleType(
                count,
                [round(scale * instance.vehicle_capacity)],
                start_depot=depot,
                end_depot=depot,
                fixed_cost=round(scale * instance.vehicle_cost),
            )
            for depot in range(len(depots))
        ],
        distance_matrices=[distances],
        duration_matrices=[np.zeros_like(distances)],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    routes = [
        {
            "depot": instance.depot_ids[depots[route.start_depot()]],
            "clients": [instance.client_ids[stop.idx] for stop in route if stop.is_client()],
        }
        for route in best.routes()
    ]
    return {"routes": routes}


def compare(data: Path, name: str, seeds: int, seconds: float | None) -> None:
    pattern, domain_class, usual_seconds = SETS[name]
    domain, seconds, rows = domain_class(), seconds or usual_seconds, []
    for path in sorted(data.glob(pattern)):
        try:
            instance = domain.read(path)
        except hyflex_py.InputError:  # A limit on duration, which we do not model.
            continue
        if (best_known := domain.best_known(instance)) is None:
            continue
        depots = published_depots(data, path.stem) if instance.num_depots > 1 else [0]
        ours, theirs = [], []
        for seed in range(1, seeds + 1):
            ours.append(hyflex_py.run(path, time_limit=seconds, seed=seed).cost)
            verdict = domain.check(instance, solve_with_pyvrp(instance, depots, seconds, seed))
            if not verdict.ok:
                raise SystemExit(f"PyVRP's answer for {path.name}: {verdict.violations[0]}")
            theirs.append(verdict.cost)
        rows.append([100 * (statistics.mean(costs) / best_known - 1) for costs in (ours, theirs)])
        print(f"| {path.stem} | {rows[-1][0]:.3f} | {rows[-1][1]:.3f} |", flush=True)
    ours_mean, theirs_mean = np.mean(rows, axis=0)
    print(f"| **{name}**, {seconds:g} s | {ours_mean:.3f} | {theirs_mean:.3f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--data", type=Path, default=Path(__file__).parent / "data")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, help="for each run, in place of the set's own")
    arguments = parser.parse_args()
    print("| Instance | hyflex-py gap % | PyVRP gap % |\n|---|---|---|")
    for name in arguments.sets:
        compare(arguments.data, name, arguments.seeds, arguments.seconds)


if __name__ == "__main__":
    main()
