"""Optuna proposes settings, and each batch of them runs as a study."""

from __future__ import annotations

import contextlib
import logging
import math
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set, ValuesView
from pathlib import Path
from statistics import fmean, median
from typing import Any

from attrs import evolve

from hyflex_py.core.contracts.domain import FULL_POOL
from hyflex_py.core.contracts.parameters import parse_spec
from hyflex_py.core.errors import HyflexError, InputError
from hyflex_py.core.run.stages.resolve import require_positive, resolve_job
from hyflex_py.experiments.execution.fork_server import shared_fork_server
from hyflex_py.experiments.experiment import Experiment
from hyflex_py.experiments.spec.cells import Task, cells_of
from hyflex_py.experiments.spec.configurations import STRATEGY_ROLES
from hyflex_py.experiments.spec.study_file import StudySpec, parse_study
from hyflex_py.experiments.storage.records import Record, load_runs
from hyflex_py.experiments.study import instance_tables
from hyflex_py.experiments.tuning.outcome import DEFAULT, TUNED, Tuning, compare
from hyflex_py.experiments.tuning.sampler import Proposals
from hyflex_py.experiments.tuning.space import Setting, Space
from hyflex_py.text import brief, counted

# Fixed, so that the same settings are proposed on any number of jobs.
BATCH = 4
FINALISTS = 3
# The score on an instance where a run failed: as if a thousand spreads worse than the default.
FAILURE = math.asinh(1000)
TEST = "test"
MOST_SEEDS = 10_000

Costs = dict[str, dict[str, list[float]]]  # By configuration and instance, as minimised.
Tables = list[dict[str, Any]]  # As a study's [[instances]].


def tune(
    train: Any,
    test: Any,
    *,
    domain: str | None = None,
    loop: str | None = None,
    selector: str | None = None,
    acceptor: str | None = None,
    vary: str | Iterable[str] = (),
    trials: int = 40,
    seeds: int = 2,
    test_seeds: int = 5,
    time_limit: float | None = None,
    max_evals: int | str | None = None,
    max_effort: int | None = None,
    pool: str = "full",
    without: Iterable[str] = (),
    options: Mapping[str, Any] | None = None,
    plugins: Iterable[str | Path] = (),
    store: str | Path = "tune.sqlite",
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    reuse_stale: bool = False,
    say: Callable[[str], None] = lambda line: None,
) -> Tuning:
    """Do what `hyflex tune` does. Arguments that are not described are as its flags.

    Args:
        train: The instances to tune on, as `Study` takes them: paths, patterns, benchmarks' names
            or instance objects.
        test: Others, on which the tuned setting is then set beside the default.
        options: The domain's options.
        say: Hears a line of progress now and then.

    Raises:
        InputError: An argument is wrong, or Optuna is missing. Nothing has run.
    """
    optuna = _import_optuna()
    budget = {
        "time_limit": require_positive("--time-limit", time_limit, float),
        "max_evals": max_evals
        if max_evals == "paper"
        else require_positive("--max-evals", max_evals, int),
        "max_effort": require_positive("--max-effort", max_effort, int),
    }
    trials, seeds = (
        require_positive("--trials", trials, int),
        require_positive("--seeds", seeds, int),
    )
    test_seeds = require_positive("--test-seeds", test_seeds, int)
    for flag, count in (("--seeds", seeds), ("--test-seeds", test_seeds)):
        if count > MOST_SEEDS:
            raise InputError(f"{flag} must be at most {MOST_SEEDS:,}, not {count:,}")
    bench = _Bench(
        {key: value for key, value in budget.items() if value is not None}
        | {"plugins": [str(file) for file in plugins], "pool": pool, "without": list(without)},
        {"options": dict(options or {})} | ({"domain": domain} if domain else {}),
        Path(store),
        require_positive("--jobs", jobs, int),
        scheduler,
        {"retry_failed": retry_failed, "reuse_stale": reuse_stale},
    )
    strategy = {"loop": loop, "selector": selector, "acceptor": acceptor}
    tuner = _Tuner(bench, _instances(train, "--train"), _instances(test, "--test"), say)
    named = {role: spec for role, spec in strategy.items() if spec}
    with shared_fork_server():
        tuner.define(named, [vary] if isinstance(vary, str) else list(vary))
        finalists = tuner.search(optuna, trials, range(1, seeds + 1))
        winner, beat_default = tuner.final(finalists, range(seeds + 1, 3 * seeds + 1))
        return tuner.test(winner, beat_default, range(1, test_seeds + 1))


