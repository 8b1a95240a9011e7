"""A run's result, and its file."""

from __future__ import annotations

import json
import reprlib
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs
from attrs import field, frozen

from hyflex_py.core.costs import MAX_EXACT_INTEGER, plain_cost
from hyflex_py.core.data.step_log import StepLog
from hyflex_py.core.errors import HyflexError, InputError
from hyflex_py.files import atomic_path, is_huge, read_head, read_text

FORMAT = 1
# A run's course is told in so many equal parts of its budget.
PERIODS = 20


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
        effort: What its calls were charged.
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


@frozen
class OptionUse:
    """What one of a loop's options did in a run, with the pair and descent that followed it.

    Attributes:
        heuristic: The name of the heuristic that it begins with.
        effort_over_time: What its calls were charged in each twentieth of the budget.
        gain_over_time: The sum of the falls in cost that it brought, likewise.
    """

    heuristic: str
    intensity: float
    descends: bool
    calls: int
    new_bests: int
    effort_over_time: list[int]
    gain_over_time: list[float]


@frozen(kw_only=True)
class Result:
    """The outcome of a run. Costs have the domain's natural sign.

    Attributes:
        cost: The checker's cost of `solution`; None if no feasible solution was found.
        effort: What the calls of heuristics and the constructions were charged.
        stopped: Why it ended: "time-limit", "max-evals", "max-effort", "target", "optimal",
            "stalled", "interrupted", "finished" or "error".
        caveat: What the checker had to take on trust, if anything.
        violations: If no feasible solution was found, what the closest one breaks.
        reading: Sentences on how the instance was read.
        cost_parts: Named parts of the cost.
        best_known: The best published value, if the instance is a known benchmark.
        fingerprint: The domain's hash of the instance's content.
        configuration: Domain options, strategies with their parameters, pool and budget.
        option_uses: What each option did, under a loop that offers its selector options.
        gauges: Figures that the loop showed: by name, one or None for each twentieth.
        trace: Every new best.
        trace_effort: The effort spent at each of those.
        steps: The log of every step, if the run was asked for one. It is no part of the file.
        extra: A loaded file's other keys, which `save` writes back.
    """

    domain: str
    instance: str = ""
    cost: float | None
    feasible: bool = True
    seed: int = 0
    evaluations: int = 0
    effort: int = 0
    seconds: float = 0.0
    solution: dict[str, Any] | None = field(repr=False)
    stopped: str = "finished"
    maximise: bool = False
    cost_parts: dict[str, float] = field(factory=dict)
    caveat: str = ""
    violations: list[str] = field(factory=list, repr=False)
    reading: list[str] = field(factory=list, repr=False)
    best_known: float | None = None
    fingerprint: str = field(default="", repr=False)
    configuration: dict[str, Any] = field(factory=dict, repr=False)
    versions: dict[str, str] = field(factory=dict, repr=False)
    heuristics: list[HeuristicUse] = field(factory=list, repr=False)
    option_uses: list[OptionUse] = field(factory=list, repr=False)
    gauges: dict[str, list[float | None]] = field(factory=dict, repr=False)
    trace: list[TracePoint] = field(factory=list, repr=False)
    trace_effort: list[int] = field(factory=list, repr=False)
    steps: StepLog | None = field(default=None, repr=False, eq=False)
    extra: dict[str, Any] = field(factory=dict, repr=False)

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
        data["option_uses"] = [attrs.asdict(use) for use in self.option_uses]
        data["trace"] = [point._asdict() for point in self.trace]
        del data["steps"]
        extra = data.pop("extra")
        own = {key: as_json(data[key]) for key in ("solution", "option_uses", "configuration")}
        return {"format": FORMAT, **data, **own, **extra}

    def to_json(self) -> str:
        """The text of the result file, a line for each key."""
        lines = []
        for key, value in self.to_dict().items():
            try:
                lines.append(f" {json.dumps(key)}: {json.dumps(value)}")
            except (TypeError, ValueError) as error:
                raise HyflexError(f"the result's '{key}' is not JSON data: {error}") from error
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def save(self, path: str | Path) -> None:
        """Write the result file atomically."""
        with atomic_path(Path(path)) as scratch:
            scratch.write_text(self.to_json(), encoding="utf-8")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Result:
        """The inverse of `to_dict`. Only format, domain, cost and solution must be present."""
        _validate(data)
        foreign = {key for key, fits in _LATER_KEYS.items() if not fits(data.get(key))}
        known = attrs.fields_dict(cls).keys() - {"extra", "steps"} - foreign
        values = {key: value for key, value in data.items() if key in known}
        values["extra"] = {key: data[key] for key in data if key not in known and key != "format"}
        uses = _records(data, "heuristics", tuple(attrs.fields_dict(HeuristicUse)))
        points = _records(data, "trace", TracePoint._fields)
        if not all(_is_number(value) for point in points for value in point):
            raise InputError("'trace' must hold finite numbers")
        values["heuristics"] = [HeuristicUse(*use) for use in uses]
        values["trace"] = [TracePoint(*point) for point in points]
        if "option_uses" in values:
            rows = _records(data, "option_uses", tuple(_OPTION_USE))
            values["option_uses"] = [OptionUse(*row) for row in rows]
        return cls(**values)

    @classmethod
    def load(cls, path: str | Path) -> Result:
        """Read a result file."""
        if is_huge(Path(path)) and not read_head(Path(path)).lstrip().startswith("{"):
            raise InputError(f"{path}: not a result file: it holds no JSON object")
        text = read_text(Path(path))
        try:
            return cls.from_dict(json.loads(text, object_pairs_hook=_without_repeats))
        except json.JSONDecodeError as error:
            raise InputError(f"{path}, line {error.lineno}: not JSON: {error.msg}") from error
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        except (RecursionError, ValueError) as error:
            raise InputError(f"{path}: not a result file: {error}") from error


