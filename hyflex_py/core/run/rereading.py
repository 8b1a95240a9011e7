"""Reads a saved result's instance again, in the way that it was read for the run."""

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
from hyflex_py.core.run.moved_files import candidate_files
from hyflex_py.core.run.stages.load import named_instances, resolve_instance

# How many combinations of candidate files are tried for the options that name files.
MAX_COMBINATIONS = 16
# The version whose results a domain's `earlier_readings` are for.
EARLIER_VERSION = "0.1.0"


def reread_instance(
    result: Result,
    instance: Any,
    plugins: Iterable[str | Path],
    file: Path | None,
    given: Mapping[str, Any],
) -> LoadedInstance:
    """Load an instance with the domain and options that the result records.

    `file` is the path of the result, if it has one. The options in `given` override the record.
    """
    registry = registry_for(plugins)
    if instance is None and result.instance != EXAMPLE_NAME:
        domains = (entry.value for entry in registry.of("domain") if entry.name == result.domain)
        if (instance := named_instances(domains).get(result.instance)) is None:
            raise InputError(f"the result is for '{result.instance}': give that instance too")
    domain = registry.find("domain", result.domain)
    recorded = result.configuration.get("options", {})
    candidates = _candidates(result, domain, instance, file, given)
    combinations = itertools.islice(itertools.product(*candidates.values()), MAX_COMBINATIONS)
    nearest, *others = (dict(zip(candidates, files, strict=True)) for files in combinations)

    def read(options: Mapping[str, Any]) -> LoadedInstance:
        return resolve_instance(instance, domain, {**recorded, **options, **given}, registry)

    def read_if_matching(options: Mapping[str, Any]) -> LoadedInstance | None:
        with contextlib.suppress(InputError):
            loaded = read(options)
            if result.fingerprint in ("", loaded.domain.fingerprint(loaded.instance)):
                return loaded
        return None

    is_earlier = result.fingerprint and result.versions.get("hyflex-py") == EARLIER_VERSION
    readings = domain.earlier_readings if is_earlier else ()
    if not readings and not others:
        return read(nearest)
    if loaded := read_if_matching(nearest):
        return loaded
    for reading in readings:
        if loaded := read_if_matching({**nearest, **reading}):
            flags = " ".join(_flag(name, value) for name, value in reading.items())
            logging.getLogger("hyflex").warning(
                f"The result is from version {EARLIER_VERSION}, which read the instance as "
                f"{flags} does today. It is judged by that reading."
            )
            return loaded
    for files in filter(read_if_matching, others):
        name = next(name for name in files if files[name] != nearest[name])
        raise InputError(
            f"the result was made with the content of {files[name]}, but {nearest[name]} is "
            f"nearer and differs; give {_flag(name, 'FILE')} to say which one counts"
        )
    return read(nearest)


def _candidates(
    result: Result, domain: type, instance: Any, file: Path | None, given: Mapping[str, Any]
) -> dict[str, list[Path]]:
    """Return the candidate files for each recorded option that is a path and is not overridden."""
    known = parameters_of(domain)
    paths = {name for name in known.keys() - given.keys() if known[name].type is Path}
    old = result.configuration.get("instance_file")
    new = Path(instance) if isinstance(instance, str | Path) else None
    return {
        name: candidate_files(value, old if isinstance(old, str) else None, new, file)
        or [Path(value)]
        for name, value in result.configuration.get("options", {}).items()
        if name in paths and isinstance(value, str)
    }


def _flag(name: str, value: object) -> str:
    return f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")