def _import_optuna() -> Any:
    try:
        import optuna
    except ImportError as error:
        raise InputError('tuning needs Optuna: pip install "hyflex-py[tune]"') from error
    return optuna


def _instances(given: Any, flag: str) -> Tables:
    """A list or an iterator holds several. So does a tuple or a set of names, but no other."""
    entries = list(given) if isinstance(given, list | Iterator) else [given]
    if isinstance(given, tuple | Set | ValuesView) and all(map(_is_name, given)):
        entries = list(given)
    if not entries:
        raise InputError(f"{flag} must name at least one instance")
    files = [str(entry) for entry in entries if _is_name(entry)]
    others = instance_tables([entry for entry in entries if not _is_name(entry)])
    return [{"files": files}, *others] if files else others


def _is_name(entry: object) -> bool:
    return isinstance(entry, str | Path)


class _Bench:
    """Runs configurations on instances, and keeps every run in one store."""

    def __init__(
        self,
        top: dict[str, Any],
        block: dict[str, Any],
        store: Path,
        jobs: int | None,
        scheduler: str | None,
        switches: dict[str, bool],
    ) -> None:
        self._top, self._block, self.store = top, block, store
        self._jobs, self._scheduler, self._switches = jobs, scheduler, switches
        self.pool: str = top["pool"]
        self.new_runs = 0
        self._noted: set[str] = set()

    def study(
        self, name: str, instances: Tables, tables: Mapping[str, Any], seeds: Sequence[int] = (1,)
    ) -> StudySpec:
        values = self._top | {
            "seeds": list(seeds),
            "configurations": [{"name": title, **table} for title, table in tables.items()],
            "instances": [self._block | table for table in instances],
        }
        return evolve(parse_study(values, Path("tune")), name=name)

    def flags(self) -> list[str]:
        """What `hyflex run` needs beside the strategy, to search as these runs do."""
        words = [word for file in self._top["plugins"] for word in ("--plugin", file)]
        if self.pool != FULL_POOL:
            words += ["--pool", self.pool]
        if without := self._top["without"]:
            words += ["--without", ",".join(without)]
        return words

    def run(self, study: StudySpec) -> list[Record]:
        experiment = Experiment(study, self.store, self._jobs, **self._switches)
        self._jobs = self._jobs and experiment.jobs  # If they were too many, that is said once.
        for note in experiment.notes():
            if note not in self._noted:
                self._noted.add(note)
                logging.getLogger("hyflex").warning(note)
        experiment.finish(self._scheduler)
        self.new_runs += experiment.tally().new
        return load_runs(self.store, study.name)


