"""Measures what the framework costs: a step of the loop, starting up, and compiling.

Run it on an idle machine. The comparison with the alns package needs the `benchmarks` extra.
"""

import argparse
import importlib.util
import os
import statistics
import subprocess
import sys
import tempfile
import time

import hyflex_py
from hyflex_py import FunctionLLH, Kind, Problem, ProblemDomain, Verdict

HYFLEX = (sys.executable, "-m", "hyflex_py")
INSTANCE = "prins/coord100-10-1"
STEPS = 100_000


class Nothing(Problem):
    """Heuristics that do nothing, so that all the time is the framework's."""

    def heuristics(self):
        kinds = [Kind.MUTATION] + [Kind.LOCAL_SEARCH] * 6
        return [
            FunctionLLH(f"empty-{number}", kind, lambda solution, _: (solution, 1))
            for number, kind in enumerate(kinds)
        ]

    def construct(self, rng):
        return 0

    def cost(self, solution):
        return 1.0

    def copy(self, solution, spare=None):
        return solution

    def save(self, solution):
        return {}

    def load(self, data):
        return 0


class Empty(ProblemDomain):
    name = "empty"

    def read(self, path):
        return None

    def example(self):
        return None

    def prepare(self, instance, pool, rng):
        return Nothing()

    def check(self, instance, solution):
        return Verdict(1.0)


def our_step(loop):
    result = hyflex_py.run(domain=Empty, loop=loop, selector="rp", acceptor="am", max_evals=STEPS)
    return 1e6 * result.seconds / result.evaluations


def alns_step():
    from alns import ALNS
    from alns.accept import AlwaysAccept
    from alns.select import RandomSelect
    from alns.stop import MaxIterations

    class Solution:
        def objective(self):
            return 1.0

    solver, steps = ALNS(), STEPS // 10
    solver.add_destroy_operator(lambda solution, _: solution, "destroy")
    solver.add_repair_operator(lambda solution, _: solution, "repair")
    started = time.perf_counter()
    solver.iterate(Solution(), RandomSelect(1, 1), AlwaysAccept(), MaxIterations(steps))
    return 1e6 * (time.perf_counter() - started) / steps


def command_seconds(*arguments):
    started = time.perf_counter()
    subprocess.run([*HYFLEX, *arguments], check=True, capture_output=True)
    return time.perf_counter() - started


def seconds_to_searching(environment=None):
    """From launching `hyflex run` until it has its first solution and says so."""
    started = time.perf_counter()
    with subprocess.Popen(
        [*HYFLEX, "run", "--max-evals", "1"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=environment,
    ) as process:
        lines = [(line, time.perf_counter() - started) for line in process.stderr]
    if process.returncode:
        raise SystemExit("".join(line for line, _ in lines))
    return next(seconds for line, seconds in lines if line.startswith("Searching"))


def first_compile_seconds():
    with tempfile.TemporaryDirectory() as cache:
        return seconds_to_searching({**os.environ, "HYFLEX_CACHE": cache})


def evaluations_a_second(instance):
    result = hyflex_py.run(instance, pool="paper-near", selector="ts", time_limit=2)
    return result.evaluations / result.seconds


def show(title, samples, unit, target=""):
    digits = ",.0f" if unit == "/s" else ".2f"
    median = f"{statistics.median(samples):{digits}} {unit}"
    spread = f"{min(samples):{digits}} to {max(samples):{digits}}"
    print(f"| {title} | {median} | {spread} | {target} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--instance", default=INSTANCE)
    parser.add_argument("--first-compile", action="store_true", help="also time an empty cache")
    options = parser.parse_args()

    # An installed package has its bytecode, so let a checkout keep it too.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

    def sample(measure, *arguments):
        measure(*arguments)  # Fills the caches.
        return [measure(*arguments) for _ in range(options.repeats)]

    print("| Measure | Median | Range | Target |\n|---|---|---|---|")
    for loop in ("ils", "flat"):
        show(f"A step of `{loop}` with `rp` and `am`", sample(our_step, loop), "µs", "≤ 3")
    if importlib.util.find_spec("alns"):
        show("A step of the `alns` package", sample(alns_step), "µs")
    else:
        print("Skipped the alns package, which is not installed.", file=sys.stderr)
    for argument in ("--help", "list"):
        show(f"`hyflex {argument}`", sample(command_seconds, argument), "s", "≤ 0.5")
    show("Start to searching, warm cache", sample(seconds_to_searching), "s", "≤ 1.5")
    try:
        rates = sample(evaluations_a_second, options.instance)
        show(f"Evaluations on {options.instance}, `paper-near`, `ts`", rates, "/s", "≥ 40,000")
    except hyflex_py.InputError as error:
        print(f"Skipped the evaluations: {error}", file=sys.stderr)
    if options.first_compile:
        show("Start to searching, empty cache", [first_compile_seconds()], "s", "≤ 15")


if __name__ == "__main__":
    main()
