"""Where a result goes: files, a picture, and standard output."""

from __future__ import annotations

import secrets
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from hyflex_py import HyflexError, InputError, PluginError, ProblemDomain, Result
from hyflex_py.cli.documents import report_writes, write_each
from hyflex_py.core.data.step_log import require_log_path
from hyflex_py.core.errors import escape_controls
from hyflex_py.core.system.overwrite_guard import refuse_duplicate_outputs
from hyflex_py.files import atomic_path, require_writable

LEARNING_FORMATS = (".png", ".svg", ".pdf")


class Output:
    """The destinations of a result. Making one refuses, before any search, those that would fail.

    Args:
        out: Files for the result, each in the format of its extension.
        plots: Files for pictures.
        as_json: Whether to print the result file instead of a summary.
        inputs: Files that must not be overwritten, besides those that the command has read.
        step_log: A file for the result's log of steps.
        learning_plots: Files for the picture of what the loop learned.
    """

    def __init__(
        self,
        domain: ProblemDomain[Any],
        instance: Any,
        out: Sequence[str] = (),
        plots: Sequence[str] = (),
        as_json: bool = False,
        inputs: Sequence[object] = (),
        step_log: str | None = None,
        learning_plots: Sequence[str] = (),
    ) -> None:
        self._domain, self._instance, self._as_json = domain, instance, as_json
        self._out = [Path(path) for path in out]
        self._plots = [Path(path) for path in plots]
        self._step_log = None if step_log is None else Path(step_log)
        self._learning_plots = [Path(path) for path in learning_plots]
        for paths, formats in (
            (self._out, (".json", *domain.export_formats)),
            (self._plots, domain.plot_formats),
            (self._learning_plots, LEARNING_FORMATS),
        ):
            for path in paths:
                if not formats:
                    raise InputError(f"domain '{domain.name}' draws no pictures")
                if path.suffix.lower() not in formats:
                    raise InputError(f"cannot write {path}: use one of {', '.join(formats)}")
        logs = [self._step_log] if self._step_log else []
        for path in logs:
            require_log_path(path)
        outputs = [*dict.fromkeys(self._out + self._plots), *logs, *self._learning_plots]
        refuse_duplicate_outputs(outputs)
        for path in outputs:
            require_writable(path, [file for file in inputs if isinstance(file, str | Path)])
        for path in self._out + self._plots:
            domain.check_output(instance, path)

    def show(self, result: Result) -> None:
        """Print the result."""
        if self._as_json:
            click.echo(result.to_json(), nl=False)
        else:
            from hyflex_py.cli.display import print_summary

            print_summary(result, self._domain, self._instance)

    def save(self, result: Result) -> None:
        """Write every file that can be written. Without a solution, an earlier result survives.

        If the solution could be saved nowhere that was asked for, it is saved elsewhere.
        """
        written, errors = write_each(self._writers(result))
        notes = [f"Wrote {path}" for path in written]
        wanted = [path for path in self._out if _is_json(path)] or self._out
        if wanted and result.solution is not None and not set(wanted) & set(written):
            notes.append(_rescue(result))
        report_writes(notes, errors)

    def _writers(self, result: Result) -> Iterator[tuple[Path, Callable[[], None]]]:
        if result.solution is not None:
            # The result file goes first, so that a second Ctrl-C loses nothing.
            for path in sorted(self._out, key=lambda path: not _is_json(path)):
                export = partial(self._by_domain, self._domain.export, result, path)
                yield path, partial(result.save, path) if _is_json(path) else export
            for path in self._plots:
                yield path, partial(self._by_domain, self._domain.draw, result, path)
        if self._step_log is not None and result.steps is not None:
            yield self._step_log, partial(result.steps.save, self._step_log)
        for path in self._learning_plots:
            yield path, partial(_draw_learning, result, path)

    def _by_domain(
        self, write: Callable[[Any, Result, Path], None], result: Result, path: Path
    ) -> None:
        with atomic_path(path) as scratch:
            write(self._instance, result, scratch)

    def deliver(self, result: Result) -> None:
        """Print and save, doing each even if the other fails."""
        try:
            self.show(result)
        finally:
            self.save(result)

    def deliver_despite(self, failure: PluginError) -> None:
        """Deliver what a failed search had found. No trouble in that may hide the failure."""
        assert failure.result is not None
        try:
            self.deliver(failure.result)
        except Exception as error:
            click.echo(f"Error: {escape_controls(str(error))}", err=True)


def _is_json(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def _rescue(result: Result) -> str:
    """Save the result here, or in the temporary folder. Failing both, the message holds it."""
    name = f"hyflex-result-{secrets.token_hex(3)}.json"
    for folder in (Path.cwd, tempfile.gettempdir):
        try:
            result.save(path := Path(folder(), name))
        except (OSError, InputError):
            continue
        except HyflexError as error:
            return f"The solution is lost: {error}"
        return f"The result is saved in {path} instead."
    return f"No file could be written, so here is the result:\n{result.to_json()}"


def _draw_learning(result: Result, path: Path) -> None:
    from hyflex_py.experiments.report.figures.learning import draw

    if not result.option_uses:
        raise InputError(
            f"cannot draw {path}: the run used no options. "
            "They need a loop that offers them, such as auto, and a few steps of it"
        )
    with atomic_path(path) as scratch:
        draw(result, scratch)
