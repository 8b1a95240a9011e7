"""The domain `clrp`, which connects the routing code to the kernel.

Every command imports this module, so its methods import NumPy and Numba only when they are called.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any, ClassVar

from attrs import evolve, frozen

from hyflex_clrp import write
from hyflex_clrp.options import Options
from hyflex_clrp.read.notes import collecting_notes
from hyflex_clrp.search.size import LARGE
from hyflex_clrp.write import plot
from hyflex_py import Catalogue, InputError, Problem, ProblemDomain, Result, Table, Verdict
from hyflex_py.domain_tools import naming

if TYPE_CHECKING:
    from hyflex_clrp.instance.model import Instance

__all__ = ["Clrp"]


@frozen(kw_only=True)
class Clrp(Options, ProblemDomain["Instance"]):
    """Capacitated location-routing: open depots and route vehicles from them."""

    name: ClassVar[str] = "clrp"
    pools: ClassVar[tuple[str, ...]] = ("full", "basic", "paper", "paper-near")
    bench_budget: ClassVar[Mapping[str, int]] = {"max_effort": 15_000_000}
    earlier_readings: ClassVar[Sequence[Mapping[str, Any]]] = (
        {"raw_units": True},
        *({"rounding": rounding} for rounding in ("nearest", "down", "up", "none")),
    )
    export_formats: ClassVar[tuple[str, ...]] = write.FORMATS
    plot_formats: ClassVar[tuple[str, ...]] = plot.FORMATS
    catalogue: ClassVar[Catalogue] = Catalogue.beside(__file__)

    @classmethod
    def recognises(cls, source: object) -> int:
        if isinstance(source, Path):
            from hyflex_clrp.read.recognise import confidence

            return confidence(source)
        if source is None:
            return 1
        from hyflex_clrp.instance.model import Instance

        return 2 if isinstance(source, Instance) else 0

    def read(self, path: Path) -> Instance:
        from hyflex_clrp.read.files import read_instance
        from hyflex_clrp.read.rounding import require_meaningful_rounding, with_library_conventions

        with collecting_notes() as notes:
            instance = read_instance(path, self)
            with naming(path):
                instance = self._configure(with_library_conventions(instance, path, self.catalogue))
                require_meaningful_rounding(instance, self)
        return evolve(instance, reading=notes)

    def read_solution(self, instance: Instance, path: Path) -> dict[str, Any]:
        from hyflex_clrp.read.sol import read_sol

        return read_sol(instance, path, self.check)

    def account_of(self, instance: Instance) -> Sequence[str]:
        return instance.reading

    def example(self) -> Instance:
        from hyflex_clrp.instance.generator import generate

        return self.adopt(generate(100, 8, layout="clustered"))

    def bench_instance(self, rng: Random) -> Instance:
        """Return 250 to 350 clients and 3 to 5 depots. Under `clrpspd` they get pickups."""
        from hyflex_clrp.instance.generator import LAYOUTS, generate

        clients, depots, layout = rng.randint(250, 350), rng.randint(3, 5), rng.choice(LAYOUTS)
        return generate(
            clients, depots, seed=rng.getrandbits(32), layout=layout, capacity_ratio=1.4
        )

    def adopt(self, instance: Any) -> Instance:
        from hyflex_clrp.instance.model import Instance
        from hyflex_clrp.instance.validation import validate
        from hyflex_clrp.read.tables.reader import with_tables

        if not isinstance(instance, Instance):
            raise InputError(
                f"domain '{self.name}' takes a file or a hyflex_clrp.Instance, not a "
                f"{type(instance).__name__}; see hyflex_clrp.from_arrays and from_frame"
            )
        if self.depots is not None:
            raise InputError("--depots goes with an instance file that holds only clients")
        validate(instance)  # Its arrays may have been changed since it was made.
        with collecting_notes(*instance.reading) as notes:
            adopted = self._configure(with_tables(instance, self))
        return adopted if tuple(notes) == adopted.reading else evolve(adopted, reading=notes)

    def _configure(self, instance: Instance) -> Instance:
        from hyflex_clrp.instance.feasibility import refuse_if_infeasible
        from hyflex_clrp.read.overrides import apply_options

        instance = self._specialise(apply_options(instance, self))
        refuse_if_infeasible(instance)
        return instance

    def _specialise(self, instance: Instance) -> Instance:
        """Return the instance as this domain's kind of problem, which has no pickups."""
        if instance.pickup is None:
            return instance
        if instance.pickup.any():
            raise InputError("there are pickups, which clrp would ignore; use --domain clrpspd")
        return evolve(instance, pickup=None)

    def prepare(self, instance: Instance, pool: str, rng: Random) -> Problem[Any]:
        from hyflex_clrp.search.problem import RoutingProblem

        return RoutingProblem(instance, pool, rng)

    def sample_for(self, instance: Instance, pool: str) -> Instance | None:
        from hyflex_clrp.instance.generator import warm_up_instance

        constraints = instance.constraints()
        if constraints and pool == "paper":
            raise InputError(
                f"the pool 'paper' cannot honour {' or '.join(constraints)}; use another pool"
            )
        large = self.divides_among_cores(instance, pool)
        return (
            warm_up_instance(LARGE if large else 30, bool(constraints))
            if large or constraints
            else None
        )

    def divides_among_cores(self, instance: Instance, pool: str) -> bool:
        return pool == "full" and instance.num_clients >= LARGE

    def default_strategy(self, pool: str) -> Mapping[str, str]:
        if pool == "full":
            return {"loop": "memetic"}
        loop = {"paper": "paper-ils", "paper-near": "ils"}.get(pool)
        return {"loop": loop, "selector": "ts", "acceptor": "sa"} if loop else {}

    def default_loop(self, pool: str) -> str:
        return {"full": "memetic-select", "paper": "paper-ils"}.get(pool, "select")

    def check(self, instance: Instance, solution: Mapping[str, Any]) -> Verdict:
        from hyflex_clrp.checker import check

        return check(instance, solution)

    def fingerprint(self, instance: Instance) -> str:
        from hyflex_clrp.instance.hashes import fingerprint

        return fingerprint(instance)

    def best_known(self, instance: Instance) -> float | None:
        from hyflex_clrp.instance.hashes import catalogue_keys

        return self.catalogue.best_known(*catalogue_keys(instance))

    def paper_budget(self, instance: Instance) -> int:
        """Return 5 (n + m + K)² for n clients and m depots, if the load needs K vehicles."""
        from hyflex_clrp.instance.feasibility import min_vehicles

        return 5 * (instance.num_clients + instance.num_depots + min_vehicles(instance)) ** 2

    def describe(self, instance: Instance, solution: Mapping[str, Any]) -> Sequence[Table]:
        from hyflex_clrp.write.summary import describe

        return describe(instance, solution)

    def check_output(self, instance: Instance, path: Path) -> None:
        write.check_output(instance, path)

    def export(self, instance: Instance, result: Result, path: Path) -> None:
        write.export(instance, result, path)

    def draw(self, instance: Instance, result: Result, path: Path) -> None:
        plot.draw(instance, result, path)
