"""Instances as frozen data, and the domain that is built around one."""

from __future__ import annotations

import hashlib
import pkgutil
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from random import Random
from typing import Any, ClassVar, NamedTuple

from attrs import asdict, evolve

from hyflex_py.core.contracts.domain import InstanceT, Problem, ProblemDomain
from hyflex_py.core.data.catalogue import Catalogue
from hyflex_py.core.errors import InputError
from hyflex_py.domain_tools.rows import Row, peek_rows


class Provenance(NamedTuple):
    """The hash of a benchmark file, and the fingerprint of what was read from it."""

    file_hash: str
    fingerprint: str


class ModelDomain(ProblemDomain[InstanceT]):
    """A domain whose instance is an attrs class of numbers, strings and tuples of them.

    Attributes:
        model: That class. All its fields but `name` and `provenance` make the fingerprint.
        problem: The `Problem`, as "module:Class". It is imported only for a run, and called with
            the instance and the generator.
        strategy: What `default_strategy` gives.
        known_by_head: Whether `confidence` needs only the first rows of a large file.
        suffixes: Extensions, with their dots, of files that it takes if no domain knows their
            content, so that its reader can say what is wrong.
    """

    model: ClassVar[type]
    problem: ClassVar[str]
    strategy: ClassVar[Mapping[str, str]] = {}
    known_by_head: ClassVar[bool] = False
    suffixes: ClassVar[tuple[str, ...]] = ()

    @staticmethod
    def confidence(rows: list[Row]) -> int:
        """How sure it is that a text file is this domain's, on the scale of `recognises`."""
        return 0

    @staticmethod
    def needs_all_rows(head: list[Row]) -> bool:
        """Unless `known_by_head`: whether these first rows leave `confidence` in doubt."""
        return True

    @classmethod
    def recognises(cls, source: object) -> int:
        if isinstance(source, cls.model):
            return 2
        rows = peek_rows(source, head=True)
        if not cls.known_by_head and cls.needs_all_rows(rows):
            rows = peek_rows(source)
        is_named_so = isinstance(source, Path) and source.suffix.lower() in cls.suffixes
        return cls.confidence(rows) or int(is_named_so and bool(rows))

    def adopt(self, instance: Any) -> InstanceT:
        if not isinstance(instance, self.model):
            package = self.model.__module__.partition(".")[0]
            raise InputError(
                f"expected a {package}.{self.model.__name__}, not {type(instance).__name__}"
            )
        return super().adopt(instance)

    def prepare(self, instance: InstanceT, pool: str, rng: Random) -> Problem[Any]:
        problem: Problem[Any] = pkgutil.resolve_name(self.problem)(instance, rng)
        return problem

    def default_strategy(self, pool: str) -> Mapping[str, str]:
        return self.strategy

    def fingerprint(self, instance: Any) -> str:
        fields = asdict(instance, recurse=False)
        return content_hash(
            *(it for key, it in fields.items() if key not in ("name", "provenance"))
        )

    def traced_to(self, path: Path, instance: InstanceT) -> InstanceT:
        """For `read`: the instance, with its field `provenance` set if the file is listed."""
        if not (listed := self.catalogue and self.catalogue.identify(path)):
            return instance
        traced: Any = instance
        return evolve(traced, provenance=Provenance(listed.sha256, self.fingerprint(instance)))  # type: ignore[no-any-return]

    def best_known(self, instance: InstanceT) -> float | None:
        if not isinstance(self.catalogue, Catalogue):
            return None
        fingerprint = self.fingerprint(instance)
        file_hash, as_read = getattr(instance, "provenance", None) or (None, None)
        return self.catalogue.best_known(fingerprint, file_hash if as_read == fingerprint else None)


def whole_rows(rows: Iterable[Iterable[float]], name: str) -> tuple[tuple[int, ...], ...]:
    """For an instance made in Python: a matrix of whole numbers as tuples, or an `InputError`."""
    try:
        given = tuple(map(tuple, rows))
        whole = tuple(tuple(map(int, row)) for row in given)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be rows of whole numbers") from error
    if whole != given:
        raise InputError(f"{name} must be rows of whole numbers")
    if len(set(map(len, whole))) > 1:
        raise InputError(f"the rows of {name} differ in length")
    return whole


def content_hash(*parts: object) -> str:
    """A fingerprint of numbers, strings and tuples of them, the same in every process."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def id_faults(
    solution: object, key: str, ids: Collection[int], noun: str, *, complete: bool = True
) -> list[str]:
    """For a checker: why `solution[key]` is not a list of distinct `ids`, all if `complete`."""
    listed = solution.get(key) if isinstance(solution, Mapping) else None
    if not isinstance(listed, list | tuple):
        return [f"the solution has no list '{key}'"]
    known = set(ids)
    counts = Counter(item for item in listed if type(item) is int and item in known)
    return [
        *(f"there is no {noun} {it!r}" for it in listed if type(it) is not int or it not in known),
        *(f"{noun} {item} appears {count} times" for item, count in counts.items() if count > 1),
        *(f"{noun} {item} is missing" for item in ids if complete and item not in counts),
    ]
