"""Capacitated location-routing: its instances, and the `clrp` domain."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hyflex_clrp.build import from_arrays, from_frame
    from hyflex_clrp.domain import Clrp
    from hyflex_clrp.model import Instance

__all__ = ["Clrp", "Instance", "from_arrays", "from_frame"]

_HOMES = {"Clrp": "domain", "Instance": "model", "from_arrays": "build", "from_frame": "build"}


def __getattr__(name: str) -> Any:
    # Every command imports this package, and must not wait for NumPy.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