def is_result_file(path: str | Path) -> bool:
    """Whether a file is meant as one, and not as a solution in a domain's own format."""
    return Path(path).suffix.lower() == ".json" or read_head(Path(path)).lstrip().startswith(
        ("{", "[")
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"'{key}' is given twice")
        data[key] = value
    return data


def _validate(data: object) -> None:
    if not isinstance(data, Mapping):
        raise InputError("not a result file: it holds no JSON object")
    for key in ("format", "domain", "cost", "solution"):
        if key not in data:
            raise InputError(f"not a result file: it has no '{key}'")
    if _is_number(data["format"]) and data["format"] != FORMAT:
        raise InputError(
            f"result format {data['format']!r} is unknown; this version reads {FORMAT}"
        )
    for words, (fits, keys) in _SHAPES.items():
        for key in keys:
            absent = key not in data or (data[key] is None and key in _MAY_BE_NULL)
            if not absent and not fits(data[key]):
                raise InputError(f"'{key}' must be {words}, not {reprlib.repr(data[key])}")
    if not isinstance(data.get("configuration", {}).get("options", {}), dict):
        raise InputError("'options' in 'configuration' must be an object")
    if not all(map(_is_number, data.get("cost_parts", {}).values())):
        raise InputError("'cost_parts' must hold finite numbers")


def _is_number(value: object) -> bool:
    numeric = isinstance(value, int | float) and not isinstance(value, bool)
    return numeric and abs(value) <= sys.float_info.max  # type: ignore[arg-type]


_MAY_BE_NULL = ("cost", "best_known", "solution")
_SHAPES: dict[str, tuple[Callable[[object], bool], tuple[str, ...]]] = {
    "a finite number": (
        _is_number,
        ("format", "cost", "best_known", "seed", "evaluations", "seconds"),
    ),
    "text": (lambda it: isinstance(it, str), ("domain", "instance", "stopped", "fingerprint")),
    "true or false": (lambda it: isinstance(it, bool), ("feasible", "maximise")),
    "a list": (lambda it: isinstance(it, list), ("heuristics", "trace")),
    "an object": (
        lambda it: isinstance(it, dict),
        ("solution", "configuration", "cost_parts", "versions"),
    ),
}


def _is_series(value: object, gaps: bool = False) -> bool:
    return (
        isinstance(value, list)
        and len(value) == PERIODS
        and all(_is_number(it) or (gaps and it is None) for it in value)
    )


_OPTION_USE: dict[str, Callable[[object], bool]] = {
    "heuristic": lambda it: isinstance(it, str),
    "intensity": _is_number,
    "descends": lambda it: isinstance(it, bool),
    "calls": _is_number,
    "new_bests": _is_number,
    "effort_over_time": _is_series,
    "gain_over_time": _is_series,
}


def _is_option_use(value: object) -> bool:
    return isinstance(value, dict) and all(fits(value.get(k)) for k, fits in _OPTION_USE.items())


def _is_sentences(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(it, str) for it in value)


# Format 1 began without these, so a value of another shape is the file's own, and is kept.
_LATER_KEYS: dict[str, Callable[[object], bool]] = {
    "effort": lambda it: isinstance(it, int) and _is_number(it),
    "caveat": lambda it: isinstance(it, str),
    "violations": _is_sentences,
    "reading": _is_sentences,
    "trace_effort": lambda it: isinstance(it, list) and all(map(_is_number, it)),
    "option_uses": lambda it: isinstance(it, list) and all(map(_is_option_use, it)),
    "gauges": lambda it: isinstance(it, dict) and all(_is_series(s, True) for s in it.values()),
}


def _records(data: Mapping[str, Any], key: str, fields: tuple[str, ...]) -> list[list[Any]]:
    """These fields of each object under `key`. Others, which a later version may add, are left."""
    try:
        return [[record[name] for name in fields] for record in data.get(key, ())]
    except (KeyError, TypeError) as error:
        raise InputError(f"each item of '{key}' needs {', '.join(fields)}") from error


def plain_number(value: float) -> float:
    """A whole number as an int, so that it is written without ".0"."""
    number: float = plain_cost(value)
    return int(number) if number % 1 == 0 and abs(number) <= MAX_EXACT_INTEGER else number


def as_json(value: Any) -> Any:
    """The value, with NumPy's arrays and numbers as lists and Python's."""
    if type(value) in (int, float, str):
        return value
    if isinstance(value, Mapping):
        return {as_json(key): as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    return as_json(value.tolist()) if hasattr(value, "tolist") else value
