"""The contracts below the domain barrier."""

from __future__ import annotations

import copy
import hashlib
import math
import pickle
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from random import Random
from typing import Any, ClassVar, Generic, TypeVar

from attrs import define, field, frozen

from hyflex_py.core.contracts.return_checks import check_return
from hyflex_py.core.data.catalogue import Catalogue
from hyflex_py.core.data.libraries import Library
from hyflex_py.core.data.result import Result
from hyflex_py.core.errors import InputError
from hyflex_py.rendering.table import Table

InstanceT = TypeVar("InstanceT")
SolutionT = TypeVar("SolutionT")

FULL_POOL = "full"
DEFAULT_LOOP = "ils"
# A plugin file is imported under this prefix, followed by a hash of its text.
PLUGIN_MODULE_PREFIX = "hyflex_plugin_"


class Kind(StrEnum):
    """What a low-level heuristic does. Only a local search promises never to worsen."""

    MUTATION = "mutation"
    RUIN_RECREATE = "ruin-recreate"
    LOCAL_SEARCH = "local-search"
    CROSSOVER = "crossover"


@define(eq=False)
class Context:
    """What a low-level heuristic is given beside the solution.

    Attributes:
        problem: The run's `Problem`.
        rng: The run's generator, the only source of randomness allowed.
        intensity: From 0 to 1: how much to change, or how deep to search.
        partner: A crossover's second parent. Read it, never change it.
        progress: The share of the budget used, from 0 to 1.
        best_cost: The run's lowest cost so far.
        time_left: Seconds until the run must end: infinite without a time limit, 0 after
            Ctrl-C. Use it only to cut a long call short.
        depth: How deep to search, if the loop set that apart from the intensity. Only a
            heuristic that both changes and searches needs it: a local search gets it as its
            `intensity`.
        counted: Whether the budget counts evaluations or effort. If not, a heuristic that cannot
            count its work may report its time as effort, at 10⁸ units a second.
        cores: How many threads a heuristic may keep busy. It then reports the effort of the
            busiest. Above 1 only if the domain's `divides_among_cores` says so.
    """

    problem: Any
    rng: Random
    intensity: float = 0.5
    partner: Any = None
    progress: float = 0.0
    best_cost: float = math.inf
    time_left: Callable[[], float] = lambda: math.inf
    depth: float | None = None
    counted: bool = True
    cores: int = 1


class LLH(ABC, Generic[SolutionT]):
    """A low-level heuristic.

    A domain lists its own in `Problem.heuristics`. A subclass registered as a plugin joins the
    full pool of the domains that it names.

    Attributes:
        name: Unique within a domain.
        kind: What it does.
        intensity: The intensity used unless a loop asks for another.
        tunable: Set it to False if the heuristic ignores intensity and depth.
        calls_to_anneal: Set it if intensity is a temperature, and this is the heuristic to anneal
            with: about how many calls make a solution good enough to breed from.
        domains: For a plugin, the names of the domains that it joins.
    """

    name: str
    kind: Kind
    intensity: float = 0.5
    tunable: bool = True
    calls_to_anneal: int = 0
    domains: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def apply(self, solution: SolutionT, context: Context) -> tuple[SolutionT, int]:
        """Return the result, which may be `solution` changed in place, and the effort spent.

        Effort is counted work, about one unit for a move evaluated, and never time. The kernel
        adds the overhead of the call. A call should take milliseconds at most, since the budget
        is checked between calls.
        """


@define(eq=False)
class FunctionLLH(LLH[SolutionT]):
    """An `LLH` made from a function with the signature of `LLH.apply`."""

    name: str
    kind: Kind
    function: Callable[[SolutionT, Context], tuple[SolutionT, int]]
    intensity: float = 0.5
    tunable: bool = field(default=True, kw_only=True)
    calls_to_anneal: int = field(default=0, kw_only=True)

    def apply(self, solution: SolutionT, context: Context) -> tuple[SolutionT, int]:
        return self.function(solution, context)


