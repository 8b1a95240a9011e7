"""Fits the effort model of Java's heuristics to measured times, and shows how accurate it is.

Run `hyflex experiment benchmarks/studies/java-effort.toml --jobs 1` first.
"""

import argparse
from collections import defaultdict
from pathlib import Path
from random import Random

import numpy as np
from scipy.optimize import minimize

from hyflex_java import SUBDOMAINS, effort_model
from hyflex_java.catalogue import instances
from hyflex_java.problem import JavaProblem
from hyflex_py import Kind, Loop
from hyflex_py.experiments import load_result, load_runs

FACTORS = ("constant", "size", "intensity", "depth", "change")
# Java compiles a heuristic during its first calls.
FIRST_CALLS_SHARE = 0.15
# Pulls the powers towards 0, where there are few calls to go by.
RIDGE = 0.1
HIGHEST_POWER = 3


class Survey(Loop):
    """An iterated local search that tries every heuristic at all sorts of settings."""

    name = "survey"
    default_selector = default_acceptor = None

    def run(self, search):
        rng, climbers = search.state.rng, search.of_kind(Kind.LOCAL_SEARCH)
        others = [heuristic for heuristic in search.state.heuristics if heuristic not in climbers]

        def setting():
            return rng.random() ** 2

        incumbent, _, partner = (search.construct() for _ in range(3))
        while True:
            for heuristic in rng.sample(others, len(others)):
                candidate = search.copy(incumbent)
                search.apply(heuristic, candidate, setting(), partner, depth=setting())
                for _ in range(2):
                    search.apply(rng.choice(climbers), candidate, setting())
                if candidate.cost <= incumbent.cost:
                    incumbent, partner = candidate, incumbent
            if rng.random() < 0.05:
                partner = search.construct()


def calls_of(store, record):
    """For each heuristic, rows of its factors' logarithms and, last, its measured effort."""
    log = load_result(store, record["run"]).steps
    size = effort_model.size_of(instances()[record["instance"]])
    durations = np.diff(log["seconds"], prepend=np.nan) * effort_model.EFFORT_PER_SECOND
    calls = defaultdict(list)
    for at, name in enumerate(log["heuristic"]):
        if name == "construct":
            factors, effort = (1, 1, 1), durations[at] if at else None
        else:
            settings = (
                effort_model.SETTING_OFFSET + log[key][at] for key in ("intensity", "depth")
            )
            change = effort_model.relative_change(log["before"][at], log["after"][at])
            overhead = Survey.call_effort + effort_model.CALL_OVERHEAD
            factors, effort = (*settings, change), log["effort"][at] - overhead
        if effort:
            calls[name].append([1.0, np.log(size), *np.log(factors), effort])
    kept = {name: rows[int(FIRST_CALLS_SHARE * len(rows)) :] for name, rows in calls.items()}
    return {name: np.array(rows) for name, rows in kept.items()}


def fit(samples, used):
    """Gamma regression, so that the mean effort is right. No instance counts for over 50 calls."""
    rows = np.concatenate(samples)
    weights = np.concatenate([np.full(len(sample), min(1, 50 / len(sample))) for sample in samples])
    centre = rows[:, 1:-1].mean(axis=0)
    factors, logs = rows[:, 1:-1] - centre, np.log(rows[:, -1])

    def loss(values):
        errors = logs - values[0] - factors @ values[1:]
        return weights @ (np.exp(errors) - errors) + RIDGE * values[1:] @ values[1:]

    bounds = [(None, None), *((0, HIGHEST_POWER * applies) for applies in used)]
    start = [np.log(rows[:, -1].mean()), 0, 0, 0, 0]
    constant, *powers = minimize(loss, start, method="L-BFGS-B", bounds=bounds).x
    return [constant - centre @ powers, *powers]


def factors_used(subdomain):
    """Which factors apply to each heuristic: only the settings that Java reads."""
    heuristics = JavaProblem(instances()[f"{subdomain}-0"], Random(0)).heuristics()
    used = {heuristic.name: [1, *map(bool, heuristic.settings), 1] for heuristic in heuristics}
    return {**used, "construct": [1, 0, 0, 0]}


def write_models(runs):
    rows = [("subdomain", "heuristic", *FACTORS)]
    for subdomain in SUBDOMAINS:
        own = [calls for record, calls in runs if record["subdomain"] == subdomain]
        for name, used in factors_used(subdomain).items():
            powers = fit([calls[name] for calls in own if name in calls], used)
            rows.append((subdomain, name, *(f"{power:z.3f}" for power in powers)))
    Path(effort_model.__file__).with_suffix(".csv").write_text(
        "".join(f"{','.join(row)}\n" for row in rows)
    )


def show_fairness(runs):
    print(
        "| Instance | Tariff over time | Share misplaced | By a count of calls |\n|---|---|---|---|"
    )
    for record, calls in runs:
        models = effort_model.effort_models(instances()[record["instance"]])
        charged, measured, counts = [], [], []
        for name, rows in calls.items():
            own = models[name]
            powers = (own.intensity, own.depth, own.change)
            charged.append(own.scale * np.exp(rows[:, 2:-1] @ powers).sum())
            measured.append(rows[:, -1].sum())
            counts.append(len(rows))
        # The share of the budget that is charged to another heuristic than the one that took it.
        shares = [np.array(amounts) / sum(amounts) for amounts in (measured, charged, counts)]
        errors = " | ".join(f"{abs(share - shares[0]).sum() / 2:.0%}" for share in shares[1:])
        print(f"| `{record['instance']}` | {sum(charged) / sum(measured):.2f} | {errors} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store", type=Path)
    parser.add_argument(
        "--write", action="store_true", help="replace the package's effort_model.csv"
    )
    options = parser.parse_args()
    runs = [(record, calls_of(options.store, record)) for record in load_runs(options.store)]
    if options.write:
        write_models([run for run in runs if run[0]["group"] == "fitted"])
    show_fairness([run for run in runs if run[0]["group"] == "held out"])


if __name__ == "__main__":
    main()
