"""`hyflex list`."""

from __future__ import annotations

import inspect
import json
import shutil
import sys
import textwrap
from typing import Any

import click

from hyflex_py.cli.instances import as_flag
from hyflex_py.cli.options import plugin_option
from hyflex_py.cli.streams import echo, stdout_to_stderr
from hyflex_py.core.contracts.conversion import as_data, as_text
from hyflex_py.core.contracts.parameters import parameters_of
from hyflex_py.core.loading.registry import Entry, Registry, registry_for
from hyflex_py.text import one_line

ROLES = ("domain", "selector", "acceptor", "loop", "heuristic")
NAME_WIDTH = 24


@click.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
@plugin_option
def command(as_json: bool, plugins: tuple[str, ...]) -> None:
    """List the domains and strategies, with their parameters."""
    with stdout_to_stderr():
        registry = registry_for(plugins)
        listing = {
            f"{role}s": [_describe(entry, registry) for entry in registry.of(role)]
            for role in ROLES
        }
    listing["broken"] = [
        {"name": plugin.name, "package": plugin.origin, "error": plugin.error}
        for plugin in registry.broken
    ]
    if as_json:
        click.echo(json.dumps(listing, indent=1, default=str))
        return
    for role in ROLES:
        if listing[f"{role}s"]:
            _print_section(role, listing[f"{role}s"])
    if registry.broken:
        click.secho("Broken plugins", bold=True, fg="red")
        for plugin in registry.broken:
            echo(f"  {plugin.name} ({plugin.origin}): {plugin.error}")


def _describe(entry: Entry, registry: Registry) -> dict[str, Any]:
    others = (other for other in registry.of(entry.role) if other is not entry)
    namesakes = [other for other in others if {*other.names} & {*entry.names}]
    return {
        "name": entry.name,
        "aliases": list(getattr(entry.value, "aliases", ())),
        "summary": inspect.cleandoc(entry.value.__doc__ or "").partition("\n")[0],
        "package": entry.origin,
        "clashes_with": [other.origin for other in namesakes if other.shipped == entry.shipped],
        "parameters": [
            {
                "name": name,
                "default": as_data(field.default),
                "help": field.help,
                "choices": field.choices,
            }
            for name, field in parameters_of(entry.value).items()
        ],
    }


def _print_section(role: str, plugins: list[dict[str, Any]]) -> None:
    click.secho("Added heuristics" if role == "heuristic" else f"{role.capitalize()}s", bold=True)
    for position, plugin in enumerate(plugins):
        _print_row(f"  {plugin['name']}", _headline(plugin), fg="cyan")
        parameters = plugin["parameters"]
        for earlier in plugins[:position] if role == "domain" else ():
            shared = earlier["parameters"]
            if len(shared) > 1 and all(parameter in parameters for parameter in shared):
                _print_row("", f"It takes the options of {earlier['name']}.")
                parameters = [parameter for parameter in parameters if parameter not in shared]
        for parameter in parameters:
            name, default = parameter["name"], as_text(parameter["default"])
            usage = as_flag(name) if role == "domain" else f"{name}={default}"
            _print_row(f"    {usage}", parameter["help"], dim=True)
    click.echo()


def _headline(plugin: dict[str, Any]) -> str:
    notes = [f"also {alias}" for alias in plugin["aliases"]]
    if plugin["package"] != "hyflex-py" or plugin["clashes_with"]:
        notes.append(f"from {plugin['package']}")
    notes += [f"NAME CLASH with {origin}" for origin in plugin["clashes_with"]]
    return f"{plugin['summary']} ({'; '.join(notes)})" if notes else str(plugin["summary"])


def _print_row(name: str, text: str, **style: Any) -> None:
    """Print two columns. The second is wrapped on a terminal, and stays one line in a pipe."""
    width = max(30, shutil.get_terminal_size().columns - NAME_WIDTH - 2)
    lines = textwrap.wrap(one_line(text), width if sys.stdout.isatty() else sys.maxsize)
    text = ("\n" + " " * (NAME_WIDTH + 1)).join(lines)
    click.echo(f"{click.style(one_line(name).ljust(NAME_WIDTH), **style)} {text}".rstrip())
