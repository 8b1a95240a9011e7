"""The variants of `auto` that each lack one part, as the roles in which they differ."""

from typing import Any

from hyflex_plugins.learning import Appraiser, Menu, Reward
from hyflex_plugins.loops.auto import Auto
from hyflex_plugins.selectors.payoff import Payoff
from hyflex_py import Heuristic, Kind, Search, State, Step


class GainsOnly(Appraiser):
    def appraise(self, step: Step, progress: float) -> Reward:
        _, gain, record = super().appraise(step, progress)
        return Reward(gain, gain, record)


class WithoutRecords(Appraiser):
    def appraise(self, step: Step, progress: float) -> Reward:
        return super().appraise(step, progress)._replace(record=0.0)


class NoNearMisses(Payoff):
    name = "no-near-misses"

    def start(self, state: State) -> None:
        super().start(state)
        self._appraiser = GainsOnly()


class NoRecords(Payoff):
    name = "no-records"

    def start(self, state: State) -> None:
        super().start(state)
        self._appraiser = WithoutRecords()


class DefaultLevels(Menu):
    def levels(self, heuristic: Heuristic) -> tuple[float, ...]:
        return (heuristic.intensity,)


class OnlyDescents(Menu):
    def _with_descents(self, search: Search) -> list[tuple[Heuristic, float, bool]]:
        return [
            (heuristic, level, descends)
            for heuristic, level, descends in super()._with_descents(search)
            if descends or heuristic.kind is Kind.LOCAL_SEARCH
        ]


class OneLevel(Auto):
    name = "one-level"
    menu_class = DefaultLevels


class AlwaysDescend(Auto):
    name = "always-descend"
    menu_class = OnlyDescents


# The bench is too short to judge these parts.
LONG_RUNS: dict[str, dict[str, Any]] = {
    "The reward for records": {"selector": NoRecords},
    "The ceiling": {"acceptor": "thermostat:headroom=1e9"},
    "The feedback on the temperature": {"acceptor": "thermostat:rise=1,fall=1"},
    "Restarts": {"loop": "auto:restarts=false"},
}
WITHOUT: dict[str, dict[str, Any]] = {
    "The selector, replaced by uniform choice": {"selector": "random"},
    "The acceptor, replaced by `only-improving`": {"acceptor": "only-improving"},
    "The choice of intensity and depth": {"loop": OneLevel},
    "The learned descent": {"loop": "auto:thrifty=false"},
    "The two trained corrections": {"selector": "payoff:ruin_bias=1,reach=0"},
    "The perturbations that have no descent": {"loop": AlwaysDescend},
    "The reward for near misses": {"selector": NoNearMisses},
} | {part: roles for part, roles in LONG_RUNS.items() if part != "Restarts"}
