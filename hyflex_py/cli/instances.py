"""Reads the instance of a command, with the domain's options as flags."""

from __future__ import annotations

import itertools
from collections import defaultdict
from pathlib import Path
from typing import Any

import click

from hyflex_py import InputError, ProblemDomain
from hyflex_py.cli.streams import stdout_to_stderr, warn
from hyflex_py.core.contracts.parameters import Parameter, parameters_of
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.load import resolve_instance

_METAVARS = {int: "N", float: "NUMBER", Path: "FILE"}


class InstanceCommand(click.Command):
    """A Click command that also takes the options of every domain as flags.

    Use it as `@click.command(cls=InstanceCommand)`. The command's function then receives the
    domain options that were given in one dictionary, the argument `options`.
    """

    _domain_flags: tuple[click.Option, ...] = ()

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), *self._domain_flags]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Plugins are loaded before the line is parsed, as their domains may bring flags.
        files = [value for flag, value in itertools.pairwise(args) if flag == "--plugin"]
        files += (arg.removeprefix("--plugin=") for arg in args if arg.startswith("--plugin="))
        with stdout_to_stderr():
            domains = registry_for(files).of("domain")
        taken = {flag for param in self.params for flag in param.opts}
        options: dict[str, list[tuple[str, Parameter]]] = defaultdict(list)
        for domain in domains:
            for name, option in parameters_of(domain.value).items():
                if as_flag(name) not in taken:
                    options[name].append((domain.name, option))
        self._domain_flags = tuple(map(_domain_flag, options.values()))
        rest = super().parse_args(ctx, args)
        given = {name: ctx.params.pop(f"domain_{name}", None) for name in options}
        ctx.params["options"] = {name: value for name, value in given.items() if value is not None}
        return rest

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        own = [param for param in super().get_params(ctx) if isinstance(param, click.Option)]
        for title, params in (("Options", own), ("Domain options", self._domain_flags)):
            if rows := [row for param in params if (row := param.get_help_record(ctx))]:
                with formatter.section(title):
                    formatter.write_dl(rows)


def load_instance(
    source: str | None, domain: str | None, options: dict[str, Any]
) -> tuple[ProblemDomain[Any], Any]:
    """Return the domain and the instance that `hyflex run` would use.

    Args:
        source: A path, a benchmark's name, or None for the domain's built-in example.
        domain: The domain's name, or None for the domain that recognises the file.
        options: The domain's options, as `InstanceCommand` collects them.
    """
    loaded = resolve_instance(source, domain, options)
    return loaded.domain, loaded.instance


def print_reading_notes(domain: ProblemDomain[Any], instance: Any) -> None:
    """Print on standard error how the domain understood the instance's files."""
    for sentence in domain.account_of(instance):
        warn(sentence)


def instance_and_result(paths: tuple[str, ...]) -> tuple[str | None, str]:
    """Split the arguments `[INSTANCE] RESULT.json`."""
    if len(paths) not in (1, 2):
        raise InputError("give an instance and a result file, in that order")
    return (paths[0] if len(paths) == 2 else None), paths[-1]


def as_flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _domain_flag(namesakes: list[tuple[str, Parameter]]) -> click.Option:
    """Return one flag for the options that have the same name in these domains."""
    domains_by_help = defaultdict(list)
    for domain, option in namesakes:
        domains_by_help[option.help.rstrip(".")].append(domain)
    text = " ".join(f"{words} [{', '.join(names)}]" for words, names in domains_by_help.items())
    first = namesakes[0][1]
    flag, key = as_flag(first.name), f"domain_{first.name}"
    if first.type is bool:
        flag += f"/--no-{flag[2:]}" if first.default else ""
        return click.Option([flag, key], is_flag=True, default=None, help=text)
    choices = "|".join(dict.fromkeys(name for _, option in namesakes for name in option.choices))
    return click.Option(
        [flag, key], metavar=choices or _METAVARS.get(first.type, "TEXT"), help=text
    )
