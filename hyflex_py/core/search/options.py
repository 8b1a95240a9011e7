"""Choices of a loop's own making, which a selector takes for heuristics."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from attrs import field, frozen

from hyflex_py.core.contracts.strategy import CallRecord, Heuristic, Selector, State, Step
from hyflex_py.core.data.result import PERIODS, OptionUse
from hyflex_py.core.search.budget import period_of


@frozen(eq=False)
class Option(Heuristic):
    """Something that a loop can do, such as a heuristic at one intensity. See `Search.offer`.

    Attributes:
        base: The domain's heuristic that it begins with. Options that share one tend to do alike.
        descends: Whether local searches follow.
    """

    base: Heuristic = field(kw_only=True)
    descends: bool = field(default=False, kw_only=True)

    @classmethod
    def of(cls, index: int, base: Heuristic, intensity: float, descends: bool = False) -> Option:
        """A heuristic at a fixed intensity, named as in `swap@0.2` or `swap@0.2+descent`."""
        name = f"{base.name}@{intensity:g}{'+descent' if descends else ''}"
        return cls(index, name, base.kind, intensity, False, base=base, descends=descends)


class _OptionState(State):
    """The run's live state, but with options for heuristics."""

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
    """Stands between the search and a selector, shows it the options, and keeps their accounts."""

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
        """What each option that was used has done."""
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
