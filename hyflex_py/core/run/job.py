"""What a run is to do, once it is resolved."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import frozen

from hyflex_py.core.contracts.domain import LLH, ProblemDomain
from hyflex_py.core.contracts.parameters import parameters_of, values_of
from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.contracts.strategy import Acceptor, Observer, Selector
from hyflex_py.core.search.limits import Limits
from hyflex_py.core.search.loop import Loop

DEFAULT_SECONDS = 10.0
DEFAULT_SEED = 1
EXAMPLE_NAME = "built-in example"
PAPER_BUDGET = "paper"
COOPERATIONS = PARTS, ISLANDS, INDEPENDENT = "parts", "islands", "none"


@frozen
class LoadedInstance:
    """A domain with its options, and an instance of it. `source` is its path or name, as typed."""

    domain: ProblemDomain[Any]
    instance: Any
    name: str
    source: Path | None = None


@frozen(kw_only=True)
class Job:
    """Everything that determines a run."""

    subject: LoadedInstance
    loop: Loop
    selector: Selector | None
    acceptor: Acceptor | None
    pool: str
    added: tuple[LLH[Any], ...]
    without: tuple[str, ...]
    observers: tuple[Observer, ...]
    seed: int
    limits: Limits
    initial: Mapping[str, Any] | None
    step_log: bool
    jobs: int = 1
    cooperation: str = INDEPENDENT

    def configuration(self) -> dict[str, Any]:
        """The result file's account of the job."""
        strategies = {"loop": self.loop, "selector": self.selector, "acceptor": self.acceptor}
        return {
            **instance_settings(self.subject.source, self.subject.domain),
            **{
                role: None if it is None else {"name": plugin_name(it), "parameters": _recorded(it)}
                for role, it in strategies.items()
            },
            "pool": self.pool,
            "added": [llh.name for llh in self.added],
            "without": list(self.without),
            **self.limits.settings(),
            "warm_start": self.initial is not None,
            "jobs": self.jobs,
            **({"cooperation": self.cooperation} if self.jobs > 1 else {}),
        }


def instance_settings(source: object, domain: ProblemDomain[Any]) -> dict[str, Any]:
    """What a result records of an instance, so that the files of its options can be found again."""
    options = _recorded(domain)
    names_files = any(isinstance(getattr(domain, name), Path) for name in options)
    if names_files and isinstance(source, str | Path) and os.path.isfile(source):
        return {"options": options, "instance_file": str(source)}
    return {"options": options}


def _recorded(component: object) -> dict[str, Any]:
    """Its parameters, but no absolute path that is only a default, since nobody typed that."""
    values = values_of(component)
    for name, parameter in parameters_of(type(component)).items():
        default = parameter.default
        if values[name] == str(default) and os.path.isabs(str(default)):
            del values[name]
    return values
