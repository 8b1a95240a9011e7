"""Options: compound actions that a loop defines, and offers to a selector as heuristics."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from attrs import field, frozen

from hyflex_py.core.contracts.strategy import CallRecord, Heuristic, Selector, State, Step
from hyflex_py.core.data.result import PERIODS, OptionUse
from hyflex_py.core.search.statistics import period_of


@frozen(eq=False)
class Option(Heuristic):
    """An action that a loop defines, such as a heuristic at one intensity. See `Search.offer`.

    Attributes:
        base: The heuristic that it applies first. Options with the same base tend to be similar.
        descends: Whether local searches follow that heuristic.
    """

    base: Heuristic = field(kw_only=True)
    descends: bool = field(default=False, kw_only=True)

    @classmethod
    def of(cls, index: int, base: Heuristic, intensity: float, descends: bool = False) -> Option:
        """Return the option of a fixed intensity, named like `swap@0.2` or `swap@0.2+descent`."""
        name = f"{base.name}@{intensity:g}{'+descent' if descends else ''}"
        return cls(index, name, base.kind, intensity, False, base=base, descends=descends)


class _OptionState(State):
    """A live view of the run's state, in which the options replace the heuristics."""

    def __init__(self, live: State, options: Sequence[Option]) -> None:
        self._live = live
        self.heuristics = tuple(options)
        self.records = {option: CallRecord() for option in options}
        self.rng = live.rng

    def __getattr__(self, name: str) -> Any:
        if name == "_live":  # Not yet set, while it is being copied.
            raise AttributeError(name)
        return getattr(self._live, name)


class OptionSelector(Selector):
    """Wraps a selector, to show it the options and to keep their statistics."""

    def __init__(self, selector: Selector, name: str, live: State, options: Sequence[Option]):
        self.inner, self.name = selector, name  # type: ignore[misc]
        self._live, self._options = live, options
        self._state = _OptionState(live, options)
        self._efforts = [[0] * PERIODS for _ in options]
        self._gains = [[0.0] * PERIODS for _ in options]
        selector.start(self._state)

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        return self.inner.select(candidates, self._state)

    def update(self, step: Step) -> None:
        index, period = step.heuristic.index, period_of(self._live.progress)
        record = self._state.records[step.heuristic]
        record.calls += 1
        record.effort += step.effort
        self._efforts[index][period] += step.effort
        if step.after < step.before:
            record.improvements += 1
            record.new_bests += step.new_best
            record.gain += step.before - step.after
            self._gains[index][period] += step.before - step.after
        self.inner.update(step)

    def perturbed(self) -> None:
        self.inner.perturbed()

    def summary(self) -> list[OptionUse]:
        """Return the statistics of each option that was used."""
        return [
            OptionUse(
                option.base.name,
                option.intensity,
                option.descends,
                record.calls,
                record.new_bests,
                list(self._efforts[option.index]),
                [float(f"{gain:.6g}") or 0 for gain in self._gains[option.index]],
            )
            for option in self._options
            if (record := self._state.records[option]).calls
        ]
