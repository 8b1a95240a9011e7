"""The domain `clrpspd`, which adds pickups to `clrp` and shares all its other code."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from attrs import evolve, frozen

from hyflex_clrp.domain import Clrp
from hyflex_py import InputError, parameter

if TYPE_CHECKING:
    from hyflex_clrp.instance.model import Instance

__all__ = ["Clrpspd"]

# The paper charges this for a route on instances with fewer than so many clients.
_PAPER_ROUTE_COST, _PAPER_SMALL_BELOW = 20.0, 100


@frozen(kw_only=True)
class Clrpspd(Clrp):
    """Location-routing with simultaneous pickup and delivery."""

    name: ClassVar[str] = "clrpspd"

    split: str | None = parameter(
        None,
        "How to make pickups for a file without them. Default: w.",
        choices=("w", "z", "x", "y", "none"),
    )
    parity: str | None = parameter(
        None,
        "Which clients get the larger pickup in splits w and z. Default: odd.",
        choices=("odd", "even"),
    )
    paper_costs: bool = parameter(
        False,
        "Use the paper's costs: if arcs are rounded up, round only the total; "
        "otherwise charge 20 for a route if there are fewer than 100 clients.",
    )

    @classmethod
    def recognises(cls, source: object) -> int:
        if isinstance(source, Path):
            from hyflex_clrp.read.recognise import has_pickups

            return 3 if has_pickups(source) else 0
        with_pickups = getattr(source, "pickup", None) is not None
        return 3 if with_pickups and super().recognises(source) else 0

    def read(self, path: Path) -> Instance:
        """If the options leave out the file's own pickups, none are made up in their place."""
        from hyflex_clrp.read.tables.reader import leaves_out_data

        if leaves_out_data(self) and not (self.split or self.parity) and self.recognises(path):
            return evolve(self, split="none").read(path)
        return super().read(path)

    def example(self) -> Instance:
        from hyflex_clrp.instance.generator import generate

        own_pickups = self.split is None and self.parity is None
        return self.adopt(generate(100, 8, layout="clustered", pickups=own_pickups))

    def _specialise(self, instance: Instance) -> Instance:
        if self.paper_costs:
            instance = self._with_paper_costs(instance)
        if instance.pickup is None:
            return self._with_pickups(instance)
        if self.split not in (None, "none") or self.parity:
            flag = "--split" if self.split else "--parity"
            raise InputError(f"{flag} would replace the instance's own pickups; leave it out")
        return instance

    def _with_paper_costs(self, instance: Instance) -> Instance:
        if instance.rounding == "up":
            if self.rounding is None:
                return evolve(instance, rounding="none", round_total_up=True)
        elif self.vehicle_cost is None and instance.num_clients < _PAPER_SMALL_BELOW:
            return evolve(instance, vehicle_cost=_PAPER_ROUTE_COST)
        return instance

    def _with_pickups(self, instance: Instance) -> Instance:
        from hyflex_clrp.instance.feasibility import refuse_if_infeasible
        from hyflex_clrpspd.splits import split_demand

        split, parity = self.split or "w", self.parity or "odd"
        if split not in ("w", "z"):
            if self.parity:
                raise InputError(f"--parity goes with splits w and z, not {split}")
            if split == "none":
                return evolve(instance, pickup=0 * instance.delivery)
            return split_demand(instance, split)
        refuse_if_infeasible(instance)  # A fault of the file is not blamed on the split.
        instance = split_demand(instance, split, parity)
        try:
            refuse_if_infeasible(instance)
        except InputError as error:
            other = "even" if parity == "odd" else "odd"
            raise InputError(
                f"with --split {split}, {error}. Try --parity {other}, or another split"
            ) from error
        return instance