class Problem(ABC, Generic[SolutionT]):
    """One instance made ready for one run. It may hold scratch space and memory.

    Attributes:
        construction_effort: What a construction takes from a budget of effort. By default, the
            mean effort of the evaluations so far.
        keeps_last_digits: Whether a solution that is better only by rounding replaces the one
            that the run reports. Strategies never see such a difference.
    """

    construction_effort: int | None = None
    keeps_last_digits: bool = False

    @abstractmethod
    def heuristics(self) -> Sequence[LLH[SolutionT]]:
        """The low-level heuristics of the run's pool."""

    @abstractmethod
    def construct(self, rng: Random) -> SolutionT:
        """Build a solution. Later calls should give other starts, the promising ones first."""

    @abstractmethod
    def cost(self, solution: SolutionT) -> float:
        """The value to minimise, so negated in a maximising domain. Called after every step."""

    @abstractmethod
    def save(self, solution: SolutionT) -> dict[str, Any]:
        """The solution as JSON data, as the result file holds it."""

    @abstractmethod
    def load(self, data: Mapping[str, Any]) -> SolutionT:
        """The inverse of `save`."""

    def copy(self, solution: SolutionT, spare: SolutionT | None = None) -> SolutionT:
        """An independent copy. It may be written into `spare`, a solution no longer needed."""
        return copy.deepcopy(solution)

    def feasible(self, solution: SolutionT) -> bool:
        """Whether the solution may be reported. An infeasible one should cost more than any."""
        return True

    def proves_optimal(self, solution: SolutionT) -> bool:
        """Whether a feasible solution meets a bound that none can pass. The run then ends.

        It is asked of each new best. The bound must follow from the instance, not from a table.
        """
        return False

    def effort_tariff(self, heuristic: str) -> tuple[float, float] | None:
        """What a call of the named heuristic is charged, in units of about 10 ns.

        The first number is the overhead of a call that counts nothing: calling it, copying a
        solution and asking its cost. The second is the charge for each unit that it counts. The
        kernel adds its own overhead. With None, a unit is a move evaluated in plain Python.
        """
        return None

    def same(self, first: SolutionT, second: SolutionT) -> bool:
        """Whether two solutions of equal cost are the same solution."""
        return self.save(first) == self.save(second)

    def distance(self, first: SolutionT, second: SolutionT) -> float:
        """How unlike two solutions are, from 0 to 1. Loops keep a population diverse by it."""
        return 0.0 if self.cost(first) == self.cost(second) else 1.0


def _sentences(items: Sequence[str]) -> tuple[str, ...]:
    return tuple(items)


@frozen
class Verdict:
    """What a domain's checker finds.

    Attributes:
        cost: The recomputed objective, in its natural sign.
        violations: A sentence for each broken constraint.
        parts: Named parts of the cost.
        caveat: A sentence on what the checker had to take on trust, shown with the cost.
    """

    cost: float
    violations: tuple[str, ...] = field(default=(), converter=_sentences)
    parts: dict[str, float] = field(factory=dict)
    caveat: str = field(default="", kw_only=True)

    @property
    def ok(self) -> bool:
        """Whether nothing is violated."""
        return not self.violations


