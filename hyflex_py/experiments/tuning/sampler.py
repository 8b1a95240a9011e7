"""Draws the settings to try from Optuna's TPE sampler, and never the same one twice."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from random import Random
from typing import Any

from hyflex_py.experiments.tuning.space import Dimension, SearchSpace, Setting

RANDOM_TRIALS = 8
# A range of up to this many integers is gone through like a list of choices.
FEW_VALUES = 16
# Optuna may keep proposing its favourite. After this many repeats, settings are drawn at random.
MAX_REPEATS = 3
MAX_DRAWS = 100


class Sampler:
    """A seeded source of settings, which takes the same steps when it is told the same scores."""

    def __init__(self, optuna: Any, space: SearchSpace) -> None:
        sampler = optuna.samplers.TPESampler(seed=1, n_startup_trials=RANDOM_TRIALS)
        self._study = optuna.create_study(sampler=sampler)
        self.tell = self._study.tell  # It takes a trial and its score, of which lower is better.
        self._discarded = optuna.trial.TrialState.FAIL
        self._dimensions, self._rng = space.dimensions, Random(1)
        self._tried = [tuple(space.defaults[dimension.name] for dimension in self._dimensions)]
        self._untried = {
            dimension.name: self._rng.sample(values, len(values))
            for dimension in self._dimensions
            if (values := dimension.values) and (dimension.choices or not values[FEW_VALUES:])
        }

    def ask(self, count: int) -> list[tuple[Any, Setting]]:
        """Return this many of Optuna's trials with their settings, or fewer if no more are left."""
        return list(itertools.islice(iter(self._propose, None), count))

    def _propose(self) -> tuple[Any, Setting] | None:
        for fixed in self._attempts():
            if fixed:
                self._study.enqueue_trial(fixed)
            trial = self._study.ask()
            setting = {dimension.name: dimension.suggest(trial) for dimension in self._dimensions}
            if tuple(setting.values()) not in self._tried:
                self._tried.append(tuple(setting.values()))
                return trial, setting
            self._study.tell(trial, state=self._discarded)
        return None

    def _attempts(self) -> Iterator[dict[str, Any]]:
        """Yield the parameters to fix in each attempt at a new setting. Optuna chooses the rest."""
        while any(self._untried.values()):
            yield {name: values.pop() for name, values in self._untried.items() if values}
        yield from itertools.repeat({}, MAX_REPEATS)
        dimensions = self._dimensions
        names = [dimension.name for dimension in dimensions]
        for _ in range(MAX_DRAWS):
            drawn = [dimension.draw(self._rng) for dimension in dimensions]
            if tuple(map(Dimension.value_at, dimensions, drawn)) not in self._tried:
                yield dict(zip(names, drawn, strict=True))
        # So few settings are left that the space is small enough to enumerate.
        for values in itertools.product(*(dimension.values for dimension in dimensions)):
            if values not in self._tried:
                yield dict(zip(names, values, strict=True))
