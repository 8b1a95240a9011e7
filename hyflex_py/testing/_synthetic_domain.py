"""A domain whose solution is one integer, so that a check controls the costs a strategy sees."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from attrs import define, field, frozen

from hyflex_py.core.contracts.domain import (
    LLH,
    Context,
    FunctionLLH,
    Kind,
    Problem,
    ProblemDomain,
    Verdict,
)
from hyflex_py.core.errors import InputError

INITIAL_HEIGHT = 40
OPTIMA_SPACING = 8


@frozen
class Landscape:
    """An instance. A solution is a height of 0 or more, and costs `base + slope * height`."""

    title: str
    base: float = 100.0
    slope: float = 1.0
    kinds: tuple[Kind, ...] = tuple(Kind)

    def cost(self, height: int) -> float:
        return self.base + self.slope * height


COST_RANGES = (
    Landscape("positive costs"),
    Landscape("costs that fall to zero", base=0.0),
    Landscape("costs that are all zero", base=0.0, slope=0.0),
    Landscape("costs that start at zero and turn negative", base=-INITIAL_HEIGHT),
    Landscape("negative costs", base=-1000.0),
    Landscape("very large costs", base=1e12, slope=1e9),
    Landscape("very small costs", base=1e-6, slope=1e-6),
)
PARTIAL_POOLS = tuple(
    Landscape(f"a pool of {kind} heuristics alone", kinds=(kind,)) for kind in Kind
)


@define
class LandscapeProblem(Problem[int]):
    landscape: Landscape
    log: list[object]

    def heuristics(self) -> Sequence[LLH[int]]:
        return [
            FunctionLLH(f"{kind}-{reach}", kind, partial(self._move, kind, reach))
            for kind in self.landscape.kinds
            for reach in (1, 2, 3)
        ]

    def _move(self, kind: Kind, reach: int, height: int, context: Context) -> tuple[int, int]:
        """A local search steps down towards the next local optimum. Other kinds jump at random."""
        self.log.append((kind, reach, height, context.intensity))
        if kind is Kind.LOCAL_SEARCH:
            change = -min(reach - 1, height % OPTIMA_SPACING)
        else:
            change = context.rng.randint(-4 * reach, 4 * reach)
        return max(0, height + change), context.rng.randint(1, 10**reach)

    def construct(self, rng: Random) -> int:
        return INITIAL_HEIGHT

    def cost(self, solution: int) -> float:
        return self.landscape.cost(solution)

    def copy(self, solution: int, spare: int | None = None) -> int:
        return solution

    def save(self, solution: int) -> dict[str, Any]:
        return {"height": solution}

    def load(self, data: Mapping[str, Any]) -> int:
        return int(data["height"])


@define
class LandscapeDomain(ProblemDomain[Landscape]):
    """Logs every call of a heuristic, so that two runs can be compared."""

    name = "landscape"

    log: list[object] = field(factory=list)

    def read(self, path: Path) -> Landscape:
        raise InputError("a landscape has no file")

    def example(self) -> Landscape:
        return COST_RANGES[0]

    def prepare(self, instance: Landscape, pool: str, rng: Random) -> LandscapeProblem:
        return LandscapeProblem(instance, self.log)

    def check(self, instance: Landscape, solution: Mapping[str, Any]) -> Verdict:
        return Verdict(instance.cost(solution["height"]))