class ProblemDomain(ABC, Generic[InstanceT]):
    """A kind of problem. In an attrs subclass the fields are options, and become flags.

    Its module is imported by every command, so import NumPy and Numba inside methods.
    Instances must pickle, as studies send them to workers. An instance's `name` attribute, if
    it has one, names it in results.

    Attributes:
        name: What `--domain` takes.
        maximise: Whether users see the objective as one to maximise.
        pools: What `--pool` takes.
        export_formats: Extensions that `export` writes, such as ".csv".
        plot_formats: Extensions that `draw` writes.
        catalogue: Its benchmarks, from which `locate`, `libraries` and `best_known` answer.
        prepare_is_timed: False starts a run's clock after `prepare`, for a domain that can only
            read its instance there.
        longest_call: Seconds that a study waits longer before it takes a run for hung, for a
            domain whose heuristics are slow and cannot be cut short.
        claims_last: For a shipped domain that users may have had their own of: it leaves a file
            to any of theirs that claims it too.
        earlier_readings: Options under which version 0.1.0 read a file otherwise. For a result of
            that version, `check` takes the first that gives its fingerprint.
    """

    name: ClassVar[str]
    maximise: ClassVar[bool] = False
    pools: ClassVar[tuple[str, ...]] = (FULL_POOL,)
    export_formats: ClassVar[tuple[str, ...]] = ()
    plot_formats: ClassVar[tuple[str, ...]] = ()
    catalogue: ClassVar[Catalogue | None] = None
    prepare_is_timed: ClassVar[bool] = True
    longest_call: ClassVar[float] = 0.0
    claims_last: ClassVar[bool] = False
    earlier_readings: ClassVar[Sequence[Mapping[str, Any]]] = ()

    @abstractmethod
    def read(self, path: Path) -> InstanceT:
        """Read an instance and apply the options, or raise `InputError` naming the cause."""

    @abstractmethod
    def example(self) -> InstanceT:
        """The built-in instance, with the options applied."""

    @abstractmethod
    def prepare(self, instance: InstanceT, pool: str, rng: Random) -> Problem[Any]:
        """Make a fresh `Problem` for one run. This counts as search time."""

    @abstractmethod
    def check(self, instance: InstanceT, solution: Mapping[str, Any]) -> Verdict:
        """Judge a saved solution, however malformed, with code that the search does not use."""

    @classmethod
    def recognises(cls, source: object) -> int:
        """How well a path, an instance object or None (no instance) suits this domain.

        Without `--domain`, the highest answer wins. 0 declines, 1 offers to be the fallback,
        and 2 or more claims the source by its content.
        """
        return 0

    @classmethod
    def locate(cls, name: str) -> Path | None:
        """The file that a benchmark's name stands for. Asked only when no such file exists."""
        return cls.catalogue.locate(name) if isinstance(cls.catalogue, Catalogue) else None

    @classmethod
    def named_instances(cls) -> Mapping[str, Any]:
        """Instances that need no file, by name. `adopt` gets the one that a user names."""
        return {}

    @classmethod
    def libraries(cls) -> Sequence[Library]:
        """What `hyflex fetch` can download for this domain."""
        return cls.catalogue.libraries() if isinstance(cls.catalogue, Catalogue) else ()

    def read_solution(self, instance: InstanceT, path: Path) -> Mapping[str, Any]:
        """A solution in the field's own file format, for `hyflex check` and `--initial`.

        It may hold the key "stated_cost", the cost that the file claims. `hyflex check` reports
        a wrong one.
        """
        raise InputError(f"{path}: not a result file, and domain '{self.name}' reads no other")

    def account_of(self, instance: InstanceT) -> Sequence[str]:
        """Sentences on how it was read, shown before the search and kept in the result."""
        return ()

    def subdomain_of(self, instance: InstanceT) -> str:
        """In a domain that holds several problems, each with its own heuristics: which one."""
        return ""

    def adopt(self, instance: Any) -> InstanceT:
        """Validate an instance object given in Python, and apply the options."""
        return instance  # type: ignore[no-any-return]

    def default_strategy(self, pool: str) -> Mapping[str, str]:
        """The "loop", "selector" and "acceptor" if the user names none. By default, `auto`."""
        return {}

    def default_loop(self, pool: str) -> str:
        """The loop if the user names only a selector or an acceptor. By default, `ils`."""
        return DEFAULT_LOOP

    def warm_up(self, pool: str) -> None:
        """Compile whatever a run needs, before its clock starts. Called once in a process."""
        dry_run(self, self.example(), pool)

    def sample_for(self, instance: InstanceT, pool: str) -> InstanceT | None:
        """A small instance to warm up on, if this one needs other compiled code than the example.

        Raise `InputError` if the pool cannot take the instance.
        """
        return None

    def divides_among_cores(self, instance: InstanceT, pool: str) -> bool:
        """Whether heuristics use `Context.cores` on this instance, and gain more than islands."""
        return False

    def fingerprint(self, instance: InstanceT) -> str:
        """A hash of the instance's content, the same in every process."""
        pickled, module = pickle.dumps(instance, protocol=5), type(self).__module__
        if module.startswith(PLUGIN_MODULE_PREFIX):  # Any edit to the file changes this name.
            pickled = pickled.replace(module.encode(), b"")
        return hashlib.sha256(pickled).hexdigest()

    def best_known(self, instance: InstanceT) -> float | None:
        """The best published value, matched by content. Used only in reports."""
        if not isinstance(self.catalogue, Catalogue):  # Older domains may use the name otherwise.
            return None
        return self.catalogue.best_known(self.fingerprint(instance))

    def paper_budget(self, instance: InstanceT) -> int:
        """The evaluations that the domain's literature allows this instance."""
        raise InputError(f"domain '{self.name}' has no paper budget; give a number of evaluations")

    def describe(self, instance: InstanceT, solution: Mapping[str, Any]) -> Sequence[Table]:
        """Tables that show a solution in a run's summary."""
        return ()

    def check_output(self, instance: InstanceT, path: Path) -> None:
        """Raise `InputError`, before the search, if this instance cannot be written that way."""

    def export(self, instance: InstanceT, result: Result, path: Path) -> None:
        """Write a result in one of `export_formats`, chosen by the path's extension."""
        raise InputError(f"domain '{self.name}' writes only .json")

    def draw(self, instance: InstanceT, result: Result, path: Path) -> None:
        """Draw a result in one of `plot_formats`, chosen by the path's extension."""
        raise InputError(f"domain '{self.name}' draws no pictures")


def dry_run(domain: ProblemDomain[InstanceT], instance: InstanceT, pool: str) -> None:
    """Call once all that a run calls."""
    rng = Random(0)
    problem = domain.prepare(instance, pool, rng)
    solution, partner = problem.construct(rng), problem.construct(rng)
    cores = 2 if domain.divides_among_cores(instance, pool) else 1
    for heuristic in problem.heuristics():
        context = Context(problem, rng, intensity=0.0, partner=partner, cores=cores)
        given = problem.copy(solution)
        returned = heuristic.apply(given, context)
        check_return(heuristic.name, given, returned)
        solution, _ = returned
    problem.distance(solution, partner)
    problem.same(problem.copy(solution, partner), problem.load(problem.save(solution)))
