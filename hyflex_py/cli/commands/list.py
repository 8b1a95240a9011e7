"""`hyflex list`."""

from __future__ import annotations

import inspect
import json
import shutil
import sys
import textwrap
from typing import Any

import click

from hyflex_py.cli.common import plugin_option, stdout_to_stderr
from hyflex_py.core.contracts.conversion import as_data, as_text
from hyflex_py.core.contracts.parameters import parameters_of
from hyflex_py.core.errors import escape_controls
from hyflex_py.core.loading.registry import Entry, Registry, registry_for

SECTIONS = ("domain", "selector", "acceptor", "loop", "heuristic")
NAME_WIDTH = 24


@click.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@plugin_option
def command(as_json: bool, plugins: tuple[str, ...]) -> None:
    """List domains and strategies, with their parameters."""
    with stdout_to_stderr():
        listing = catalogue(registry_for(plugins))
    if as_json:
        click.echo(json.dumps(listing, indent=1, default=str))
        return
    for role in SECTIONS:
        if listing[f"{role}s"]:
            _print_section(role, listing[f"{role}s"])
    if listing["broken"]:
        click.secho("Broken plugins", bold=True, fg="red")
        for item in listing["broken"]:
            click.echo(escape_controls(f"  {item['name']} ({item['package']}): {item['error']}"))


def catalogue(registry: Registry) -> dict[str, list[dict[str, Any]]]:
    """Everything registered, as JSON data."""
    listing = {
        f"{role}s": [_describe(entry, registry) for entry in registry.of(role)] for role in SECTIONS
    }
    listing["broken"] = [
        {"name": broken.name, "package": broken.origin, "error": broken.error}
        for broken in registry.broken
    ]
    return listing


def _describe(entry: Entry, registry: Registry) -> dict[str, Any]:
    namesakes = [
        other
        for other in registry.of(entry.role)
        if {*other.names} & {*entry.names} and other.shipped == entry.shipped
    ]
    return {
        "name": entry.name,
        "aliases": list(getattr(entry.value, "aliases", ())),
        "summary": inspect.cleandoc(entry.value.__doc__ or "").partition("\n")[0],
        "package": entry.origin,
        "clashes_with": [other.origin for other in namesakes if other is not entry],
        "parameters": [
            {
                "name": it.name,
                "default": as_data(it.default),
                "help": it.help,
                "choices": list(it.choices),
            }
            for it in parameters_of(entry.value).values()
        ],
    }


def _print_section(role: str, items: list[dict[str, Any]]) -> None:
    click.secho("Added heuristics" if role == "heuristic" else f"{role.capitalize()}s", bold=True)
    for position, item in enumerate(items):
        _print_row(f"  {item['name']}", _headline(item), fg="cyan")
        parameters = item["parameters"]
        if role == "domain":
            for earlier in items[:position]:
                shared = earlier["parameters"]
                if len(shared) > 1 and all(it in parameters for it in shared):
                    _print_row("", f"It takes the options of {earlier['name']}.")
                    parameters = [it for it in parameters if it not in shared]
        for it in parameters:
            flag = "--" + it["name"].replace("_", "-")
            setting = flag if role == "domain" else f"{it['name']}={as_text(it['default'])}"
            _print_row(f"    {setting}", it["help"], dim=True)
    click.echo()


def _headline(item: dict[str, Any]) -> str:
    notes = [f"also {alias}" for alias in item["aliases"]]
    if item["package"] != "hyflex-py" or item["clashes_with"]:
        notes.append(f"from {item['package']}")
    notes += [f"NAME CLASH with {origin}" for origin in item["clashes_with"]]
    return f"{item['summary']} ({'; '.join(notes)})" if notes else str(item["summary"])


def _print_row(name: str, text: str, **style: Any) -> None:
    """Two columns, the second wrapped on a terminal. In a pipe each row stays one line."""
    name, text = escape_controls(name), escape_controls(text)
    lines = [text]
    if sys.stdout.isatty():
        lines = textwrap.wrap(text, max(30, shutil.get_terminal_size().columns - NAME_WIDTH - 2))
    text = ("\n" + " " * (NAME_WIDTH + 1)).join(lines)
    click.echo(f"{click.style(name.ljust(NAME_WIDTH), **style)} {text}".rstrip())
