"""Prints, as Markdown, how the classic domains compare with published results.

    python benchmarks/generated.py
    for study in optima medians files; do
        hyflex experiment benchmarks/studies/classic-$study.toml
    done
    python benchmarks/classic.py

A study without a store is left out. It exits 1 if a run has failed, or has undercut an optimum.
"""

from __future__ import annotations

import argparse
import csv
import math
import statistics
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from hyflex_chesc.published import COMPETITION, STUDY, later_methods, published_medians
from hyflex_py import HyflexError
from hyflex_py.experiments import load_result, load_runs
from markdown_table import print_table

HERE = Path(__file__).parent
Run = dict[str, Any]


def runs_by_instance(store: Path, study: str) -> dict[tuple[str, str], list[Run]]:
    grouped = defaultdict(list)
    for run in load_runs(store, study):
        if run["status"] != "ok":
            sys.exit(f"{run['instance']}, seed {run['seed']}: {run['error'] or run['status']}")
        grouped[run["domain"], run["instance"]].append(run)
    return dict(grouped)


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


def print_files(store: Path) -> None:
    """Each median beside the best of any method in HyFlex's three published tables."""
    tables = (published_medians(COMPETITION), published_medians(STUDY), later_methods())
    rows, behind = [], []
    for (_, instance), runs in runs_by_instance(store, "classic-files").items():
        sign = -1 if runs[0]["maximise"] else 1
        theirs = [
            method[instance] for table in tables for method in table.values() if instance in method
        ]
        cells = [f"{sign * min(theirs):,.7g}" if theirs else ""]
        for name in ("default", "auto"):
            own = [run for run in runs if run["configuration"] == name]
            ours = statistics.median(sign * run["cost"] for run in own)
            is_proved = ours == min(sign * run["cost"] for run in runs) and any(
                load_result(store, run["run"]).stopped in ("optimal", "target") for run in runs
            )
            cells.append(f"{sign * ours:,.7g}{'*' * is_proved}")
            behind += [f"{name} on {instance}"] * (ours > min(theirs, default=math.inf) + 1e-12)
        rows.append((instance, *cells))
    print_table(("Instance", "Best HyFlex median", "Default", "`auto`"), rows)
    print(f"* is optimal. Behind the best median: {', '.join(behind) or 'none'}.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for name in ("optima", "medians", "files"):
        store = HERE / "studies" / f"classic-{name}.sqlite"
        parser.add_argument(f"--{name}", type=Path, default=store, help="that study's store")
    parser.add_argument("--published", type=Path, default=HERE / "data" / "hyflex-medians.csv")
    arguments = parser.parse_args()
    tables = {
        arguments.optima: print_optima,
        arguments.medians: lambda store: print_medians(store, arguments.published),
        arguments.files: print_files,
    }
    try:
        for store, show in tables.items():
            if store.exists():
                show(store)
            else:
                print(f"There is no {store}.", file=sys.stderr)
    except (HyflexError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
