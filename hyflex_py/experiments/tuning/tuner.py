"""Tunes a strategy: Optuna proposes settings, and each batch of them runs as a study."""

from __future__ import annotations

import contextlib
import logging
import math
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Set, ValuesView
from pathlib import Path
from statistics import fmean, median
from typing import Any

from attrs import Factory, define

from hyflex_py.core.contracts.domain import FULL_POOL
from hyflex_py.core.contracts.parameters import field_name, parse_spec
from hyflex_py.core.errors import HyflexError, InputError
from hyflex_py.core.run.resolve import require_positive, resolve_job
from hyflex_py.experiments.execution.fork_server import shared_fork_server
from hyflex_py.experiments.spec.cells import cells_of
from hyflex_py.experiments.spec.configurations import STRATEGY_ROLES
from hyflex_py.experiments.storage.records import Record, load_runs
from hyflex_py.experiments.study import Study, instance_tables
from hyflex_py.experiments.tuning.outcome import (
    DEFAULT,
    TEST_STUDY,
    TUNED,
    Tuning,
    compare_on_test_set,
)
from hyflex_py.experiments.tuning.sampler import Sampler
from hyflex_py.experiments.tuning.space import SearchSpace, Setting
from hyflex_py.text import brief, counted

# The size of a batch is fixed, so that the same settings are proposed on any number of jobs.
BATCH_SIZE = 4
FINALISTS = 3
# A run without a solution scores as if it were a thousand spreads worse than the default.
FAILURE_SCORE = math.asinh(1000)
MAX_SEEDS = 10_000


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
    pool: str = FULL_POOL,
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
    """Tune a strategy's parameters on some instances, and test the result on others.

    This is what `hyflex tune` does. `domain`, `loop`, `selector`, `acceptor`, `pool`, `without`,
    `plugins` and the budget of each run are as for `hyflex_py.run`. `jobs`, `scheduler`,
    `retry_failed` and `reuse_stale` are as for `run_study`.

    Args:
        train: The instances to tune on: paths, patterns, benchmark names or instance objects.
        test: Other instances, on which the tuned setting is compared with the default.
        vary: What to tune, each as "role", "role.name", "role.name=LOW:HIGH" or "role.name=A,B".
            By default it is every parameter that the strategy's text does not set.
        trials: The most settings to try.
        seeds: The number of runs of a setting on each training instance.
        test_seeds: The number of runs of each of the two settings on each test instance.
        options: The domain's options.
        store: The file that keeps every run, so that the same call resumes where it stopped.
        say: A function that is called with each line of progress.

    Raises:
        InputError: An argument is wrong, or Optuna is missing. Nothing has run.
    """
    try:
        import optuna
    except ImportError as error:
        raise InputError('tuning needs Optuna: pip install "hyflex-py[tune]"') from error

    trials = require_positive("--trials", trials, int)
    seeds, test_seeds = _seed_count("--seeds", seeds), _seed_count("--test-seeds", test_seeds)
    if max_evals != "paper":
        max_evals = require_positive("--max-evals", max_evals, int)
    study_keys: dict[str, Any] = {
        "time_limit": require_positive("--time-limit", time_limit, float),
        "max_evals": max_evals,
        "max_effort": require_positive("--max-effort", max_effort, int),
        "plugins": list(map(str, plugins)),
        "pool": pool,
        "without": list(without),
        "store": store,
    }
    shared = {"domain": domain, "options": options or {}}
    training = [shared | table for table in _as_tables(train, "--train")]
    testing = [shared | table for table in _as_tables(test, "--test")]
    strategy = {"loop": loop, "selector": selector, "acceptor": acceptor}
    vary = [vary] if isinstance(vary, str) else list(vary)

    def run(study: Study) -> int:
        switches = {"retry_failed": retry_failed, "reuse_stale": reuse_stale}
        return study.run(jobs=jobs, scheduler=scheduler, progress=False, **switches).new

    with shared_fork_server(), _quiet_logs():
        space = _search_space(study_keys, training, testing, strategy, vary, say)
        tuner = _Tuner(space, study_keys, training, run, say)
        finalists = tuner.search(Sampler(optuna, space), trials, range(1, seeds + 1))
        winner, beat_default = tuner.choose(finalists, range(seeds + 1, 3 * seeds + 1))
        say("Testing")
        records = tuner.run_settings(TEST_STUDY, testing, {TUNED: winner}, range(1, test_seeds + 1))
    return Tuning(
        strategy=space.specs(winner),
        tuned=winner,
        default={name: space.defaults[name] for name in winner},
        better_in_training=beat_default,
        seeds=test_seeds,
        **compare_on_test_set(records),
        flags=_run_flags(space.specs(winner), study_keys),
        store=Path(store),
        new_runs=tuner.new_runs,
    )


