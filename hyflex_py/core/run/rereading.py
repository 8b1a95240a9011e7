"""Reads a result's instance again, as it was read when the result was made."""

from __future__ import annotations

import contextlib
import itertools
import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from hyflex_py.core.contracts.parameters import parameters_of
from hyflex_py.core.data.result import Result
from hyflex_py.core.errors import InputError
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.job import EXAMPLE_NAME, LoadedInstance
from hyflex_py.core.run.moved_files import places_of
from hyflex_py.core.run.stages.load import named_instances, resolve_instance

# Of the ways to find the files that a result names.
MOST_TRIED = 16
# The version whose results a domain's `earlier_readings` are for.
EARLIER_VERSION = "0.1.0"


def subject_of(
    result: Result,
    instance: Any,
    plugins: Iterable[str | Path],
    file: Path | None,
    given: Mapping[str, Any],
) -> LoadedInstance:
    """Read an instance with the domain and options that a result, from this `file`, records.

    The options that are `given` replace those.
    """
    registry = registry_for(plugins)
    if instance is None and result.instance != EXAMPLE_NAME:
        domains = (entry.value for entry in registry.of("domain") if entry.name == result.domain)
        if (instance := named_instances(domains).get(result.instance)) is None:
            raise InputError(f"the result is for '{result.instance}': give that instance too")
    domain = registry.find("domain", result.domain)
    recorded = result.configuration.get("options", {})
    places = _places(result, domain, instance, file, given)
    ways = itertools.islice(itertools.product(*places.values()), MOST_TRIED)
    nearest, *others = (dict(zip(places, way, strict=True)) for way in ways)

    def read(options: Mapping[str, Any]) -> LoadedInstance:
        return resolve_instance(instance, domain, {**recorded, **options, **given}, registry)

    def fits(subject: LoadedInstance) -> bool:
        return result.fingerprint in ("", subject.domain.fingerprint(subject.instance))

    def fitting(options: Mapping[str, Any]) -> LoadedInstance | None:
        with contextlib.suppress(InputError):
            return subject if fits(subject := read(options)) else None
        return None

    is_earlier = result.fingerprint and result.versions.get("hyflex-py") == EARLIER_VERSION
    readings = domain.earlier_readings if is_earlier else ()
    if not readings and not others:
        return read(nearest)
    if subject := fitting(nearest):
        return subject
    for reading in readings:
        if subject := fitting({**nearest, **reading}):
            flags = " ".join(_flag(name, value) for name, value in reading.items())
            logging.getLogger("hyflex").warning(
                f"The result is from version {EARLIER_VERSION}, which read the instance as "
                f"{flags} does today. It is judged by that reading."
            )
            return subject
    for files in filter(fitting, others):
        name = next(name for name in files if files[name] != nearest[name])
        raise InputError(
            f"the result was made with the content of {files[name]}, but {nearest[name]} is "
            f"nearer and differs; give {_flag(name, 'FILE')} to say which one counts"
        )
    return read(nearest)


def _places(
    result: Result, domain: type, instance: Any, file: Path | None, given: Mapping[str, Any]
) -> dict[str, list[Path]]:
    """For each recorded option that names a file and is not given anew, where that may be."""
    known = parameters_of(domain)
    paths = {name for name in known.keys() - given.keys() if known[name].type is Path}
    was = result.configuration.get("instance_file")
    now = Path(instance) if isinstance(instance, str | Path) else None
    return {
        name: places_of(value, was if isinstance(was, str) else None, now, file) or [Path(value)]
        for name, value in result.configuration.get("options", {}).items()
        if name in paths and isinstance(value, str)
    }


def _flag(name: str, value: object) -> str:
    return f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")
