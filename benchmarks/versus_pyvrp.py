"""Runs the default solver and PyVRP in turn on what both can solve, and prints the gaps.

On Tuzun's instances PyVRP is given the depots of the published solution, which our solver has to
find. Our checker costs both answers. Without a best-known value, gaps are from the better answer.
It takes every file that the data folder has of a set, so fetch only those that you want.
"""

from __future__ import annotations

import argparse
import math
import re
import statistics
from pathlib import Path

import numpy as np

import hyflex_py
from hyflex_clrp import Clrp
from hyflex_clrpspd import Clrpspd
from hyflex_py.core.data.libraries import data_folder
from pyvrp_model import solve_with_pyvrp

UNROUNDED = Clrp(rounding="none")
SETS = {
    "x": ("x/*.vrp", Clrp(), 30),
    "vrpspd": ("vrpspd/[!S]*.vrpspd", Clrpspd(), 30),
    "dethloff": ("vrpspd/SCA*.vrpspd", Clrpspd(), 2),
    "tuzun": ("tuzun/*.dat", Clrp(), 10),
    "homberger-1000": ("homberger-1000/*.vrp", Clrp(rounding="tenths"), 30),
    "mdvrptw": ("mdvrptw/*.vrp", UNROUNDED, 30),
    "hfvrp": ("hfvrp/*.vrp", UNROUNDED, 30),
    "solomon": ("solomon/*.txt", Clrp(), 30),
    "cordeau": ("cordeau/*.txt", Clrp(), 30),
    "cvrplib-real": ("cvrplib-real/*.vrp", UNROUNDED, 30),
    "vrpspd-duration": ("vrpspd/*.vrpspd", Clrpspd(), 30),
}


def published_depots(data: Path, name: str) -> list[int]:
    (path,) = (data / "published-solutions").glob(f"*{name.removeprefix('coord')}.txt")
    return [int(depot) for depot in re.findall(r"Location: (\d+)", path.read_text())]


def compare(data: Path, name: str, seeds: int, seconds: float | None) -> None:
    pattern, domain, usual_seconds = SETS[name]
    seconds, rows = seconds or usual_seconds, []
    for path in sorted(data.glob(pattern)):
        instance = domain.read(path)
        if name.startswith("vrpspd") and instance.is_timed != name.endswith("duration"):
            continue
        depots = list(range(instance.num_depots))
        if name == "tuzun":
            depots = published_depots(data, path.stem)
        ours, theirs = [], []
        for seed in range(1, seeds + 1):
            ours.append(
                hyflex_py.run(path, domain=domain, time_limit=seconds, seed=seed).cost or math.inf
            )
            verdict = domain.check(instance, solve_with_pyvrp(instance, depots, seconds, seed))
            if not verdict.ok:
                print(f"PyVRP's answer for {path.name}: {verdict.violations[0]}")
            theirs.append(verdict.cost if verdict.ok else math.inf)
        best = domain.best_known(instance) or min(*ours, *theirs)
        rows.append([100 * (statistics.mean(costs) / best - 1) for costs in (ours, theirs)])
        print(f"| {path.stem} | {rows[-1][0]:.3f} | {rows[-1][1]:.3f} |", flush=True)
    ours_mean, theirs_mean = np.mean(rows, axis=0)
    print(f"| **{name}**, {seconds:g} s | {ours_mean:.3f} | {theirs_mean:.3f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--data", type=Path, default=data_folder())
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, help="for each run, in place of the set's own")
    arguments = parser.parse_args()
    print("| Instance | hyflex-py gap % | PyVRP gap % |\n|---|---|---|")
    for name in arguments.sets:
        compare(arguments.data, name, arguments.seeds, arguments.seconds)


if __name__ == "__main__":
    main()
