"""A run's settings as data, and the keys that they give."""

from __future__ import annotations

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hyflex_py.core.contracts.conversion import as_data, as_text
from hyflex_py.core.contracts.parameters import is_dataclass, parameters_of
from hyflex_py.core.loading.plugin_files import track_reads
from hyflex_py.core.loading.registry import Plugin, Registry, registry_for
from hyflex_py.experiments.provenance import file_tracker
from hyflex_py.experiments.provenance.digests import digest, file_digest
from hyflex_py.experiments.provenance.paths import relative_path

Settings = dict[str, Any]


def registry_of_study(plugins: Iterable[Plugin]) -> Registry:
    """A registry whose plugin files are watched for what they read."""
    plugins = tuple(plugins)
    if not all(isinstance(plugin, type) for plugin in plugins):
        if file_tracker.watch():
            track_reads(file_tracker)
    return registry_for(plugins)


def key_of(settings: Settings) -> str:
    return digest(json.dumps(settings, sort_keys=True).encode())


def values_in_key(component: object, folder: Path, *, shipped: bool, defaults: bool) -> Settings:
    """Its parameters, with or without those at their `defaults`.

    A file of a `shipped` component stands as its content. A plugin's stands as its path from the
    study's folder, since it may be a log. If it is an input, its content is a dependency.
    """
    values: Settings = {}
    for name, parameter in parameters_of(type(component)).items():
        value = getattr(component, name)
        if as_data(value) == as_data(parameter.default):
            if defaults and not is_dataclass(type(component)):
                # A default path may start from the plugin's folder, and its code says where.
                values[name] = (
                    value.name if isinstance(value, Path) else _value_in_key(value, folder)
                )
        elif shipped and isinstance(value, Path) and value.is_file():
            values[name] = f"sha256:{file_digest(value)}"
        else:
            values[name] = _value_in_key(value, folder)
    return values


def _value_in_key(value: Any, folder: Path) -> Any:
    if isinstance(value, Path):
        return relative_path(value, folder)
    if isinstance(value, list | tuple) and any(isinstance(item, Path) for item in value):
        return as_text([_value_in_key(item, folder) for item in value])
    if isinstance(value, set | frozenset):
        return as_text(value)
    return value if isinstance(value, int | float | str | None) else str(value)
