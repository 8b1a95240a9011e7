"""The Python interface to studies: build or run one, and get its runs or its report."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.experiments.experiment import STORE_SUFFIX, Experiment, Tally
from hyflex_py.experiments.spec.instances import InstanceObject
from hyflex_py.experiments.spec.run_settings import MAX_SEEDS
from hyflex_py.experiments.spec.section import as_list
from hyflex_py.experiments.spec.study_file import StudySpec, parse_study
from hyflex_py.experiments.storage.records import COLUMNS, load_runs
from hyflex_py.files import atomic_path, require_writable

if TYPE_CHECKING:
    import pandas

_REPORT_FORMATS = {".html": "html", ".tex": "latex", ".csv": "csv", ".txt": "terminal"}
_SCORINGS = ("chesc", "paper")


def run_study(
    study: str | Path,
    store: str | Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    reuse_stale: bool = False,
) -> Tally:
    """Do the runs of a study file that its store lacks, as `hyflex experiment` does, but silently.

    Args:
        study: The study file.
        store: The file that keeps the runs. By default it is the study's path, ending in ".sqlite".
        jobs: How many runs are under way at a time on this machine. By default one for each core.
        scheduler: The address of a Dask scheduler, to run on its cluster instead.
        retry_failed: Whether to do again the runs that are stored as failed.
        reuse_stale: Whether stored runs still count although their code or data has changed.

    Returns:
        The counts of the study's runs. A run that fails is counted, and raises no error.

    Raises:
        InputError: The study, an instance or the store is invalid. Nothing has run.
    """
    path = None if store is None else Path(store)
    experiment = Experiment(Path(study), path, jobs, retry_failed, reuse_stale)
    experiment.log_notes()
    experiment.finish(scheduler)
    return experiment.tally()


class Study:
    """A study that is built in Python, with the keys of a study file as keyword arguments.

    Wherever a study file names a strategy, a domain or a plugin, you can also pass a class or an
    object, even one that a notebook defines. When its code or its attributes change, its runs are
    done again. Relative paths start at the current folder.

    Args:
        name: The study's name in its store.
        instances: One entry or a list of them. An entry is a path, a pattern, a benchmark's name,
            an instance object, or a dictionary with the keys of an `[[instances]]` table. That may
            also have the key "objects", with a list of instances or a dictionary of them by name.
        store: The file that keeps the runs. By default it is the name, ending in ".sqlite".
        **keys: Other top-level keys, such as `selectors`, `loop`, `seeds` and `max_evals`.

    Raises:
        InputError: A key, a name or a value is invalid.
    """

    def __init__(
        self, name: str = "study", *, instances: Any, store: str | Path | None = None, **keys: Any
    ) -> None:
        self.name, self._path = name, Path(name)
        self.store = Path(store or f"{name}{STORE_SUFFIX}")
        self._values = _as_toml(keys) | {"instances": instance_tables(as_list(instances))}
        self.spec()

    def spec(self) -> StudySpec:
        """Read the plugins afresh, and return the validated study in the runner's internal form."""
        return parse_study(self._values | {"name": self.name}, self._path, Path.cwd())

    @property
    def configuration_names(self) -> list[str]:
        """The names of the configurations that the study compares."""
        return [configuration.name for configuration in self.spec().configurations]

    def run(
        self,
        *,
        jobs: int | None = None,
        scheduler: str | None = None,
        retry_failed: bool = False,
        reuse_stale: bool = False,
        progress: bool = True,
    ) -> Tally:
        """Do the runs that the store lacks, and return the counts of the study's runs.

        `progress` says whether to show progress on standard error. The other arguments are those of
        `run_study`.
        """
        from hyflex_py.experiments.progress import run_with_progress

        experiment = Experiment(self.spec(), self.store, jobs, retry_failed, reuse_stale)
        experiment.log_notes()
        if progress:
            run_with_progress(experiment, scheduler)
        else:
            experiment.finish(scheduler)
        return experiment.tally()

    def frame(self) -> pandas.DataFrame:
        """Return a pandas data frame with a row for each run that the study last asked for."""
        return load_frame(self.store, self.name)

    def report(self, scoring: str = "chesc") -> StudyReport:
        """Return the report on the runs that the study last asked for. See `StudyReport`."""
        return StudyReport(self.store, self.name, scoring)


def load_frame(store: str | Path, study: str | None = None) -> pandas.DataFrame:
    """Return the records of `load_runs` as a pandas data frame. The arguments are the same."""
    try:
        import pandas
    except ImportError as error:
        raise InputError("a data frame needs pandas: pip install pandas") from error
    return pandas.DataFrame(load_runs(store, study), columns=COLUMNS)


class StudyReport:
    """The report that `hyflex report` gives. Print it, save it, or end a notebook's cell with it.

    Args:
        store: The file that a study wrote.
        study: If given, only the runs that the study of this name last asked for are reported.
        scoring: The variant of the Formula-1 scores: "chesc" ranks by median cost, and "paper" by
            best cost.
    """

    def __init__(self, store: str | Path, study: str | None = None, scoring: str = "chesc") -> None:
        if scoring not in _SCORINGS:
            raise InputError(f"unknown scoring '{scoring}'. {did_you_mean(scoring, _SCORINGS)}")
        self._store, self._study, self._scoring = Path(store).absolute(), study, scoring
        self._text = self._render("terminal")

    def save(self, path: str | Path) -> None:
        """Write the report in the format of the path's extension: .html, .tex, .csv or .txt."""
        if (form := _REPORT_FORMATS.get(Path(path).suffix.lower())) is None:
            raise InputError(f"cannot write {path}: use one of {', '.join(_REPORT_FORMATS)}")
        require_writable(Path(path), [self._store])
        with atomic_path(Path(path)) as scratch:
            scratch.write_bytes(self._render(form).encode())

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return self._render("fragment")

    def _render(self, form: str) -> str:
        from hyflex_py.experiments.report.report import open_report

        with open_report(self._store, self._study, self._scoring) as report:
            return str(getattr(report, form)())


def _as_toml(value: Any) -> Any:
    """Convert Python's values to the types that TOML has, and drop the keys whose value is None."""
    if isinstance(value, Mapping):
        return {key: _as_toml(element) for key, element in value.items() if element is not None}
    if isinstance(value, range) and value[MAX_SEEDS:]:
        return value  # The study refuses it, so it is not expanded.
    if type(value) in (list, tuple, range):
        return list(map(_as_toml, value))
    if hasattr(value, "tolist") and not isinstance(value, type):  # It comes from NumPy.
        return value.tolist()
    return str(value) if isinstance(value, Path) else value


def instance_tables(entries: list[Any]) -> list[dict[str, Any]]:
    """Return an `[[instances]]` table for each path, pattern, dictionary or instance object."""
    tables, count = [], 0
    for entry in entries:
        if not isinstance(entry, dict):
            entry = {"files" if isinstance(entry, str | Path) else "objects": [entry]}
        tables.append(table := _as_toml(entry | {"objects": None}))
        if "objects" not in entry:
            continue
        if numbered := isinstance(objects := entry["objects"], list | tuple):
            objects = {
                f"instance-{number}": value for number, value in enumerate(objects, count + 1)
            }
            count += len(objects)
        elif not isinstance(objects, Mapping):
            raise InputError("'objects' must be a list of instances, or a dictionary of them")
        given = [InstanceObject(str(name), value, numbered) for name, value in objects.items()]
        table["files"] = as_list(table.get("files", [])) + given
    return tables
