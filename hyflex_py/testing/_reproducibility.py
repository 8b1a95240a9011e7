"""The requirement that all contracts share: the same seed must give the same run."""

import copy
import pickle
import random
import sys
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


class ConformanceError(AssertionError):
    """A plugin breaks its contract. The message names the plugin and the fault."""


def require_reproducible(title: str, prototype: T, record: Callable[[T, int], object]) -> None:
    """Fail unless `record(plugin, seed)` is the same for two new copies and for a used one."""

    def guarded(plugin: T, seed: int) -> object:
        before = _global_generators()
        outcome = record(plugin, seed)
        after = _global_generators()
        for module, state in before.items():
            if after[module] != state:
                raise ConformanceError(
                    f"{title} uses the global randomness of `{module}`; draw from the run's `rng`"
                )
        return outcome

    used = copy.deepcopy(prototype)
    expected = guarded(used, 1)
    if guarded(copy.deepcopy(prototype), 1) != expected:
        raise ConformanceError(
            f"{title} gave two different runs for one seed: it uses its own generator, the clock "
            "or the order of a set, or state leaks between runs through a class or a module"
        )
    guarded(used, 2)
    if guarded(used, 1) != expected:
        raise ConformanceError(
            f"{title} leaks state between runs: a used object behaves unlike a new one; "
            "set up all that it learns when a run starts"
        )


def _global_generators() -> dict[str, object]:
    states: dict[str, object] = {"random": random.getstate()}
    if numpy_random := sys.modules.get("numpy.random"):
        states["numpy.random"] = pickle.dumps(numpy_random.get_state())
    return states
