"""Sends the result of a run to files, figures and standard output."""

from __future__ import annotations

import secrets
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from hyflex_py import HyflexError, InputError, PluginError, ProblemDomain, Result
from hyflex_py.cli.streams import warn
from hyflex_py.core.data.step_log import require_log_path
from hyflex_py.core.system.overwrite_guard import refuse_duplicate_outputs, refuse_if_input
from hyflex_py.files import atomic_path, require_writable

LEARNING_FORMATS = (".png", ".svg", ".pdf")

Writer = tuple[Path, Callable[[Path], None]]


class Output:
    """The destinations of a result. Make it before the search, as it refuses any that would fail.

    Args:
        domain: The domain, which exports and draws the solution.
        instance: The instance that is solved.
        out: Files for the result, each in the format of its extension.
        plots: Files for figures of the solution.
        as_json: Whether to print the result file instead of a summary.
        inputs: Files that must not be overwritten, besides those that the command has read.
        step_log: A file for the result's log of steps.
        learning_plots: Files for the figure of what the loop learned.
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
        if plots and not domain.plot_formats:
            raise InputError(f"domain '{domain.name}' draws no figures")
        self._out = _with_suffixes(out, (".json", *domain.export_formats))
        self._plots = _with_suffixes(plots, domain.plot_formats)
        self._learning_plots = _with_suffixes(learning_plots, LEARNING_FORMATS)
        self._logs = [] if step_log is None else [Path(step_log)]
        for path in self._logs:
            require_log_path(path)
        paths = [*dict.fromkeys(self._out + self._plots), *self._logs, *self._learning_plots]
        refuse_duplicate_outputs(paths)
        for path in paths:
            require_writable(path, [file for file in inputs if isinstance(file, str | Path)])
        for path in self._out + self._plots:
            domain.check_output(instance, path)

    def show(self, result: Result) -> None:
        """Print the summary of the result, or its JSON."""
        if self._as_json:
            click.echo(result.to_json(), nl=False)
        else:
            from hyflex_py.rendering.run_summary import print_summary

            print_summary(result, self._domain, self._instance)

    def save(self, result: Result) -> None:
        """Write every file that can be written. Without a solution, an earlier result survives.

        If no requested file could take the solution, the result is saved under another name.
        """

        def rescue_unless_saved(written: list[Path]) -> None:
            wanted = list(filter(_is_json, self._out)) or self._out
            if wanted and result.solution is not None and set(wanted).isdisjoint(written):
                warn(_rescue(result))

        write_files(self._writers(result), rescue_unless_saved)

    def deliver(self, result: Result) -> None:
        """Show and save the result, doing each even if the other fails."""
        try:
            self.show(result)
        finally:
            self.save(result)

    def deliver_despite(self, failure: PluginError) -> None:
        """Deliver the result of a failed search. It raises no error that would hide the failure."""
        assert failure.result is not None
        try:
            self.deliver(failure.result)
        except Exception as error:
            warn(f"Error: {error}")

    def _writers(self, result: Result) -> Iterator[Writer]:
        def atomically(write: Callable[[Any, Result, Path], None], path: Path) -> None:
            with atomic_path(path) as scratch:
                write(self._instance, result, scratch)

        if result.solution is not None:
            # The result file goes first, so that a second Ctrl-C loses nothing.
            yield from ((path, result.save) for path in self._out if _is_json(path))
            export = partial(atomically, self._domain.export)
            yield from ((path, export) for path in self._out if not _is_json(path))
            yield from ((path, partial(atomically, self._domain.draw)) for path in self._plots)
        if result.steps is not None:
            yield from ((path, result.steps.save) for path in self._logs)
        yield from ((path, partial(_draw_learning, result)) for path in self._learning_plots)


def write_files(
    writers: Iterable[Writer], after: Callable[[list[Path]], None] = lambda written: None
) -> None:
    """Try every file, call `after` with those that were written, and raise the gravest error."""
    written, errors = [], []
    for path, write in writers:
        try:
            refuse_if_input(path)  # A plugin may have read it during the search.
            write(path)
        except Exception as error:
            errors.append(error)
        else:
            written.append(path)
            warn(f"Wrote {path}")
    after(written)
    errors.sort(key=lambda error: not isinstance(error, InputError))
    for lesser in errors[:-1]:
        warn(f"Error: {lesser}")
    if errors:
        raise errors[-1]


def _with_suffixes(files: Sequence[str], suffixes: Sequence[str]) -> list[Path]:
    for path in (paths := list(map(Path, files))):
        if path.suffix.lower() not in suffixes:
            raise InputError(f"cannot write {path}: use one of {', '.join(suffixes)}")
    return paths


def _is_json(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def _rescue(result: Result) -> str:
    """Save the result in the current or the temporary folder, or else in the returned message."""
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
    from hyflex_py.experiments.report.figures.heuristic_use import save_learning_figure

    if not result.option_uses:
        raise InputError(
            f"cannot draw {path}: the run used no options. "
            "They need a loop that offers them, such as auto, and a few steps of it"
        )
    with atomic_path(path) as scratch:
        save_learning_figure(result, scratch)
