"""Studies built in Python, and what a script or a notebook gets back from a store."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.experiments.experiment import STORE_SUFFIX, Experiment, Tally
from hyflex_py.experiments.spec.instances import Given
from hyflex_py.experiments.spec.study_file import MOST_SEEDS, StudySpec, parse_study
from hyflex_py.experiments.storage.records import COLUMNS, load_runs
from hyflex_py.files import atomic_path, require_writable

if TYPE_CHECKING:
    import pandas

_FORMATS = {".html": "html", ".tex": "latex", ".csv": "csv", ".txt": "terminal"}


class Study:
    """A study, with the keys of a study file as keywords. Paths start from the current folder.

    Wherever the file names a strategy, a domain or a plugin, a class or an object will do too, a
    notebook's included. Once its code or its attributes change, its runs are done again.

    Args:
        name: Names the study in its store, and by default the store.
        instances: Each a path, a pattern, a benchmark's name, an instance object, or a dictionary
            with the keys of an `[[instances]]` table. That may also have "objects": a list of
            instances, or a dictionary of them by name.
        store: The file that keeps its runs.
        **keys: Such as `selectors`, `loop`, `configurations`, `seeds` and `max_evals`.
    """

    def __init__(
        self, name: str = "study", *, instances: Any, store: str | Path | None = None, **keys: Any
    ) -> None:
        self.name = name
        self.store = Path(store or f"{name}{STORE_SUFFIX}")
        listed = instances if isinstance(instances, list) else [instances]
        self._values = {"name": name, **_as_in_a_file(keys), "instances": instance_tables(listed)}
        self._path = Path(name)
        self.spec()

    def spec(self) -> StudySpec:
        return parse_study(self._values | {"name": self.name}, self._path, Path.cwd())

    @property
    def configuration_names(self) -> list[str]:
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
        """Do the runs that the store lacks. The arguments are those of `run_study`."""
        from hyflex_py.experiments.progress import run_with_progress

        experiment = Experiment(self.spec(), self.store, jobs, retry_failed, reuse_stale)
        experiment.log_notes()
        if progress:
            run_with_progress(experiment, scheduler)
        else:
            experiment.finish(scheduler)
        return experiment.tally()

    def frame(self) -> pandas.DataFrame:
        """A row for each run that it last asked for."""
        return load_frame(self.store, self.name)

    def report(self, scoring: str = "chesc") -> StudyReport:
        """The report on those runs."""
        return StudyReport(self.store, self.name, scoring)


def load_frame(store: str | Path, study: str | None = None) -> pandas.DataFrame:
    """What `load_runs` gives, as a data frame. It needs pandas."""
    try:
        import pandas
    except ImportError as error:
        raise InputError("a data frame needs pandas: pip install pandas") from error
    return pandas.DataFrame(load_runs(store, study), columns=COLUMNS)


class StudyReport:
    """What `hyflex report` shows. Print it, save it, or leave it last in a notebook's cell.

    Args:
        store: The file that a study wrote.
        study: Keep only the runs that the study of this name last asked for.
        scoring: "chesc" or "paper".
    """

    def __init__(self, store: str | Path, study: str | None = None, scoring: str = "chesc") -> None:
        if scoring not in ("chesc", "paper"):
            hint = did_you_mean(scoring, ("chesc", "paper"))
            raise InputError(f"unknown scoring '{scoring}'. {hint}")
        self._arguments = Path(store).absolute(), study, scoring
        self._text = self._as("terminal")

    def save(self, path: str | Path) -> None:
        """Write it as .html, .tex, .csv or .txt."""
        if (form := _FORMATS.get(Path(path).suffix.lower())) is None:
            raise InputError(f"cannot write {path}: use one of {', '.join(_FORMATS)}")
        require_writable(Path(path), [self._arguments[0]])
        with atomic_path(Path(path)) as scratch:
            scratch.write_bytes(self._as(form).encode())

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return self._as("fragment")

    def _as(self, form: str) -> str:
        from hyflex_py.experiments.report.report import open_report

        with open_report(*self._arguments) as report:
            return str(getattr(report, form)())


def _as_in_a_file(value: Any) -> Any:
    """With the types that TOML has, and without what is None."""
    if isinstance(value, Mapping):
        return {key: _as_in_a_file(item) for key, item in value.items() if item is not None}
    if isinstance(value, range) and value[MOST_SEEDS:]:
        return value  # The study refuses it.
    if type(value) in (list, tuple, range):
        return [_as_in_a_file(item) for item in value]
    if hasattr(value, "tolist") and not isinstance(value, type):  # From NumPy.
        return value.tolist()
    return str(value) if isinstance(value, Path) else value


def instance_tables(entries: list[Any]) -> list[dict[str, Any]]:
    """The `[[instances]]` tables for paths, patterns, dictionaries and instance objects."""
    tables, count = [], 0
    for entry in entries:
        if not isinstance(entry, dict):
            entry = {"files" if isinstance(entry, str | Path) else "objects": [entry]}
        table = _as_in_a_file({key: it for key, it in entry.items() if key != "objects"})
        if "objects" in entry:
            objects = entry["objects"]
            if not isinstance(objects, Mapping | list | tuple):
                raise InputError("'objects' must be a list of instances, or a dictionary of them")
            if not isinstance(objects, Mapping):
                numbered = enumerate(objects, count + 1)
                objects = {f"instance-{number}": it for number, it in numbered}
                count += len(objects)
            named = isinstance(entry["objects"], Mapping)
            files = table.get("files", [])
            table["files"] = [
                *(files if isinstance(files, list) else [files]),
                *(Given(str(name), it, named) for name, it in objects.items()),
            ]
        tables.append(table)
    return tables
