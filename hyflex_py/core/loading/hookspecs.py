"""The pluggy hooks through which plugins register what they offer."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    import click

    from hyflex_py.core.contracts.domain import LLH, ProblemDomain
    from hyflex_py.core.contracts.strategy import Acceptor, Observer, Selector
    from hyflex_py.core.search.loop import Loop

PROJECT = "hyflex"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def hyflex_domains() -> Iterable[type[ProblemDomain[Any]]] | None:
    """Return `ProblemDomain` subclasses."""


@hookspec
def hyflex_heuristics() -> Iterable[type[LLH[Any]]] | None:
    """Return `LLH` subclasses, each of which is added to the domains that it names."""


@hookspec
def hyflex_selectors() -> Iterable[type[Selector]] | None:
    """Return `Selector` subclasses."""


@hookspec
def hyflex_acceptors() -> Iterable[type[Acceptor]] | None:
    """Return `Acceptor` subclasses."""


@hookspec
def hyflex_loops() -> Iterable[type[Loop]] | None:
    """Return `Loop` subclasses."""


@hookspec
def hyflex_observers() -> Iterable[type[Observer]] | None:
    """Return `Observer` subclasses. Every run gets a new object of each."""


@hookspec
def hyflex_commands() -> Iterable[click.Command] | None:
    """Return subcommands for `hyflex`."""
