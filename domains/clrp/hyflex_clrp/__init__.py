"""Capacitated location-routing: open depots, and route vehicles from them to the clients.

The folders follow the data: `read/` makes an `instance/`, `search/` or `exact/` solves it,
`checker/` verifies the plan, and `write/` presents it. `domain` connects them to the kernel.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hyflex_clrp.domain import Clrp
    from hyflex_clrp.instance.fleet import Load, VehicleType
    from hyflex_clrp.instance.model import Instance
    from hyflex_clrp.read.arrays import from_arrays, from_frame

__all__ = ["Clrp", "Instance", "Load", "VehicleType", "from_arrays", "from_frame"]

_MODULES = {
    "Clrp": "domain",
    "Instance": "instance.model",
    "Load": "instance.fleet",
    "VehicleType": "instance.fleet",
    "from_arrays": "read.arrays",
    "from_frame": "read.arrays",
}


def __getattr__(name: str) -> Any:
    # Every command imports this package, and must not wait for NumPy.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
