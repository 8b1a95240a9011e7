"""Opens a study's instances, and identifies each of its runs by content."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Iterable
from typing import Any

from attrs import evolve, frozen

from hyflex_py.core.contracts.domain import ProblemDomain
from hyflex_py.core.contracts.plugin_errors import attributed_to, plugin_name
from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.core.loading.plugin_files import PLUGIN_MODULE_PREFIX
from hyflex_py.core.run.job import PAPER_BUDGET, Job, LoadedInstance
from hyflex_py.core.run.stages.load import resolve_instance
from hyflex_py.core.run.stages.resolve import resolve_job
from hyflex_py.core.search.limits import Limits
from hyflex_py.experiments.provenance.dependencies import Code, Inspector
from hyflex_py.experiments.provenance.origin import Origin, origin_of
from hyflex_py.experiments.spec.configurations import STRATEGY_ROLES, Configuration
from hyflex_py.experiments.spec.instances import Given, Source
from hyflex_py.experiments.spec.section import error_prefix
from hyflex_py.experiments.spec.settings import key_of, values_in_key
from hyflex_py.experiments.spec.study_file import InstanceBlock, StudySpec


@frozen(eq=False, kw_only=True)
class Task:
    """An instance with its domain's options and a budget: what configurations compete on."""

    key: str
    settings: dict[str, Any]
    code: Code
    subject: LoadedInstance
    block: InstanceBlock
    limits: Limits
    best_known: float | None


@frozen(eq=False)
class Strategy:
    """A configuration as one domain completes it."""

    key: str
    settings: dict[str, Any]
    code: Code
    configuration: Configuration


@frozen
class Cell:
    """A strategy on a task. With a seed it makes a run."""

    task: Task
    strategy: Strategy

    @property
    def code(self) -> Origin:
        """What is known of its runs' origin before they have read any file."""
        return origin_of(self.task.code, self.strategy.code)


@frozen
class PlannedRun:
    cell: Cell
    seed: int

    def __str__(self) -> str:
        instance, name = self.cell.task.subject.name, self.cell.strategy.configuration.name
        return f"{name} on {instance}, seed {self.seed}"


def cells_of(study: StudySpec) -> list[Cell]:
    """Every configuration on every instance, each checked as far as it can be without a run."""
    inspector = Inspector(study.registry, study.path.absolute().parent)
    cells = []
    for number, block in enumerate(study.blocks, 1):
        strategies: dict[type, list[Strategy]] = {}
        with error_prefix(f"{study.path}: [[instances]] {number}"):
            for source in block.sources:
                subject = _subject(source, block, study)
                task, domain = _task(subject, block, inspector), type(subject.domain)
                if domain not in strategies:
                    strategies[domain] = [
                        _strategy(_job(study, subject, configuration), configuration, inspector)
                        for configuration in study.configurations
                    ]
                cells += [Cell(task, strategy) for strategy in strategies[domain]]
    with error_prefix(study.path):
        _refuse_unused_targets(cell.task for cell in cells)
    return cells


def _subject(source: Source | None, block: InstanceBlock, study: StudySpec) -> LoadedInstance:
    if not isinstance(source, Given):
        return resolve_instance(source, block.domain, block.options, study.registry)
    subject = resolve_instance(source.instance, block.domain, block.options, study.registry)
    has_own_name = subject.name == getattr(subject.instance, "name", None)
    return subject if has_own_name and not source.named else evolve(subject, name=source.name)


def _refuse_unused_targets(tasks: Iterable[Task]) -> None:
    listed: dict[str, None] = {}
    names = set()
    for task in set(tasks):
        if isinstance(task.block.target_cost, dict):
            listed |= dict.fromkeys(task.block.target_cost)
            names.add(task.subject.name)
    for name in listed:
        if name not in names:
            raise InputError(
                f"'target_cost' names no instance '{name}'. {did_you_mean(name, names)}"
            )


def _job(study: StudySpec, subject: LoadedInstance, configuration: Configuration) -> Job:
    with error_prefix(f"configuration '{configuration.name}'"):
        return resolve_job(subject, study.registry, **configuration.request(study.registry))


def _task(subject: LoadedInstance, block: InstanceBlock, inspector: Inspector) -> Task:
    domain, instance = subject.domain, subject.instance
    with attributed_to("domain", domain):
        paper = block.max_evals == PAPER_BUDGET
        max_evals: Any = int(domain.paper_budget(instance)) if paper else block.max_evals
        fingerprint, best_known = _fingerprint(subject), domain.best_known(instance)
        subdomain = domain.subdomain_of(instance)
    limits = Limits(
        time_limit=block.time_limit,
        max_evals=max_evals,
        max_effort=block.max_effort,
        target_cost=_target_of(subject, block),
        stall_evals=block.stall_evals,
        stall_seconds=block.stall_seconds,
    )
    optional = {"subdomain": subdomain, "step_log": block.step_log}
    settings = {
        "domain": plugin_name(domain),
        "fingerprint": fingerprint,
        # Defaults are left out, so that a release with a new option keeps old runs valid.
        "options": _values(domain, inspector, defaults=False),
        **limits.settings(),
        **{key: value for key, value in optional.items() if value},
    }
    return Task(
        key=key_of(settings),
        settings=settings,
        code=inspector.of_domain(domain),
        subject=subject,
        block=block,
        limits=limits,
        best_known=best_known,
    )


def _fingerprint(subject: LoadedInstance) -> str:
    """The default hashes a pickle, which names a plugin file's classes by all of its text."""
    default = type(subject.domain).fingerprint is ProblemDomain.fingerprint
    if default and type(subject.domain).__module__.startswith(PLUGIN_MODULE_PREFIX):
        pickled = pickle.dumps(subject.instance, protocol=5)
        name = type(subject.domain).__module__.encode()
        return hashlib.sha256(pickled.replace(name, b"")).hexdigest()
    return subject.domain.fingerprint(subject.instance)


def _target_of(subject: LoadedInstance, block: InstanceBlock) -> float | None:
    if not isinstance(block.target_cost, dict):
        return block.target_cost
    if subject.name not in block.target_cost:
        raise InputError(f"'target_cost' has no entry for the instance '{subject.name}'")
    return block.target_cost[subject.name]


def _strategy(job: Job, configuration: Configuration, inspector: Inspector) -> Strategy:
    parts = {role: getattr(job, role) for role in STRATEGY_ROLES}
    settings = {
        **{
            role: None
            if part is None
            else {"name": plugin_name(part), "parameters": _values(part, inspector, defaults=True)}
            for role, part in parts.items()
        },
        "pool": job.pool,
        "added": [llh.name for llh in job.added],
        "without": sorted(job.without),
    }
    code = inspector.of_strategies([*parts.values(), *job.added])
    return Strategy(key_of(settings), settings, code, configuration)


def _values(component: object, inspector: Inspector, *, defaults: bool) -> dict[str, Any]:
    shipped = inspector.is_shipped(component)
    return values_in_key(component, inspector.folder, shipped=shipped, defaults=defaults)