def _seed_count(flag: str, given: object) -> int:
    if (count := require_positive(flag, given, int)) > MAX_SEEDS:
        raise InputError(f"{flag} must be at most {MAX_SEEDS:,}, not {count:,}")
    return int(count)


def _as_tables(given: Any, flag: str) -> list[dict[str, Any]]:
    """Return a study's `[[instances]]` tables. A tuple or set is one instance, unless of names."""

    def is_name(entry: object) -> bool:
        return isinstance(entry, str | Path)

    are_names = isinstance(given, tuple | Set | ValuesView) and all(map(is_name, given))
    entries = list(given) if are_names or isinstance(given, list | Iterator) else [given]
    if not entries:
        raise InputError(f"{flag} must name at least one instance")
    files = list(filter(is_name, entries))
    others = instance_tables([entry for entry in entries if not is_name(entry)])
    return [{"files": files}, *others] if files else others


def _search_space(
    study_keys: dict[str, Any],
    training: list[dict[str, Any]],
    testing: list[dict[str, Any]],
    strategy: dict[str, Any],
    vary: list[str],
    say: Callable[[str], None],
) -> SearchSpace:
    """Open the instances, refuse sets that overlap, and find and announce what is varied."""
    specs = [Study("tune", instances=tables, **study_keys).spec() for tables in (training, testing)]
    train_tasks, test_tasks = ([cell.task for cell in cells_of(spec)] for spec in specs)
    names = {task.key: task.loaded.name for task in train_tasks}
    if repeat := next((task for task in test_tasks if task.key in names), None):
        raise InputError(
            f"the test instance '{repeat.loaded.name}' is the training instance "
            f"'{names[repeat.key]}'. A test means something only on other instances"
        )
    jobs = [
        resolve_job(task.loaded, specs[0].registry, pool=study_keys["pool"], **strategy)
        for task in (*train_tasks, *test_tasks)
    ]
    if len({repr([job.configuration()[role] for role in STRATEGY_ROLES]) for job in jobs}) > 1:
        raise InputError(
            "these instances' domains differ in their default strategy: "
            "name one with --loop, --selector or --acceptor"
        )
    given = {role: parse_spec(spec)[1] for role, spec in strategy.items() if spec}
    fixed = [f"{role}.{field_name(key)}" for role in given for key in given[role]]
    space = SearchSpace(jobs[0], fixed, vary)
    say(f"Tuning {space.title} on {counted(len(train_tasks), 'instance')}:")
    for dimension in space.dimensions:
        say(f"  {dimension.name}: {dimension}")
    for name in space.skipped:
        say(f"  {name}: left alone, unless --vary gives it values")
    return space


