"""Prints, as Markdown, how the four classic domains compare with published results.

    hyflex experiment benchmarks/studies/classic-optima.toml
    hyflex experiment benchmarks/studies/classic-medians.toml
    python benchmarks/classic.py

Exits 1 if a run has failed, or has undercut an optimum.
"""

from __future__ import annotations

import argparse
import csv
import math
import statistics
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from hyflex_py import HyflexError
from hyflex_py.experiments import load_result, load_runs

HERE = Path(__file__).parent
Run = dict[str, Any]


def runs_by_instance(store: Path, study: str) -> dict[tuple[str, str], list[Run]]:
    grouped = defaultdict(list)
    for run in load_runs(store, study):
        if run["status"] != "ok":
            sys.exit(f"{run['instance']}, seed {run['seed']}: {run['error'] or run['status']}")
        grouped[run["domain"], run["instance"]].append(run)
    return dict(grouped)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for cells in (columns, ["---"] * len(columns), *rows):
        print("|", " | ".join(map(str, cells)), "|")
    print()


def shown(cost: float) -> str:
    return f"{cost:,.1f}".removesuffix(".0")


def print_optima(store: Path) -> None:
    rows = []
    for (domain, instance), runs in runs_by_instance(store, "classic-optima").items():
        optimum = runs[0]["best_known"]
        if any(run["cost"] < optimum for run in runs):
            sys.exit(f"{instance}: a run undercuts the optimum {optimum}")
        hits = [run for run in runs if run["cost"] == optimum]
        seconds = [load_result(store, run["run"]).trace[-1].seconds for run in hits]
        slowest = f"{math.ceil(max(seconds) * 100) / 100:.2f}" if hits else ""
        rows.append((domain, instance, shown(optimum), f"{len(hits)} of {len(runs)}", slowest))
    print_table(("Domain", "Instance", "Optimum", "Runs that reach it", "Within (s)"), rows)


def print_medians(store: Path, published: Path) -> None:
    """The published medians have one decimal, so ours are rounded alike before comparing."""
    grouped = runs_by_instance(store, "classic-medians")
    rows = []
    for row in csv.DictReader(published.read_text(encoding="utf-8").splitlines()):
        domain, instance = row.pop("set"), row.pop("instance")
        if not (runs := grouped.get((domain, instance))):
            rows.append((domain, instance, 0, "", "", "", "not run"))
            continue
        sign = -1 if runs[0]["maximise"] else 1
        ours = round(statistics.median(run["cost"] for run in runs), 1)
        method = min(row, key=lambda name: sign * float(row[name]))
        theirs = float(row[method])
        outcome = "equal" if ours == theirs else "better" if sign * (ours - theirs) < 0 else "worse"
        limit, rival = f"{runs[0]['time_limit']:g}", f"{shown(theirs)} ({method})"
        rows.append((domain, instance, len(runs), limit, shown(ours), rival, outcome))
    columns = ("Domain", "Instance", "Runs", "Seconds", "Median", "Best HyFlex median", "Ours is")
    print_table(columns, rows)
    better, equal = (sum(row[-1] == word for row in rows) for word in ("better", "equal"))
    print(f"Better on {better} and equal on {equal} of {len(rows)} instances.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for name in ("optima", "medians"):
        store = HERE / "studies" / f"classic-{name}.sqlite"
        parser.add_argument(f"--{name}", type=Path, default=store, help="that study's store")
    parser.add_argument("--published", type=Path, default=HERE / "data" / "hyflex-medians.csv")
    arguments = parser.parse_args()
    try:
        print_optima(arguments.optima)
        print_medians(arguments.medians, arguments.published)
    except (HyflexError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
