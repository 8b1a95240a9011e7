"""Summarises routing studies, and keeps what is worth keeping from them.

    python benchmarks/routing.py STORE [STORE ...]

Prints the mean gap of each configuration on each set and half. A plan that beats its best-known
value goes to benchmarks/records/, and the best plans of the type-w study to type-w.csv there.
"""

from __future__ import annotations

import csv
import json
import statistics
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from hyflex_py.experiments import load_result, load_runs

RECORDS = Path(__file__).parent / "records"
# Best-known values are published rounded, so a smaller lead, in percent, proves nothing.
CLEAR_LEAD = 0.002
Run = dict[str, Any]


def print_gaps(runs: list[Run]) -> None:
    gaps: dict[tuple[str, str], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        if run["gap"] is not None:
            group = run["group"] or "all"
            for name in {group, group.split()[0]}:
                gaps[run["configuration"], name][run["instance"]].append(run["gap"])
    print("| Configuration | Set | Instances | Runs | Mean gap % | Worst instance % |")
    print("|---|---|---|---|---|---|")
    for (configuration, group), by_instance in sorted(gaps.items()):
        means = [statistics.mean(values) for values in by_instance.values()]
        count = sum(map(len, by_instance.values()))
        print(
            f"| {configuration} | {group} | {len(means)} | {count} | {statistics.mean(means):.3f} "
            f"| {max(means):.3f} |"
        )


def keep_records(store: Path, runs: list[Run]) -> None:
    for run in runs:
        path = RECORDS / f"{run['instance']}.json"
        if run["gap"] is None or run["gap"] > -CLEAR_LEAD:
            continue
        if path.exists() and json.loads(path.read_text())["cost"] <= run["cost"]:
            continue
        result = load_result(store, run["run"]).to_dict()
        keys = ("format", "domain", "instance", "cost", "best_known", "solution")
        path.write_text(json.dumps({key: result[key] for key in keys}) + "\n")
        print(f"{path.name}: {run['cost']} against {run['best_known']}")


def keep_type_w(store: Path, runs: list[Run]) -> None:
    best: dict[tuple[str, str], Run] = {}
    for run in sorted(runs, key=lambda run: -run["cost"]):
        best[run["group"], run["instance"]] = run
    with (RECORDS / "type-w.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["set", "instance", "options", "cost", "routes"])
        for (group, instance), run in sorted(best.items()):
            routes = "; ".join(
                f"{route['depot']}: {' '.join(map(str, route['clients']))}"
                for route in load_result(store, run["run"]).to_dict()["solution"]["routes"]
            )
            writer.writerow([group, instance, run["options"], round(run["cost"], 2), routes])


def main(stores: list[Path]) -> None:
    RECORDS.mkdir(exist_ok=True)
    for store in stores:
        runs = load_runs(store)
        if failed := [run for run in runs if run["status"] != "ok"]:
            sys.exit(
                f"{store}: {len(failed)} runs have no solution, such as {failed[0]['instance']}"
            )
        print_gaps(runs)
        keep_records(store, runs)
        if type_w := [run for run in runs if run["study"] == "type-w"]:
            keep_type_w(store, type_w)


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]] or sys.exit(__doc__))
