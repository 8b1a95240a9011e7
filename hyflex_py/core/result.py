"""A run's result, and its file."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs
from attrs import field, frozen

from hyflex_py.core.errors import InputError
from hyflex_py.files import atomic_path, read_text

FORMAT = 1


class TracePoint(NamedTuple):
    """When a new best was found, and its cost."""

    evaluations: int
    seconds: float
    cost: float


@frozen
class HeuristicUse:
    """What one heuristic did in a run.

    Attributes:
        improvements: Calls that lowered the cost of the solution they were given.
        new_bests: Calls that gave the run's best so far.
        gain: The sum of those falls in cost.
        effort: The work that it counted.
        calls_over_time: Its calls in each twentieth of the budget.
    """

    name: str
    kind: str
    calls: int
    improvements: int
    new_bests: int
    gain: float
    effort: int
    calls_over_time: list[int]


@frozen(kw_only=True)
class Result:
    """The outcome of a run. Costs have the domain's natural sign.

    Attributes:
        cost: The checker's cost of `solution`; None if no feasible solution was found.
        stopped: Why it ended: "time-limit", "max-evals", "interrupted", "finished" or "error".
        cost_parts: Named parts of the cost.
        best_known: The best published value, if the instance is a known benchmark.
        fingerprint: The domain's hash of the instance's content.
        configuration: Domain options, strategies with their parameters, pool and budget.
        trace: Every new best.
    """

    domain: str
    instance: str = ""
    cost: float | None
    feasible: bool = True
    seed: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    solution: dict[str, Any] | None = field(repr=False)
    stopped: str = "finished"
    maximise: bool = False
    cost_parts: dict[str, float] = field(factory=dict)
    best_known: float | None = None
    fingerprint: str = field(default="", repr=False)
    configuration: dict[str, Any] = field(factory=dict, repr=False)
    versions: dict[str, str] = field(factory=dict, repr=False)
    heuristics: list[HeuristicUse] = field(factory=list, repr=False)
    trace: list[TracePoint] = field(factory=list, repr=False)

    @property
    def gap(self) -> float | None:
        """How much worse than the best-known value the cost is, in percent."""
        if self.cost is None or not self.best_known:
            return None
        excess = self.best_known - self.cost if self.maximise else self.cost - self.best_known
        return 100 * excess / abs(self.best_known)

    def to_dict(self) -> dict[str, Any]:
        """The content of the result file."""
        data = attrs.asdict(self, recurse=False)
        data["heuristics"] = [attrs.asdict(use) for use in self.heuristics]
        data["trace"] = [point._asdict() for point in self.trace]
        return {"format": FORMAT, **data}

    def to_json(self) -> str:
        """The text of the result file, a line for each key."""
        lines = (
            f" {json.dumps(key)}: {json.dumps(value)}" for key, value in self.to_dict().items()
        )
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def save(self, path: str | Path) -> None:
        """Write the result file atomically."""
        with atomic_path(Path(path)) as scratch:
            scratch.write_text(self.to_json(), encoding="utf-8")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Result:
        """The inverse of `to_dict`. Only format, domain, cost and solution must be present."""
        _validate(data)
        values = {key: value for key, value in data.items() if key in attrs.fields_dict(cls)}
        try:
            values["heuristics"] = [HeuristicUse(**use) for use in data.get("heuristics", ())]
            values["trace"] = [TracePoint(**point) for point in data.get("trace", ())]
        except TypeError as error:
            raise InputError(f"'heuristics' or 'trace' is malformed: {error}") from error
        return cls(**values)

    @classmethod
    def load(cls, path: str | Path) -> Result:
        """Read a result file."""
        text = read_text(Path(path))
        try:
            return cls.from_dict(json.loads(text))
        except json.JSONDecodeError as error:
            raise InputError(f"{path}, line {error.lineno}: not JSON: {error.msg}") from error
        except InputError as error:
            raise InputError(f"{path}: {error}") from error


def _validate(data: object) -> None:
    if not isinstance(data, Mapping):
        raise InputError("not a result file: it holds no JSON object")
    for key in ("format", "domain", "cost", "solution"):
        if key not in data:
            raise InputError(f"not a result file: it has no '{key}'")
    if data["format"] != FORMAT:
        raise InputError(
            f"result format {data['format']!r} is unknown; this version reads {FORMAT}"
        )
    cost = data["cost"]
    if cost is not None and not (isinstance(cost, int | float) and math.isfinite(cost)):
        raise InputError(f"'cost' must be a finite number, not {cost!r}")
    configuration = data.get("configuration", {})
    if not isinstance(configuration, dict) or not isinstance(
        configuration.get("options", {}), dict
    ):
        raise InputError("'configuration' and its 'options' must be objects")
    if not isinstance(data["domain"], str) or not isinstance(data["solution"], dict | None):
        raise InputError("'domain' must be a name and 'solution' an object")


def plain_number(value: float) -> float:
    """A whole number as an int, so that it is written without ".0"."""
    return int(value) if float(value).is_integer() else float(value)
