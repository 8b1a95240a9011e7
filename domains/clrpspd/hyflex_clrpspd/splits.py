"""The literature's rules for making deliveries and pickups from a CLRP instance's demands."""

import math
from fractions import Fraction

import numpy as np
from attrs import evolve

from hyflex_clrp.instance.model import Instance
from hyflex_py import InputError

_VARIATION = {"w": Fraction(4, 5), "z": Fraction(1, 5)}


def split_demand(instance: Instance, split: str, parity: str = "odd") -> Instance:
    """Return the instance with pickups.

    Splits w and z deliver the demand, and pick up 80% or 20% more or less than it, rounded down.
    Counting from 1, the clients of this `parity` get the larger pickup. Split x delivers the share
    min(x / y, y / x) of the demand and picks up the rest, and split y does the reverse.
    """
    if split in _VARIATION:
        larger = 1 if parity == "odd" else 0
        factors = {larger: 1 + _VARIATION[split], 1 - larger: 1 - _VARIATION[split]}
        # Exact arithmetic on the decimal as written: in floats, (1 - 0.8) * 10 floors to 1.
        pickup = [
            math.floor(Fraction(repr(demand)) * factors[number % 2])
            for number, demand in enumerate(instance.delivery.tolist(), 1)
        ]
        return evolve(instance, pickup=pickup)

    if instance.coordinates is None:
        raise InputError(f"--split {split} needs coordinates; use w or z")
    position = np.abs(instance.coordinates[instance.num_depots :])
    low, high = position.min(axis=1), position.max(axis=1)
    share = instance.delivery * np.divide(low, high, out=np.ones_like(low), where=high > 0)
    rest = instance.delivery - share
    if split == "x":
        return evolve(instance, delivery=share, pickup=rest)
    return evolve(instance, delivery=rest, pickup=share)