class _Tuner:
    """The three stages: search and final on the training instances, and then the test."""

    def __init__(
        self, bench: _Bench, train: Tables, test: Tables, say: Callable[[str], None]
    ) -> None:
        self._bench, self._train, self._test, self._say = bench, train, test, say
        self._spreads: dict[str, float] = {}

    def define(self, strategy: dict[str, str], vary: list[str]) -> None:
        """Open the instances, and find the space."""
        study = self._bench.study("", self._train, {DEFAULT: {}})
        training, testing = (
            [cell.task for cell in cells_of(it)]
            for it in (study, self._bench.study("", self._test, {DEFAULT: {}}))
        )
        _refuse_overlap(training, testing)
        request: dict[str, Any] = {**strategy, "pool": self._bench.pool}
        jobs = [
            resolve_job(task.subject, study.registry, **request) for task in (*training, *testing)
        ]
        if len({repr([job.configuration()[role] for role in STRATEGY_ROLES]) for job in jobs}) > 1:
            raise InputError(
                "these instances' domains differ in their default strategy: "
                "name one with --loop, --selector or --acceptor"
            )
        given = (
            f"{role}.{name.replace('-', '_')}"
            for role, spec in strategy.items()
            for name in parse_spec(spec)[1]
        )
        self._space = space = Space(jobs[0], given, vary)
        self._say(f"Tuning {space.title} on {counted(len(training), 'instance')}:")
        for dimension in space.dimensions:
            self._say(f"  {dimension.name}: {dimension}")
        for name in space.skipped:
            self._say(f"  {name}: left alone, unless --vary gives it values")

    def search(self, optuna: Any, trials: int, seeds: Sequence[int]) -> list[Setting]:
        """The best settings."""
        scored: list[tuple[float, Setting]] = []
        with _quiet(optuna):
            proposals = Proposals(optuna, self._space)
            done = 0
            while True:
                numbers = range(done + 1, min(done + BATCH, trials) + 1)
                asked = zip(numbers, iter(proposals.ask, None), strict=False)
                if not (batch := {f"trial {number}": proposal for number, proposal in asked}):
                    break
                settings = {name: setting for name, (_, setting) in batch.items()}
                scores = self._scores("training", settings, seeds)
                for name, (trial, setting) in batch.items():
                    proposals.tell(trial, scores.get(name, FAILURE))
                    if name in scores:
                        scored.append((scores[name], setting))
                done += len(batch)
                self._say(f"{done} of {counted(trials, 'trial')}")
        if not done:
            raise InputError("--vary leaves no setting to try but the default")
        if done < trials:
            self._say("Every setting has been tried.")
        if not scored:
            raise HyflexError("the strategy refused every setting that was tried")
        return [setting for _, setting in sorted(scored, key=lambda pair: pair[0])[:FINALISTS]]

    def final(self, finalists: list[Setting], seeds: Sequence[int]) -> tuple[Setting, bool]:
        """The best on fresh seeds, as the best of many trials has usually been lucky."""
        self._say(f"Running the best {len(finalists)} again, with new seeds")
        settings = {f"finalist {place}": it for place, it in enumerate(finalists, 1)}
        scores = self._scores("final", settings, seeds)
        winner = min(settings, key=scores.__getitem__)
        return settings[winner], scores[winner] < scores[DEFAULT]

    def test(self, setting: Setting, beat_default: bool, seeds: Sequence[int]) -> Tuning:
        self._say("Testing")
        space, bench = self._space, self._bench
        tables = {DEFAULT: space.tables({}), TUNED: space.tables(setting)}
        instances, signed_rank = compare(bench.run(bench.study(TEST, self._test, tables, seeds)))
        specs = space.specs(setting)
        words = [word for role, spec in specs.items() for word in (f"--{role}", spec)]
        return Tuning(
            strategy=specs,
            tuned=setting,
            default={name: space.untuned[name] for name in setting},
            better_in_training=beat_default,
            instances=instances,
            seeds=len(seeds),
            **signed_rank,
            flags=shlex.join([*words, *bench.flags()]),
            store=bench.store,
            new_runs=bench.new_runs,
        )

    def _scores(
        self, stage: str, settings: Mapping[str, Setting], seeds: Sequence[int]
    ) -> dict[str, float]:
        """The mean over instances of how far each is above the default. Lower is better."""
        tables = {DEFAULT: self._space.tables({})}
        for name, setting in settings.items():
            with contextlib.suppress(InputError):  # Values that are each allowed may clash.
                self._space.check(setting)
                tables[name] = self._space.tables(setting)
        records = self._bench.run(self._bench.study(stage, self._train, tables, seeds))
        costs = _costs(records)
        if not any(math.isfinite(it) for own in costs[DEFAULT].values() for it in own):
            reason = next((it["error"] for it in records if it["error"]), "none was feasible")
            raise HyflexError(f"no run of the default gave a solution: {brief(reason)}")
        scores: dict[str, list[float]] = defaultdict(list)
        for instance, defaults in costs[DEFAULT].items():
            solved = [it for own in costs.values() for it in own[instance] if math.isfinite(it)]
            anchor = fmean([it for it in defaults if math.isfinite(it)] or solved or [0.0])
            gaps = [abs(it - anchor) for it in solved if it != anchor]
            # The first spread that shows stays the instance's unit, so that all scores compare.
            spread = self._spreads.setdefault(instance, median(gaps)) if gaps else 1.0
            for name, own in costs.items():
                scores[name] += (
                    min(FAILURE, math.asinh((it - anchor) / spread)) for it in own[instance]
                )
        return {name: fmean(own) for name, own in scores.items()}


def _costs(records: Iterable[Record]) -> Costs:
    costs: Costs = defaultdict(lambda: defaultdict(list))
    for record in records:
        cost = math.inf if record["cost"] is None else record["cost"]
        signed = -cost if record["maximise"] and math.isfinite(cost) else cost
        costs[record["configuration"]][record["domain"] + record["fingerprint"]].append(signed)
    return costs


def _refuse_overlap(training: list[Task], testing: list[Task]) -> None:
    names = {task.key: task.subject.name for task in training}
    for task in testing:
        if task.key in names:
            raise InputError(
                f"the test instance '{task.subject.name}' is the training instance "
                f"'{names[task.key]}'. A test means something only on other instances"
            )


@contextlib.contextmanager
def _quiet(optuna: Any) -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(verbosity)
