"""Files that hold several instances."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from attrs import frozen

from hyflex_py.core.contracts.domain import InstanceT
from hyflex_py.core.contracts.parameters import parameter
from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.domain_tools.domains import ModelDomain

_MOST_LISTED = 40


@frozen
class EntryDomain(ModelDomain[InstanceT]):
    """A `ModelDomain` with the option `--entry`, which its reader gives to `choose_entry`."""

    entry: str | None = parameter(None, "Which instance of a file that holds several")

    def adopt(self, instance: Any) -> InstanceT:
        adopted = super().adopt(instance)
        if self.entry is not None:
            raise InputError("--entry chooses from a file, and no file was given")
        return adopted


def choose_entry(labels: Collection[str], entry: str | None) -> str:
    """The label that `entry` is, or is the place of, from 1. None will do for a lone instance."""
    listed = list(labels)
    if entry is None and len(listed) > 1:
        shown = listed if len(listed) <= _MOST_LISTED else [*listed[:2], "...", listed[-1]]
        raise InputError(f"it holds several instances; give --entry, one of: {', '.join(shown)}")
    if entry is None or entry in listed:
        return entry or listed[0]
    if label := {str(place): it for place, it in enumerate(listed, 1)}.get(entry):
        return label
    raise InputError(f"it has no entry '{entry}'. {did_you_mean(entry, listed)}")
