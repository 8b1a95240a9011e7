"""A domain whose solution is one number, so that a check can choose what costs a strategy sees."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from random import Random
from typing import Any

from attrs import define, field, frozen

from hyflex_py.core.contracts.domain import LLH, Context, Kind, Problem, ProblemDomain, Verdict
from hyflex_py.core.errors import InputError

START = 40
PLATEAU = 8


@frozen
class Terrain:
    """A solution is a height, 0 or more, and costs `base + slope * height`."""

    title: str
    base: float = 100.0
    slope: float = 1.0
    kinds: tuple[Kind, ...] = tuple(Kind)

    def cost(self, height: int) -> float:
        return self.base + self.slope * height


COSTS = (
    Terrain("positive costs"),
    Terrain("costs that fall to zero", base=0.0),
    Terrain("costs that are all zero", base=0.0, slope=0.0),
    Terrain("costs that start at zero and turn negative", base=-START),
    Terrain("negative costs", base=-1000.0),
    Terrain("very large costs", base=1e12, slope=1e9),
    Terrain("very small costs", base=1e-6, slope=1e-6),
)
POOLS = tuple(Terrain(f"a pool of {kind} heuristics alone", kinds=(kind,)) for kind in Kind)


@define
class Stride(LLH[int]):
    """A local search that stops at the next plateau, or a jump in either direction."""

    name: str
    kind: Kind
    reach: int
    log: list[tuple[str, int, float]]

    def apply(self, solution: int, context: Context) -> tuple[int, int]:
        self.log.append((self.name, solution, context.intensity))
        if self.kind is Kind.LOCAL_SEARCH:
            change = -min(self.reach - 1, solution % PLATEAU)
        else:
            change = context.rng.randint(-4 * self.reach, 4 * self.reach)
        return max(0, solution + change), context.rng.randint(1, 10**self.reach)


@define
class Climb(Problem[int]):
    terrain: Terrain
    log: list[tuple[str, int, float]]

    def heuristics(self) -> Sequence[LLH[int]]:
        kinds = self.terrain.kinds
        return [Stride(f"{k}-{reach}", k, reach, self.log) for k in kinds for reach in (1, 2, 3)]

    def construct(self, rng: Random) -> int:
        return START

    def cost(self, solution: int) -> float:
        return self.terrain.cost(solution)

    def copy(self, solution: int, spare: int | None = None) -> int:
        return solution

    def save(self, solution: int) -> dict[str, Any]:
        return {"height": solution}

    def load(self, data: Mapping[str, Any]) -> int:
        return int(data["height"])


@define
class TerrainDomain(ProblemDomain[Terrain]):
    """Logs every call of a heuristic."""

    name = "terrain"

    log: list[tuple[str, int, float]] = field(factory=list)

    def read(self, path: Path) -> Terrain:
        raise InputError("a terrain has no file")

    def example(self) -> Terrain:
        return COSTS[0]

    def prepare(self, instance: Terrain, pool: str, rng: Random) -> Climb:
        return Climb(instance, self.log)

    def check(self, instance: Terrain, solution: Mapping[str, Any]) -> Verdict:
        return Verdict(instance.cost(solution["height"]))
