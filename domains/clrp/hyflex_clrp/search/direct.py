"""Calls compiled heuristics without Numba's dispatch, which costs as much as a small one's work."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba

from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan


def direct(function: Any, net: Network, *rest: object) -> Callable[..., int]:
    """The code of `function(net, plan, *rest)`. Nothing checks that later arguments are alike."""
    if numba.config.DISABLE_JIT:
        return function  # type: ignore[no-any-return]
    kinds = (numba.typeof(net), Plan._numba_type_, *map(numba.typeof, rest))
    return function.compile(kinds)  # type: ignore[no-any-return]
