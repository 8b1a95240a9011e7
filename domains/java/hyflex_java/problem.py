"""Java's heuristics and solutions, behind the kernel's contracts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from random import Random
from time import perf_counter
from typing import Any

from hyflex_java import jvm
from hyflex_java.catalogue import CLOCKED_SECONDS, SUBDOMAINS, Instance, Subdomain
from hyflex_java.effort_model import CALL_OVERHEAD, EFFORT_PER_SECOND, EffortModel, effort_models
from hyflex_java.memory import Handle, Memory
from hyflex_java.serialisation import FORMS
from hyflex_py import LLH, Context, Kind, Problem

# Java's own setting of both intensity and depth.
DEFAULT_SETTING = 0.2
# A clocked heuristic gets at most this share of the time that is left, as it overruns a little.
LAST_CALL_SHARE = 0.9

_KINDS = {
    "MUTATION": Kind.MUTATION,
    "RUIN_RECREATE": Kind.RUIN_RECREATE,
    "LOCAL_SEARCH": Kind.LOCAL_SEARCH,
    "CROSSOVER": Kind.CROSSOVER,
}


class Dial:
    """Java's intensity or depth, which holds until it is set again."""

    def __init__(self, setter: Any) -> None:
        self._setter = setter
        self._value = DEFAULT_SETTING

    def turn_to(self, value: float) -> None:
        if value != self._value:
            if not 0.0 <= value <= 1.0:  # The extension's domains do not check.
                raise ValueError(f"intensity and depth must be from 0 to 1, not {value}")
            self._setter(float(value))
            self._value = value


class JavaHeuristic(LLH[Handle]):
    """A heuristic by its index. The result goes to a new slot, so its parents stay as they are."""

    intensity = DEFAULT_SETTING

    def __init__(
        self,
        subdomain: Subdomain,
        kind: Kind,
        index: int,
        memory: Memory,
        settings: tuple[Dial | None, Dial | None],
        tariff: EffortModel,
    ) -> None:
        self.name, self.kind, self.tunable = subdomain.heuristics[index], kind, any(settings)
        self._index = index
        self._memory = memory
        self._call = memory.java.applyHeuristic
        self._intensity, self._depth = self.settings = settings
        self._tariff = tariff
        self._clocked, self._in_place = index in subdomain.clocked, index in subdomain.in_place
        self._crosses, self._climbs = kind is Kind.CROSSOVER, kind is Kind.LOCAL_SEARCH

    def apply(self, solution: Handle, context: Context) -> tuple[Handle, int]:
        memory, intensity = self._memory, context.intensity
        depth = intensity if context.depth is None else context.depth
        if self._clocked:
            depth = min(depth, LAST_CALL_SHARE * context.time_left() / CLOCKED_SECONDS)
        if self._intensity:
            self._intensity.turn_to(intensity)
        if self._depth:
            self._depth.turn_to(depth)
        source, result = memory.slot_of(solution), memory.blank()
        started = perf_counter()
        if self._in_place:
            memory.java.copySolution(source, result.slot)
            source = result.slot
        if self._crosses:
            cost = self._call(self._index, source, memory.slot_of(context.partner), result.slot)
        else:
            cost = self._call(self._index, source, result.slot)
        seconds = perf_counter() - started
        result.cost = cost = float(cost)
        if context.counted:
            effort = self._tariff.effort(intensity, depth, solution.cost, cost)
        else:
            effort = int(seconds * EFFORT_PER_SECOND)
        # Some of Java's local searches can worsen, which ours may not.
        return (solution if self._climbs and cost > solution.cost else result), effort


class JavaProblem(Problem[Handle]):
    """Keeps the last digits of a cost, as the competition's medians differ in them."""

    keeps_last_digits = True

    def __init__(self, instance: Instance, rng: Random) -> None:
        self._subdomain = SUBDOMAINS[instance.subdomain]
        self._form = FORMS[instance.subdomain]
        self._tariffs = effort_models(instance)
        self.construction_effort = int(self._tariffs["construct"].scale)
        self.memory = Memory(instance, rng.getrandbits(62))  # Never -1, which Java takes as none.
        java = self.memory.java
        self._dials = Dial(java.setIntensityOfMutation), Dial(java.setDepthOfSearch)

    def heuristics(self) -> Sequence[LLH[Handle]]:
        java, subdomain = self.memory.java, self._subdomain
        types = jvm.java_class("AbstractClasses.ProblemDomain$HeuristicType")
        kinds = {
            int(index): kind
            for name, kind in _KINDS.items()
            for index in java.getHeuristicsOfType(types.valueOf(name)) or ()
        }
        intensity, depth = self._dials
        intense = {*java.getHeuristicsThatUseIntensityOfMutation(), *subdomain.undeclared_intensity}
        deep = set(java.getHeuristicsThatUseDepthOfSearch())
        return [
            JavaHeuristic(
                subdomain,
                kinds[index],
                index,
                self.memory,
                (intensity if index in intense else None, depth if index in deep else None),
                self._tariffs[name],
            )
            for index, name in enumerate(subdomain.heuristics)
        ]

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        return CALL_OVERHEAD, 1

    def construct(self, rng: Random) -> Handle:
        handle, java = self.memory.blank(), self.memory.java
        java.initialiseSolution(handle.slot)
        handle.cost = float(java.getFunctionValue(handle.slot))
        return handle

    def cost(self, solution: Handle) -> float:
        return solution.cost

    def copy(self, solution: Handle, spare: Handle | None = None) -> Handle:
        return solution

    def same(self, first: Handle, second: Handle) -> bool:
        if first is second:
            return True
        slots = self.memory.slot_of(first), self.memory.slot_of(second)
        if first.loaded or second.loaded:
            return self.save(first) == self.save(second)  # Java also compares its bookkeeping.
        return bool(self.memory.java.compareSolutions(*slots))

    def save(self, solution: Handle) -> dict[str, Any]:
        return self._form.save(self.memory.read(solution))

    def load(self, data: Mapping[str, Any]) -> Handle:
        return self.memory.write(self._form.load(self.memory.java, data))
