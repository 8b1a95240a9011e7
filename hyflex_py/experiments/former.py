"""What a study's words meant in an earlier release, so that a study begun then carries on alike.

Four things have changed their meaning:

- Where neither a study nor its domain names a strategy, the loop was `ils`.
- So it was wherever a study names a selector or an acceptor, but no loop.
- A domain's `former_pools` maps a pool that was revised to the name of what it used to be.
- A strategy's `former_defaults` has, for each parameter added since, the value that acts as before.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from attrs import evolve

from hyflex_py.core.blame import label
from hyflex_py.core.domain import DEFAULT_LOOP, ProblemDomain
from hyflex_py.core.job import Job
from hyflex_py.core.parameters import parameters_of
from hyflex_py.experiments.grid import ROLES, Choice, Configuration


def former_pools(domain: ProblemDomain[Any]) -> Mapping[str, str]:
    return getattr(domain, "former_pools", {})


def former_defaults(strategy: object) -> Mapping[str, Any]:
    return getattr(strategy, "former_defaults", {})


def as_formerly(
    configuration: Configuration,
    domain: ProblemDomain[Any],
    plan: Callable[[Configuration], Job],
) -> Configuration:
    """The configuration that does today what this one once did. Itself, if nothing has changed."""
    former = evolve(
        configuration, pool=former_pools(domain).get(configuration.pool, configuration.pool)
    )
    named = any(getattr(former, role) for role in ROLES)
    if not former.loop and (named or not domain.default_strategy(former.pool)):
        former = evolve(former, loop=Choice(DEFAULT_LOOP, (), DEFAULT_LOOP))
    job = plan(former)
    parts = {role: part for role in ROLES if (part := getattr(job, role)) is not None}
    if not any(map(former_defaults, parts.values())):
        return former
    # Naming one strategy turns the domain's default off, so all are named.
    choices: dict[str, Any] = {
        role: _choice(part, getattr(former, role)) for role, part in parts.items()
    }
    return evolve(former, **choices)


def _choice(strategy: object, written: Choice | None) -> Choice:
    name, given = label(strategy), {}
    if written is not None and written.given is not None:
        return written
    if written is None:
        defaults = parameters_of(type(strategy))
        values = {key: getattr(strategy, key) for key in defaults}
        given = {key: it for key, it in values.items() if it != defaults[key].default}
    else:
        name, given = written.name, {key.replace("-", "_"): it for key, it in written.values}
    values = {**former_defaults(strategy), **given}
    settings = ",".join(f"{key}={value}" for key, value in values.items())
    return Choice(name, tuple(values.items()), f"{name}:{settings}" if settings else name)
