"""Resolves a domain and its instance, from a request or from a result."""

from __future__ import annotations

import difflib
import fnmatch
import inspect
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from hyflex_py.core.contracts.domain import ProblemDomain
from hyflex_py.core.contracts.parameters import build, parameters_of
from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.data.catalogue import Catalogue
from hyflex_py.core.errors import HyflexError, InputError
from hyflex_py.core.loading.registry import Registry, registry_for
from hyflex_py.core.run.job import (
    EXAMPLE_NAME,
    LoadedInstance,
)
from hyflex_py.core.system.overwrite_guard import register_input

# The first release left these names to domains, so a domain's option of the same name wins.
YIELDING_SETTINGS = (
    "max_effort",
    "target_cost",
    "stall_evals",
    "stall_seconds",
    "step_log",
    "cooperation",
)


def resolve_instance(
    source: Any,
    domain: Any = None,
    options: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
    request: dict[str, Any] | None = None,
) -> LoadedInstance:
    """Resolve a domain and read a file, a benchmark's name, an object, or None for the example.

    Those of `YIELDING_SETTINGS` that are options of the domain are taken out of `request`.
    """
    if isinstance(source, LoadedInstance):
        return source
    registry = registry or registry_for()
    if isinstance(domain, str):
        domain = registry.find("domain", domain)
    classes = [domain] if domain is not None else [entry.value for entry in registry.of("domain")]
    typed = Path(source) if isinstance(source, str | Path) else None
    if typed is not None:
        source = _locate(typed, classes)
    domain, options = domain or _recognise(source, registry), dict(options or {})
    if request and inspect.isclass(domain):
        for name in parameters_of(domain).keys() & YIELDING_SETTINGS:
            if request.get(name) is not None:
                options[name] = request.pop(name)
    domain = _configure(domain, options, registry)
    if source is None:
        return LoadedInstance(domain, domain.example(), EXAMPLE_NAME)
    if isinstance(source, Path):
        register_input(source)
        instance, name = domain.read(source), source.stem
    else:
        instance, name = domain.adopt(source), "instance"
    own_name = getattr(instance, "name", None)
    name = own_name if own_name and isinstance(own_name, str) else name
    return LoadedInstance(domain, instance, name, typed)


def _locate(path: Path, classes: list[Any]) -> Any:
    """A file's path, or else the instance that has this name."""
    if path.exists() and not path.is_dir():
        return path
    named = named_instances(classes)
    if path.as_posix() in named:
        return named[path.as_posix()]
    if path.is_dir():
        raise InputError(f"{path} is a folder, not an instance file")
    if matching := benchmarks_matching(path.as_posix(), classes):
        if len(matching) > 1:
            raise InputError(
                f"'{path}' names {len(matching)} instances, from {matching[0]} to {matching[-1]}. "
                "A run takes one, and a study any number"
            )
        path = Path(matching[0])
    for cls in classes:
        if found := cls.locate(path.as_posix()):
            return Path(found)
    neighbours = [it.name for it in path.parent.glob("*") if it.is_file()]
    names = list(named) if path.name == path.as_posix() else []
    nearest = difflib.get_close_matches(path.name, neighbours + names, n=1, cutoff=0.7)
    hint = f". Did you mean '{path.with_name(nearest[0])}'?" if nearest else ""
    raise InputError(f"{path}: no such file{hint}")


def benchmarks_matching(pattern: str, domains: Iterable[Any]) -> list[str]:
    """The names in these domains' catalogues that a pattern such as "library/a*" stands for."""
    library, _, rest = pattern.partition("/")
    if not set(rest) & set("*?[") or set(library) & set("*?["):
        return []
    catalogues = (it.catalogue for it in domains if isinstance(it.catalogue, Catalogue))
    names = dict.fromkeys(name for catalogue in catalogues for name in catalogue.names())
    return [name for name in names if fnmatch.fnmatchcase(name, pattern)]


def named_instances(domains: Iterable[Any]) -> dict[str, Any]:
    """The instances that these domains have without a file."""
    offers = (it.named_instances() for it in domains if hasattr(it, "named_instances"))
    return {name: instance for offer in offers for name, instance in offer.items()}


def _recognise(source: object, registry: Registry) -> Any:
    faults: list[str] = []

    def score(cls: Any) -> int:
        try:
            return int(cls.recognises(source))
        except HyflexError:
            raise
        except Exception as error:  # One domain's fault must not keep a file from the others.
            faults.append(f". Domain '{cls.name}' could not look: {type(error).__name__}: {error}")
            return 0

    entries = registry.of("domain")
    scores = {entry.value: score(entry.value) for entry in entries}
    if any(scores[entry.value] >= 2 for entry in entries if not entry.shipped):
        scores |= {it.value: 0 for it in entries if it.shipped and it.value.claims_last}
    highest = max(scores.values(), default=0)
    winners = [cls for cls, own in scores.items() if own == highest]
    if highest <= 0 or len(winners) > 1:
        names = ", ".join(cls.name for cls in winners)
        file = f"{source}: " if isinstance(source, Path) else ""
        raise InputError(
            f"{file}cannot tell the instance's domain; give --domain, one of: {names}"
            + "".join(faults)
        )
    return winners[0]


def _configure(domain: Any, options: Mapping[str, Any], registry: Registry) -> ProblemDomain[Any]:
    if isinstance(domain, ProblemDomain):
        if options:
            raise InputError("give options to the domain object itself, or name the domain")
        return domain
    if not (inspect.isclass(domain) and issubclass(domain, ProblemDomain)):
        raise InputError(f"domain must be a name or a ProblemDomain, not {domain!r}")
    for option in {name.replace("-", "_") for name in options} - set(parameters_of(domain)):
        owners = [e.name for e in registry.of("domain") if option in parameters_of(e.value)]
        if owners:
            raise InputError(
                f"--{option.replace('_', '-')} is not an option of domain '{plugin_name(domain)}', "
                f"but of --domain {' or '.join(owners)}"
            )
    return build(domain, options, f"domain '{plugin_name(domain)}'", "option")