@define
class _Tuner:
    """Runs settings beside the default, and finds the best one on the training instances."""

    space: SearchSpace
    study_keys: dict[str, Any]
    training: list[dict[str, Any]]
    run_study: Callable[[Study], int]
    say: Callable[[str], None]
    new_runs: int = 0
    spreads: dict[str, float] = Factory(dict)

    def search(self, sampler: Sampler, trials: int, seeds: range) -> list[Setting]:
        """Try the sampler's settings in batches, and return the best few."""
        scored: list[tuple[float, Setting]] = []
        done = 0
        while proposals := sampler.ask(min(BATCH_SIZE, trials - done)):
            batch = {f"trial {number}": pair for number, pair in enumerate(proposals, done + 1)}
            settings = {name: setting for name, (_, setting) in batch.items()}
            scores = self._score("training", settings, seeds)
            for name, (trial, _) in batch.items():
                sampler.tell(trial, scores.get(name, FAILURE_SCORE))
            scored += ((scores[name], settings[name]) for name in settings if name in scores)
            done += len(batch)
            self.say(f"{done} of {counted(trials, 'trial')}")
        if not done:
            raise InputError("--vary leaves no setting to try but the default")
        if done < trials:
            self.say("Every setting has been tried.")
        if not scored:
            raise HyflexError("the strategy refused every setting that was tried")
        return [setting for _, setting in sorted(scored, key=lambda pair: pair[0])[:FINALISTS]]

    def choose(self, finalists: list[Setting], seeds: range) -> tuple[Setting, bool]:
        """Return the best finalist on new seeds, and whether it beat the default."""
        self.say(f"Running the best {len(finalists)} again, with new seeds")
        settings = {f"finalist {place}": setting for place, setting in enumerate(finalists, 1)}
        scores = self._score("final", settings, seeds)
        winner = min(settings, key=scores.__getitem__)
        return settings[winner], scores[winner] < scores[DEFAULT]

    def run_settings(
        self,
        stage: str,
        instances: list[dict[str, Any]],
        settings: dict[str, Setting],
        seeds: range,
    ) -> list[Record]:
        """Run the default and these settings as a study, and return its records."""
        configurations = []
        for name, setting in {DEFAULT: {}, **settings}.items():
            with contextlib.suppress(InputError):  # Values that are each allowed may clash.
                self.space.check(setting)
                configurations.append({"name": name, **self.space.specs(setting)})
        keys: dict[str, Any] = {"configurations": configurations, "seeds": seeds}
        study = Study(stage, instances=instances, **keys, **self.study_keys)
        self.new_runs += self.run_study(study)
        return load_runs(study.store, stage)

    def _score(self, stage: str, settings: dict[str, Setting], seeds: range) -> dict[str, float]:
        """Return how far each setting's runs are above the default's, on average over instances."""
        records = self.run_settings(stage, self.training, settings, seeds)
        if all(run["cost"] is None for run in records if run["configuration"] == DEFAULT):
            reason = next((run["error"] for run in records if run["error"]), "none was feasible")
            raise HyflexError(f"no run of the default gave a solution: {brief(reason)}")
        losses: dict[str, list[tuple[str, float]]] = defaultdict(list)
        for run in records:
            loss = math.inf if run["cost"] is None else run["cost"] * (-1 if run["maximise"] else 1)
            losses[run["domain"] + run["fingerprint"]].append((run["configuration"], loss))
        scores = defaultdict(list)
        for instance, runs in losses.items():
            solved = [(name, loss) for name, loss in runs if loss != math.inf]
            defaults = [loss for name, loss in solved if name == DEFAULT]
            centre = fmean(defaults or [loss for _, loss in solved] or [0.0])
            distances = [abs(loss - centre) for _, loss in solved if loss != centre]
            # An instance's first spread stays its unit, so that the scores of all batches compare.
            spread = self.spreads.setdefault(instance, median(distances)) if distances else 1.0
            for name, loss in runs:
                scores[name].append(min(FAILURE_SCORE, math.asinh((loss - centre) / spread)))
        return {name: fmean(run_scores) for name, run_scores in scores.items()}


def _run_flags(specs: dict[str, str], study_keys: dict[str, Any]) -> str:
    """Return the flags with which `hyflex run` searches as the tuned runs did."""
    flags = [*specs.items(), *(("plugin", file) for file in study_keys["plugins"])]
    if study_keys["pool"] != FULL_POOL:
        flags.append(("pool", study_keys["pool"]))
    if study_keys["without"]:
        flags.append(("without", ",".join(study_keys["without"])))
    return " ".join(f"--{flag} {shlex.quote(value)}" for flag, value in flags)


@contextlib.contextmanager
def _quiet_logs() -> Iterator[None]:
    """Silence Optuna, and give each warning once although every batch is a study of its own."""
    ours, optunas, seen = logging.getLogger("hyflex"), logging.getLogger("optuna"), set()

    def is_new(record: logging.LogRecord) -> bool:
        repeated = record.getMessage() in seen
        seen.add(record.getMessage())
        return not repeated

    level = optunas.level
    optunas.setLevel(logging.ERROR)
    ours.addFilter(is_new)
    try:
        yield
    finally:
        optunas.setLevel(level)
        ours.removeFilter(is_new)
