"""Checks the bench itself: do its intervals hold the truth, and does it catch a stuck selector?

    python benchmarks/bench_calibration.py

Uniform choice, written anew, has a true speed-up of 1. So about 19 of 20 intervals should hold 1.
"""

import argparse
import time
from collections.abc import Sequence

import hyflex_py
from hyflex_py import Heuristic, Selector, State


class Uniform(Selector):
    name = "uniform-anew"

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        return candidates[int(state.rng.random() * len(candidates))]


class Stuck(Selector):
    name = "stuck"

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        return candidates[0]


def measure(selector: Selector, seed: int, half: str) -> tuple[float, float]:
    started = time.perf_counter()
    result = hyflex_py.bench(selector, seed=seed, half=half, progress=False)
    low, high = result.interval
    print(
        f"{selector.name}, seed {seed}: {result.speedup:.3f} ({low:.3f} to {high:.3f}) "
        f"in {time.perf_counter() - started:.0f} s",
        flush=True,
    )
    return low, high


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--half", default="training")
    args = parser.parse_args()
    measure(Stuck(), 1, args.half)
    intervals = [measure(Uniform(), seed, args.half) for seed in range(1, args.seeds + 1)]
    held = sum(low <= 1 <= high for low, high in intervals)
    print(f"{held} of {len(intervals)} intervals hold 1.")


if __name__ == "__main__":
    main()
