"""Scores every shipped selector on the bench, and prints the manual's table.

python benchmarks/bench_selectors.py
"""

import argparse

import hyflex_py
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.experiments import Speedup


def cell(score: Speedup) -> str:
    if score.bound:
        return {"lower": f"≥ {score.value:.2g}", "upper": f"≤ {score.value:.2g}"}.get(
            score.bound, "?"
        )
    return f"{score.value:.2f} ({score.low:.2f}–{score.high:.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--half", default="training")
    half = parser.parse_args().half
    names = [entry.name for entry in registry_for().of("selector") if entry.shipped]
    results = [hyflex_py.bench(name, half=half) for name in names]
    print("| Selector | Speed-up | Polluted pools | Short budgets | µs |")
    print("|---" * 5 + "|")
    for result in sorted(results, key=lambda result: -result.speedup):
        scores = result.scores
        suites = map(cell, (scores.overall, scores.polluted, scores.short))
        time = f"{1e6 * result.usage.seconds_per_choice:.0f}"
        print(f"| {' | '.join((f'`{result.strategy}`', *suites, time))} |")


if __name__ == "__main__":
    main()
