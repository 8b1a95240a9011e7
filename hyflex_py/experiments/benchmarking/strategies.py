"""Completes the strategies that the bench compares: the user's, a rival, and the reference."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import evolve

from hyflex_py.core.contracts.parameters import parse_spec
from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.core.loading.registry import CONTRACTS, Registry, registry_for
from hyflex_py.core.run.resolve import GENERAL_LOOP
from hyflex_py.experiments.spec.configurations import STRATEGY_ROLES, Configuration, Grid
from hyflex_py.experiments.spec.section import Section

REFERENCE = {"loop": "select", "selector": "random", "acceptor": "thermostat"}


def reference_strategy() -> Configuration:
    """Return uniform choice."""
    return complete(REFERENCE, registry_for())


def complete(named: Mapping[str, Any], registry: Registry) -> Configuration:
    """Return the strategy of these roles, with a name that shows only them.

    A loop brings its own defaults. Without a loop, each missing role is the reference's, so that
    the score measures what was named.
    """
    named = named or {"loop": GENERAL_LOOP}
    for role, spec in named.items():
        if isinstance(spec, list | tuple | Mapping):
            raise InputError(f"the bench scores one {role} at a time; compare two with --against")
    roles = named if "loop" in named else {**REFERENCE, **named}
    [configuration] = Grid(
        Section(dict(roles), STRATEGY_ROLES), registry, Path.cwd()
    ).configurations()
    texts = (getattr(configuration, role).text for role in STRATEGY_ROLES if role in named)
    return evolve(configuration, name="+".join(texts))


def rival_roles(against: Any, named: Mapping[str, Any], registry: Registry) -> dict[str, Any]:
    """Return the roles of the strategy that `--against` names.

    A selector or an acceptor takes the place of the user's own, and keeps the other roles. Anything
    else is a strategy by itself. Several roles are joined by "+", as in "auto+ucb".
    """
    rival: dict[str, Any] = {}
    for part in re.split(r"\+(?=[^\W\d])", against) if isinstance(against, str) else [against]:
        role = _role_of(part, named, registry)
        if role in rival:
            raise InputError(f"--against names two {role}s, but takes one strategy")
        rival[role] = part
    replaces = "loop" not in rival and rival.keys() <= named.keys()
    return {**named, **rival} if replaces else rival


def _role_of(spec: Any, named: Mapping[str, Any], registry: Registry) -> str:
    roles = sorted(STRATEGY_ROLES, key=lambda role: role not in named)
    if not isinstance(spec, str):
        cls = spec if isinstance(spec, type) else type(spec)
        if role := next((role for role in roles if issubclass(cls, CONTRACTS[role])), None):
            return role
        raise InputError(f"--against must be a selector, an acceptor or a loop, not {spec!r}")
    name = parse_spec(spec)[0]
    known = {
        name: role for role in roles[::-1] for entry in registry.of(role) for name in entry.names
    }
    if name not in known:
        raise InputError(f"--against: unknown strategy '{name}'. {did_you_mean(name, known)}")
    return known[name]
