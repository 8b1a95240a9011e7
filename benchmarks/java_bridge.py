"""Measures what the bridge to Java costs: the time of a step, and the memory of a long run.

Run it on an idle machine. It needs the `java` and `benchmarks` extras, and the jars.
"""

import argparse
import statistics
import time
from random import Random

import psutil

import hyflex_py
from hyflex_java import jvm
from hyflex_java.catalogue import instances
from hyflex_java.domain import Java
from hyflex_py import Loop, Selector

STEPS = 50_000
# In each subdomain that has one, a heuristic so quick that its time does not drown the bridge's.
QUICK = {
    "knapsack-0": "swap",
    "maxcut-8": "flip",
    "qap-0": "swap",
    "tsp-1": "swap",
    "flowshop-0": "swap",
    "vrp-0": "swap-adjacent",
}
SETTINGS = (0.0, 0.001)


class Repeat(Loop):
    """Copies the first solution and changes the copy, at another intensity each time."""

    default_selector = default_acceptor = None

    def __init__(self, name):
        self.heuristic_name = name

    def run(self, search):
        [heuristic] = (
            candidate
            for candidate in search.state.heuristics
            if candidate.name == self.heuristic_name
        )
        source = search.construct()
        target = search.copy(source)
        started = time.perf_counter()
        for step in range(STEPS):
            search.apply(heuristic, search.copy(source, target), SETTINGS[step % 2])
        self.index = heuristic.index
        self.microseconds = 1e6 * (time.perf_counter() - started) / STEPS


def bare_call(name, index):
    """The same heuristic in a bare loop over JPype, less JPype's time for a call."""
    java = Java().prepare(instances()[name], "full", Random(1)).memory.java
    java.initialiseSolution(0)
    java.setIntensityOfMutation(SETTINGS[0])
    apply, nothing = java.applyHeuristic, java.getNumberOfHeuristics
    times = []
    for call, arguments in ((apply, (index, 0, 1)), (nothing, ())):
        started = time.perf_counter()
        for _ in range(STEPS):
            call(*arguments)
        times.append(1e6 * (time.perf_counter() - started) / STEPS)
    return times[0] - times[1]


def show_steps(repeats):
    print("| Instance | Java's heuristic | Bridge, timed | Bridge, counted | Whole step |")
    print("|---|---|---|---|---|")
    for name, heuristic in QUICK.items():
        samples = []
        for _ in range(repeats + 1):
            timed, counted = Repeat(heuristic), Repeat(heuristic)
            hyflex_py.run(name, loop=timed, time_limit=600)
            hyflex_py.run(name, loop=counted, max_evals=STEPS)
            java = bare_call(name, timed.index)
            steps = (timed.microseconds, counted.microseconds)
            samples.append((java, *(step - java for step in steps), max(steps)))
        medians = (statistics.median(column) for column in zip(*samples[1:], strict=True))
        print(f"| `{name}` | {' | '.join(f'{micros:.1f} µs' for micros in medians)} |", flush=True)


class Weighing(Selector):
    """Chooses uniformly, and notes the memory in use at each fifth of the run."""

    def start(self, state):
        self.readings = []

    def select(self, candidates, state):
        if state.progress >= (len(self.readings) + 1) / 5 - 1e-5:
            runtime = jvm.java_class("java.lang.Runtime").getRuntime()
            runtime.gc()
            heap = runtime.totalMemory() - runtime.freeMemory()
            self.readings.append((state.evaluations, psutil.Process().memory_info().rss, heap))
        return state.rng.choice(candidates)


def show_memory(name, steps):
    selector = Weighing()
    hyflex_py.run(name, loop="flat", selector=selector, acceptor="sa", max_evals=steps)
    print(f"\n| Steps on `{name}` | The process | Java's live heap |\n|---|---|---|")
    for evaluations, resident, heap in selector.readings:
        print(f"| {evaluations:,} | {resident / 1e6:.1f} MB | {heap / 1e6:.2f} MB |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--long-run", default="vrp-4", metavar="INSTANCE")
    parser.add_argument("--steps", type=int, default=1_000_000)
    options = parser.parse_args()
    show_steps(options.repeats)
    show_memory(options.long_run, options.steps)


if __name__ == "__main__":
    main()
