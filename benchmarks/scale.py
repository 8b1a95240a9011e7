"""Measures how the routing solver scales: python benchmarks/scale.py

Run it on an idle machine. It needs the libraries `prins` and `tuzun`.
"""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import hyflex_py
from hyflex_clrp import Clrp, Instance
from hyflex_clrp.instance.generator import generate
from hyflex_clrp.search.pools.full import SWEEPS
from hyflex_clrp.search.size import LARGE
from hyflex_py import Loop, Search

ROUNDS = 3
SECONDS = 1.5
# Clients, depots and the time limit.
RUNS = ((10_000, 100, 10), (100_000, 200, 10), (100_000, 1, 6), (1_000_000, 1, 30))
Cases = dict[str, tuple[Instance, str]]  # An instance and its domain, by label.


class Strings(Loop):
    """Nothing but string removal at its default temperature."""

    name = "strings"

    def run(self, search: Search) -> None:
        strings = next(
            heuristic for heuristic in search.state.heuristics if heuristic.name == "strings"
        )
        slot = search.construct()
        while True:
            search.apply(strings, slot)


def microseconds_an_iteration(cases: Cases) -> dict[str, float]:
    """The median over rounds in which the cases take turns. Set-up is left out."""
    times: dict[str, list[float]] = {name: [] for name in cases}
    for seed in range(ROUNDS):
        for name, (instance, domain) in cases.items():
            clients = instance.num_clients
            calls = max(1, round(SECONDS / 4e-6 / (SWEEPS * clients)))
            result = hyflex_py.run(
                instance, domain=domain, loop=Strings, max_evals=calls, seed=seed
            )
            searching = result.seconds - result.trace[0].seconds
            times[name].append(1e6 * searching / (calls * SWEEPS * clients))
    return {name: statistics.median(values) for name, values in times.items()}


def compare(title: str, target: str, cases: Cases) -> None:
    (first, base), (second, other) = microseconds_an_iteration(cases).items()
    print(
        f"{title}: {base:.2f} µs an iteration for {first}, {other:.2f} µs for {second}; "
        f"ratio {other / base:.2f} (target {target})"
    )


def command(*arguments: object, cache: str | None = None) -> tuple[str, float, float]:
    """Run `hyflex` afresh. Gives what it printed, its seconds and its peak megabytes."""
    environment = os.environ | ({"HYFLEX_CACHE": cache} if cache else {})
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "hyflex_py", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
        text=True,
    ) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"hyflex {' '.join(map(str, arguments))} failed")
    return printed, time.perf_counter() - began, usage.ru_maxrss / 1024


def first_run() -> None:
    flags = ["--domain", "clrpspd", "--selector", "qs2", "--acceptor", "sa", "--max-evals", "1"]
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (command("run", *flags, cache=cache)[1] for _ in range(2))
    print(f"A run of one evaluation takes {cold:.1f} s with an empty cache, and then {warm:.1f} s")


def large_runs() -> None:
    """Whole commands, from a table of sites to a checked result."""
    hyflex_py.run(generate(LARGE, 1), max_evals=1)  # It compiles.
    for clients, depots, seconds in RUNS:
        with tempfile.TemporaryDirectory() as folder:
            table = Path(folder, "sites.csv")
            command("generate", "--clients", clients, "--depots", depots, "--out", table)
            printed, total, megabytes = command("run", table, "--time-limit", seconds, "--json")
        result = json.loads(printed)
        first = result["trace"][0]
        print(
            f"{clients:,} clients, {depots} depots: feasible after {first['seconds']:.1f} s, and "
            f"{1 - result['cost'] / first['cost']:.2%} cheaper after {result['seconds']:.1f} s; "
            f"{total - result['seconds']:.0f} s more to read and check; {megabytes:,.0f} MB"
        )


def main() -> None:
    first_run()
    large_runs()
    sizes = {f"{count} clients": (generate(count, count // 100), "clrp") for count in (600, 6000)}
    compare("Size", "at most 2", sizes)
    for name in ("prins/coord200-10-1", "tuzun/coordP121112"):
        instance = Clrp().read(Clrp.locate(name))
        domains = {domain: (instance, domain) for domain in ("clrp", "clrpspd")}
        compare(f"Pickups on {name}", "at most 2", domains)
    for clients, depots in ((20, 5), (1000, 30), (10_000, 100), (20_000, 1000)):
        instance = generate(clients, depots)
        overruns = [hyflex_py.run(instance, time_limit=limit).seconds - limit for limit in (1, 3)]
        print(f"Time limits of 1 and 3 s at {clients} clients: overrun {max(overruns):.3f} s")


if __name__ == "__main__":
    main()
