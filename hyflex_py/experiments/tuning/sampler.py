"""Draws the settings to try from Optuna, and never one twice."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from random import Random
from typing import Any

from hyflex_py.experiments.tuning.space import Dimension, Setting, Space

RANDOM_TRIALS = 8
# A range of up to so many whole numbers is gone through like a list.
FEW_VALUES = 16
# Optuna may keep proposing its favourite. After so many repeats, a setting is drawn at random.
MOST_REPEATS = 3
MOST_DRAWS = 100


class Proposals:
    """They are seeded, so from the same scores they take the same steps."""

    def __init__(self, optuna: Any, space: Space) -> None:
        sampler = optuna.samplers.TPESampler(seed=1, n_startup_trials=RANDOM_TRIALS)
        self._study = optuna.create_study(sampler=sampler)
        self._discarded = optuna.trial.TrialState.FAIL
        self._dimensions, self._rng = space.dimensions, Random(1)
        self._tried = [tuple(space.untuned[dimension.name] for dimension in self._dimensions)]
        self._untried = {
            dimension.name: self._rng.sample(values, len(values))
            for dimension in self._dimensions
            if (values := dimension.values) and (dimension.choices or not values[FEW_VALUES:])
        }

    def ask(self) -> tuple[Any, Setting] | None:
        """Optuna's trial and its setting. None once every setting has been tried."""
        for fixed in self._candidates():
            if fixed:
                self._study.enqueue_trial(fixed)
            trial = self._study.ask()
            setting = {dimension.name: dimension.suggest(trial) for dimension in self._dimensions}
            if tuple(setting.values()) not in self._tried:
                self._tried.append(tuple(setting.values()))
                return trial, setting
            self._study.tell(trial, state=self._discarded)
        return None

    def tell(self, trial: Any, score: float) -> None:
        self._study.tell(trial, score)

    def _candidates(self) -> Iterator[dict[str, Any]]:
        """The parameters to fix in each attempt. Optuna chooses the rest."""
        while any(self._untried.values()):
            yield {name: values.pop() for name, values in self._untried.items() if values}
        yield from itertools.repeat({}, MOST_REPEATS)
        dimensions = self._dimensions
        names = [dimension.name for dimension in dimensions]
        for _ in range(MOST_DRAWS):
            drawn = [dimension.draw(self._rng) for dimension in dimensions]
            if tuple(map(Dimension.value_at, dimensions, drawn)) not in self._tried:
                yield dict(zip(names, drawn, strict=True))
        # So few are left that the space is small enough to go through.
        for values in itertools.product(*(dimension.values for dimension in dimensions)):
            if values not in self._tried:
                yield dict(zip(names, values, strict=True))
