"""The messages between a supervisor and its worker: a work item, and the replies to it."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, auto
from pathlib import Path
from typing import Any

from attrs import frozen

from hyflex_py.core.loading.plugin_files import PluginFile
from hyflex_py.core.search.limits import Limits
from hyflex_py.experiments.provenance.file_tracker import CodeScope

# The default limit, in seconds, for loading, for a warm-up, and between two evaluations.
STALL_SECONDS = 60.0


class Action(Enum):
    """What a worker is to do. A probe is a run that is cut short to measure its speed."""

    RUN = auto()
    PROBE = auto()
    WARM_UP = auto()
    LIST_HEURISTICS = auto()


@frozen(kw_only=True)
class WorkItem:
    """All that a worker needs for one run. The instance is sent only to a worker that lacks it.

    Attributes:
        instance_key: Identifies the instance in a worker's cache.
        plugins: The study's plugin files as they were read, and its pickled plugin classes.
        configuration: A pickle, so that each run gets strategy objects of its own.
        timeout: The seconds that the run may take.
        stall_timeout: The seconds that it may go without finishing an evaluation.
        warm_up_key: The same for all runs that need the same compiled code.
        warm_up_timeout: The seconds that the warm-up may take, apart from compiling.
        timed: Whether the study has timed runs, so that this run must keep to one core.
        folder: The study's folder, to which the paths in a result are made relative.
        installed: The state of the shipped modules and packages in the study's own process.
        scopes: The code of each of the run's plugins.
        track_files: Whether to record the files that plugins read. That slows Python a little,
            so it is the same for all runs of a study.
        time_selector: Whether to measure the time that the selector takes.
    """

    action: Action
    instance_key: tuple[str, ...]
    plugins: tuple[PluginFile | bytes, ...]
    configuration: bytes
    seed: int
    limits: Limits
    step_log: bool
    timeout: float | None
    stall_timeout: float | None
    warm_up_key: str
    warm_up_timeout: float
    timed: bool
    folder: Path
    installed: Mapping[str, str]
    scopes: Mapping[str, CodeScope]
    track_files: bool
    time_selector: bool


@frozen
class Answer:
    """The reply to a request other than a run. A run, and any failure, gives an `Outcome`."""

    value: Any = None
