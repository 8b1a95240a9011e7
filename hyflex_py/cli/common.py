"""What commands share: exit codes, and reading an instance with its domain's flags."""

from __future__ import annotations

import contextlib
import functools
import itertools
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from hyflex_py import InputError, ProblemDomain
from hyflex_py.core.contracts.parameters import Parameter, parameters_of
from hyflex_py.core.errors import escape_controls
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.job import instance_settings as settings_of
from hyflex_py.core.run.stages.load import resolve_instance
from hyflex_py.core.runner import raise_if_interrupted as unless_interrupted

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_FAULT = 3
EXIT_INTERRUPTED = 130
EXIT_BY_SIGNAL = 128  # Plus its number, as a shell has it.

_METAVARS = {int: "N", float: "NUMBER", Path: "FILE"}

plugin_option = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    metavar="FILE.py",
    help="Load the plugins in this file. Repeatable.",
)

learning_plot_option = click.option(
    "--learning-plot",
    "learning_plots",
    multiple=True,
    metavar="FILE",
    help="Draw what the loop auto learned. Repeatable.",
)


def strategy_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags that say which strategy searches."""
    strategy = functools.partial(click.option, metavar="NAME[:KEY=VALUE,...]")
    options = [
        strategy("--selector", help="Chooses heuristics; see `hyflex list`."),
        strategy("--acceptor", help="Judges results."),
        strategy("--loop", help="Default: the domain's, or auto. With a selector, mostly ils."),
        strategy("--without", metavar="NAME,...", multiple=True, help="Heuristics to leave out."),
    ]
    for option in reversed(options):
        function = option(function)
    return function


def split_names(lists: Iterable[str]) -> list[str]:
    """The names in a repeatable flag that takes them with commas."""
    return [name.strip() for names in lists for name in names.split(",")]


class InstanceCommand(click.Command):
    """A command that also takes every domain's options as flags.

    Its function gets those that were given as one dictionary, `options`.
    """

    _domain_flags: tuple[click.Option, ...] = ()

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), *self._domain_flags]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        taken = {flag for param in self.params for flag in param.opts}
        owners: dict[str, list[tuple[str, Parameter]]] = {}
        with stdout_to_stderr():
            registry = registry_for(_plugin_files(args))
        for entry in registry.of("domain"):
            for option in parameters_of(entry.value).values():
                if _flag(option.name) not in taken:
                    owners.setdefault(option.name, []).append((entry.name, option))
        self._domain_flags = tuple(_as_option(shared) for shared in owners.values())
        rest = super().parse_args(ctx, args)
        given = {name: ctx.params.pop(f"domain_{name}", None) for name in owners}
        ctx.params["options"] = {name: value for name, value in given.items() if value is not None}
        return rest

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        own = [param for param in super().get_params(ctx) if isinstance(param, click.Option)]
        for title, params in (("Options", own), ("Domain options", self._domain_flags)):
            if rows := [row for param in params if (row := param.get_help_record(ctx))]:
                with formatter.section(title):
                    formatter.write_dl(rows)


def stdout_to_stderr() -> contextlib.AbstractContextManager[object]:
    """Send what plugins print to standard error, so that it cannot spoil the JSON output."""
    return contextlib.redirect_stdout(sys.stderr)


def load_instance(
    source: str | None, domain: str | None, options: dict[str, Any]
) -> tuple[ProblemDomain[Any], Any]:
    """The domain and the instance that `hyflex run` would use for these arguments."""
    subject = resolve_instance(source, domain, options)
    return subject.domain, subject.instance


def print_reading_notes(domain: ProblemDomain[Any], instance: Any) -> None:
    with contextlib.suppress(OSError):  # A full disk or a closed pipe need not prevent the search.
        for sentence in domain.account_of(instance):
            click.echo(escape_controls(sentence), err=True)


def instance_and_result(paths: tuple[str, ...]) -> tuple[str | None, str]:
    """Split the arguments `[INSTANCE] RESULT.json`."""
    if len(paths) not in (1, 2):
        raise InputError("give an instance and a result file, in that order")
    return (paths[0] if len(paths) == 2 else None), paths[-1]


def _plugin_files(args: list[str]) -> list[str]:
    """The `--plugin` files, which are needed before parsing since they may bring flags."""
    spaced = [value for flag, value in itertools.pairwise(args) if flag == "--plugin"]
    return spaced + [arg.removeprefix("--plugin=") for arg in args if arg.startswith("--plugin=")]


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _as_option(shared: list[tuple[str, Parameter]]) -> click.Option:
    option = shared[0][1]
    by_help: dict[str, list[str]] = {}
    for domain, its_option in shared:
        by_help.setdefault(its_option.help.rstrip("."), []).append(domain)
    text = " ".join(f"{words} [{', '.join(domains)}]" for words, domains in by_help.items())
    names = [_flag(option.name), f"domain_{option.name}"]
    if option.type is bool:
        if option.default:
            names[0] += f"/--no-{names[0][2:]}"
        return click.Option(names, is_flag=True, default=None, help=text)
    choices = dict.fromkeys(choice for _, it in shared for choice in it.choices)
    metavar = "|".join(choices) or _METAVARS.get(option.type, "TEXT")
    return click.Option(names, metavar=metavar, help=text)
