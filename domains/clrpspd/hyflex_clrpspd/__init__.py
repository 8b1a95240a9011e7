"""Location-routing with simultaneous pickup and delivery, built on `hyflex_clrp`."""

from hyflex_clrpspd.domain import Clrpspd

__all__ = ["Clrpspd"]
