"""Prints, as Markdown, the points in CHeSC 2011 of `auto` and its rivals on this machine.

    for study in chesc-rivals chesc-twice; do
        hyflex experiment benchmarks/studies/$study.toml
    done
    python benchmarks/chesc.py benchmarks/studies/chesc-*.sqlite

Each strategy is entered alone, and then set against `auto` by instance. As in `hyflex chesc`, a
best after the limit is ignored, and a failed run counts as worse than any other.
"""

from __future__ import annotations

import math
import sys
from pathlib import Path
from statistics import median

from cross_domain import Costs, head_to_head
from hyflex_chesc import score
from hyflex_chesc.entry import cost_in_time
from hyflex_py import HyflexError
from hyflex_py.experiments import load_result, load_runs
from markdown_table import print_table


def load(stores: list[Path]) -> Costs:
    costs: Costs = {}
    for store in stores:
        for run in load_runs(store):
            cost, seconds = math.inf, run["time_limit"]
            if run["status"] == "ok":
                cost = cost_in_time(load_result(store, run["run"]).trace, seconds)
            entrants = costs.setdefault((run["domain"], run["group"], run["instance"]), {})
            entrants.setdefault(f"`{run['configuration']}`, {seconds:g} s", {})[run["seed"]] = cost
    return costs


def print_points(costs: Costs) -> None:
    names = list(dict.fromkeys(name for entrants in costs.values() for name in entrants))
    if short := [key[-1] for key, entrants in costs.items() if len(entrants) < len(names)]:
        raise HyflexError(f"Not every entrant has run on {short[0]}")
    standings = []
    for name in names:
        medians = {key[-1]: median(entrants[name].values()) for key, entrants in costs.items()}
        standings += [standing for standing in score(medians, name) if standing.name == name]
    ours = next((name for name in names if name.startswith("`auto`")), names[0])
    rows = (
        (
            standing.name,
            f"{standing.points:.1f}",
            str(standing.place),
            *(f"{round(own.points, 1):g}" for own in standing.domains.values()),
            *(head_to_head(costs, ours, standing.name) if standing.name != ours else ("", "")),
        )
        for standing in sorted(standings, key=lambda standing: -standing.points)
    )
    domains = (f"`{domain}`" for domain in standings[0].domains)
    print_table(("Entrant", "Points", "Place", *domains, f"{ours} against it", "p"), rows)


if __name__ == "__main__":
    try:
        print_points(load([Path(argument) for argument in sys.argv[1:]] or sys.exit(__doc__)))
    except HyflexError as error:
        sys.exit(str(error))
