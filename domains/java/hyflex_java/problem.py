"""Adapters from Java's heuristics and solutions to the contracts `LLH` and `Problem`."""

from collections.abc import Mapping, Sequence
from random import Random
from time import perf_counter
from typing import Any

from hyflex_java import jvm
from hyflex_java.catalogue import SUBDOMAINS, TIMED_SEARCH_SECONDS, Instance, Subdomain
from hyflex_java.effort_model import CALL_OVERHEAD, EFFORT_PER_SECOND, EffortModel, effort_models
from hyflex_java.memory import Handle, Memory
from hyflex_java.serialisation import SERIALISERS
from hyflex_py import LLH, Context, Kind, Problem

# Java's default for both intensity and depth.
DEFAULT_SETTING = 0.2
# A timed local search gets at most this share of the remaining time, as it overruns a little.
LAST_CALL_SHARE = 0.9


class Setting:
    """Java's intensity or depth. It keeps its value, so Java is called only to change it."""

    def __init__(self, setter: Any) -> None:
        self._setter = setter
        self._value = DEFAULT_SETTING

    def set(self, value: float) -> None:
        if value != self._value:
            if not 0.0 <= value <= 1.0:  # The extension's domains do not check.
                raise ValueError(f"intensity and depth must be from 0 to 1, not {value}")
            self._setter(float(value))
            self._value = value


class JavaHeuristic(LLH[Handle]):
    """A Java heuristic. It writes its result to a new slot, and so never changes its input."""

    intensity = DEFAULT_SETTING

    def __init__(
        self,
        subdomain: Subdomain,
        kind: Kind,
        index: int,
        memory: Memory,
        intensity: Setting | None,
        depth: Setting | None,
        effort_model: EffortModel,
    ) -> None:
        self.name, self.kind = subdomain.heuristics[index], kind
        self._index = index
        self._memory = memory
        self._call = memory.java.applyHeuristic
        self._intensity, self._depth = self.settings = intensity, depth
        self.tunable = any(self.settings)
        self._effort_model = effort_model
        self._timed, self._in_place = index in subdomain.timed, index in subdomain.in_place
        self._is_crossover = kind is Kind.CROSSOVER
        self._is_local_search = kind is Kind.LOCAL_SEARCH

    def apply(self, solution: Handle, context: Context) -> tuple[Handle, int]:
        memory, intensity = self._memory, context.intensity
        depth = intensity if context.depth is None else context.depth
        if self._timed:
            depth = min(depth, LAST_CALL_SHARE * context.time_left() / TIMED_SEARCH_SECONDS)
        if self._intensity:
            self._intensity.set(intensity)
        if self._depth:
            self._depth.set(depth)
        source, result = memory.slot_of(solution), memory.allocate()
        started = perf_counter()
        if self._in_place:
            memory.java.copySolution(source, result.slot)
            source = result.slot
        if self._is_crossover:
            cost = self._call(self._index, source, memory.slot_of(context.partner), result.slot)
        else:
            cost = self._call(self._index, source, result.slot)
        seconds = perf_counter() - started
        result.cost = cost = float(cost)
        if context.counted:
            effort = self._effort_model.effort(intensity, depth, solution.cost, cost)
        else:
            effort = int(seconds * EFFORT_PER_SECOND)
        # Some of Java's local searches can worsen, but our contract forbids that.
        return (solution if self._is_local_search and cost > solution.cost else result), effort


class JavaProblem(Problem[Handle]):
    """One instance, loaded into Java for one run."""

    keeps_last_digits = True  # Some of the competition's medians differ only in these.

    def __init__(self, instance: Instance, rng: Random) -> None:
        self._subdomain = SUBDOMAINS[instance.subdomain]
        self._serialiser = SERIALISERS[instance.subdomain]
        self._effort_models = effort_models(instance)
        self.construction_effort = int(self._effort_models["construct"].scale)
        self.memory = Memory(instance, rng.getrandbits(62))  # Never -1, which means no seed.
        java = self.memory.java
        self._settings = Setting(java.setIntensityOfMutation), Setting(java.setDepthOfSearch)

    def heuristics(self) -> Sequence[LLH[Handle]]:
        java, subdomain = self.memory.java, self._subdomain
        types = jvm.java_class("AbstractClasses.ProblemDomain$HeuristicType")
        kinds = {
            int(index): kind
            for kind in Kind  # Java names its four kinds as we do.
            for index in java.getHeuristicsOfType(types.valueOf(kind.name)) or ()
        }
        intensity, depth = self._settings
        use_intensity = set(java.getHeuristicsThatUseIntensityOfMutation())
        use_intensity.update(subdomain.undeclared_intensity)
        use_depth = set(java.getHeuristicsThatUseDepthOfSearch())
        return [
            JavaHeuristic(
                subdomain,
                kinds[index],
                index,
                self.memory,
                intensity if index in use_intensity else None,
                depth if index in use_depth else None,
                self._effort_models[name],
            )
            for index, name in enumerate(subdomain.heuristics)
        ]

    def effort_tariff(self, heuristic: str) -> tuple[float, float]:
        return CALL_OVERHEAD, 1

    def construct(self, rng: Random) -> Handle:
        handle, java = self.memory.allocate(), self.memory.java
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
        return self._serialiser.save(self.memory.read(solution))

    def load(self, data: Mapping[str, Any]) -> Handle:
        return self.memory.write(self._serialiser.load(self.memory.java, data))
