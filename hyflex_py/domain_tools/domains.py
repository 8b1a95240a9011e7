"""Base classes that implement most of `ProblemDomain` from a few class attributes."""

import pkgutil
from collections.abc import Collection, Mapping
from pathlib import Path
from random import Random
from typing import Any, ClassVar

from attrs import asdict, evolve, frozen

from hyflex_py.core.contracts.domain import BASIC_POOL, InstanceT, Problem, ProblemDomain
from hyflex_py.core.contracts.parameters import parameter
from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.domain_tools.instances import Provenance, content_hash
from hyflex_py.domain_tools.problems import EngineProblem
from hyflex_py.domain_tools.rows import Row, peek_rows

_MAX_LABELS_SHOWN = 40


class ModelDomain(ProblemDomain[InstanceT]):
    """A domain whose instance is an attrs class of numbers, strings and tuples of them.

    A subclass sets the attributes below, and defines `read`, `example` and `check`.

    Attributes:
        model: The instance class. All its fields but `name` and `provenance` are fingerprinted.
        problem: The `Problem` class, as "module:Class". It is imported only for a run, and is
            called with the instance and the random generator.
        strategy: The default "loop", "selector" and "acceptor". The pool "basic" gets `auto`.
        known_by_head: Whether `confidence` needs only the first rows of a large file.
        suffixes: File extensions, with their dots. The domain takes such a file if no domain
            recognises its content, so that its reader can say what is wrong.
    """

    model: ClassVar[type]
    problem: ClassVar[str]
    strategy: ClassVar[Mapping[str, str]] = {}
    known_by_head: ClassVar[bool] = False
    suffixes: ClassVar[tuple[str, ...]] = ()

    @staticmethod
    def confidence(rows: list[Row]) -> int:
        """Rate how surely a text file is this domain's: 0 if it is not, and 2 or more if it is."""
        return 0

    @staticmethod
    def needs_all_rows(head: list[Row]) -> bool:
        """Say whether `confidence` must see the rest of a file that begins with these rows."""
        return True

    @classmethod
    def recognises(cls, source: object) -> int:
        if isinstance(source, cls.model):
            return 2
        rows = peek_rows(source, head=True)
        if not cls.known_by_head and cls.needs_all_rows(rows):
            rows = peek_rows(source)
        has_suffix = isinstance(source, Path) and source.suffix.lower() in cls.suffixes
        return cls.confidence(rows) or int(has_suffix and bool(rows))

    def adopt(self, instance: Any) -> InstanceT:
        if not isinstance(instance, self.model):
            package = self.model.__module__.partition(".")[0]
            raise InputError(
                f"expected a {package}.{self.model.__name__}, not {type(instance).__name__}"
            )
        return super().adopt(instance)

    def prepare(self, instance: InstanceT, pool: str, rng: Random) -> Problem[Any]:
        problem: Problem[Any] = pkgutil.resolve_name(self.problem_of(instance))(instance, rng)
        if isinstance(problem, EngineProblem):
            problem.pool_name = pool
        return problem

    def problem_of(self, instance: InstanceT) -> str:
        """Return `problem`. A domain with several `Problem` classes overrides this to pick one."""
        return self.problem

    def default_strategy(self, pool: str) -> Mapping[str, str]:
        return {} if pool == BASIC_POOL else self.strategy

    def fingerprint(self, instance: Any) -> str:
        fields = asdict(instance, recurse=False)
        return content_hash(*(fields[key] for key in fields if key not in ("name", "provenance")))

    def traced_to(self, path: Path, instance: InstanceT) -> InstanceT:
        """Return the instance, with its field `provenance` set if the catalogue lists the file."""
        if not (listed := self.catalogue and self.catalogue.identify(path)):
            return instance
        traced: Any = instance
        return evolve(traced, provenance=Provenance(listed.sha256, self.fingerprint(instance)))  # type: ignore[no-any-return]

    def best_known(self, instance: InstanceT) -> float | None:
        if self.catalogue is None:
            return None
        fingerprint = self.fingerprint(instance)
        file_hash, as_read = getattr(instance, "provenance", None) or (None, None)
        return self.catalogue.best_known(fingerprint, file_hash if as_read == fingerprint else None)


@frozen
class EntryDomain(ModelDomain[InstanceT]):
    """A `ModelDomain` for files of several instances. Its reader passes `entry` to `choose_entry`.

    Attributes:
        entry: The value of `--entry`: the label of an instance in the file, or its position.
    """

    entry: str | None = parameter(None, "Which instance to take from a file that holds several")

    def adopt(self, instance: Any) -> InstanceT:
        adopted = super().adopt(instance)
        if self.entry is not None:
            raise InputError("--entry chooses from a file, and no file was given")
        return adopted


def choose_entry(labels: Collection[str], entry: str | None) -> str:
    """Return the label that `entry` names, either literally or by its position, counted from 1.

    `entry` may be None if there is only one label. Otherwise an `InputError` lists the labels.
    """
    listed = list(labels)
    if entry is None and len(listed) > 1:
        shown = listed if len(listed) <= _MAX_LABELS_SHOWN else [*listed[:2], "...", listed[-1]]
        raise InputError(f"it holds several instances; give --entry, one of: {', '.join(shown)}")
    if entry is None or entry in listed:
        return entry or listed[0]
    if entry in map(str, range(1, len(listed) + 1)):
        return listed[int(entry) - 1]
    raise InputError(f"it has no entry '{entry}'. {did_you_mean(entry, listed)}")
