"""Runs FILO2 and the default solver in turn on large CVRP files, and prints the gaps.

FILO2 (Accorsi and Vigo 2024, github.com/acco93/filo2) has no time limit. It runs for a number of
iterations, and our solver gets the time that it took. Our checker costs both answers.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import hyflex_py
from hyflex_clrp import Clrp

FILES = ("X-n1001-k43", "Leuven1", "Antwerp2", "Ghent1", "Flanders2")


def path_of(name: str) -> Path:
    if path := Path(name) if Path(name).is_file() else Clrp.locate(name):
        return path
    raise SystemExit(f"{name} is no file, and no benchmark that `hyflex fetch` has brought")


def run_filo2(program: Path, path: Path, iterations: int, seed: int) -> tuple[float, float]:
    """The cost of its solution, and its seconds."""
    with tempfile.TemporaryDirectory() as folder:
        flags = ("--outpath", f"{folder}/", "--coreopt-iterations", iterations, "--seed", seed)
        began = time.perf_counter()
        subprocess.run([program, path, *map(str, flags)], check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - began
        (solution,) = Path(folder).glob("*.sol")
        domain = Clrp()
        instance = domain.read(path)
        verdict = domain.check(instance, domain.read_solution(instance, solution))
    if not verdict.ok:
        raise SystemExit(f"FILO2's answer for {path.name}: {verdict.violations[0]}")
    return verdict.cost, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="FILO2's executable")
    parser.add_argument("files", nargs="*", default=FILES, help="paths or benchmarks' names")
    parser.add_argument("--iterations", type=int, default=60_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if not arguments.program.is_file():
        parser.error(f"{arguments.program} does not exist")
    print("| File | Clients a route | Seconds | FILO2 | hyflex-py |\n|---|---|---|---|---|")
    gaps = []
    for path in [path_of(name) for name in arguments.files]:
        theirs, seconds = run_filo2(
            arguments.program.resolve(), path, arguments.iterations, arguments.seed
        )
        ours = hyflex_py.run(path, time_limit=seconds, seed=arguments.seed)
        best = ours.best_known or min(theirs, ours.cost)
        gaps.append([100 * (cost / best - 1) for cost in (theirs, ours.cost)])
        length = statistics.fmean(len(route["clients"]) for route in ours.solution["routes"])
        cells = " | ".join(f"{gap:.2f}" for gap in gaps[-1])
        print(f"| {path.stem} | {length:.0f} | {seconds:.0f} | {cells} |", flush=True)
    means = " | ".join(f"{statistics.fmean(column):.2f}" for column in zip(*gaps, strict=True))
    print(f"| Mean | | | {means} |")


if __name__ == "__main__":
    main()
