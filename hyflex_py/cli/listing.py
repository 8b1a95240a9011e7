"""`hyflex list`."""

from __future__ import annotations

import inspect
import json
from typing import Any

import click

from hyflex_py.cli.common import plugin_option, plugins_kept_off_stdout
from hyflex_py.core.parameters import parameters_of
from hyflex_py.core.registry import Entry, Registry, registry_for

SECTIONS = ("domain", "selector", "acceptor", "loop", "heuristic")
NAME_WIDTH = 20


@click.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@plugin_option
def command(as_json: bool, plugins: tuple[str, ...]) -> None:
    """List the installed domains and strategies, with their parameters."""
    with plugins_kept_off_stdout():
        listing = catalogue(registry_for(plugins))
    if as_json:
        click.echo(json.dumps(listing, indent=1, default=str))
        return
    for role in SECTIONS:
        if listing[f"{role}s"]:
            title = "Added heuristics" if role == "heuristic" else f"{role.capitalize()}s"
            click.secho(title, bold=True)
            for item in listing[f"{role}s"]:
                _print_item(role, item)
            click.echo()
    if listing["broken"]:
        click.secho("Broken plugins", bold=True, fg="red")
        for item in listing["broken"]:
            click.echo(f"  {item['name']} ({item['package']}): {item['error']}")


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
    namesakes = [other for other in registry.of(entry.role) if {*other.names} & {*entry.names}]
    return {
        "name": entry.name,
        "aliases": list(getattr(entry.value, "aliases", ())),
        "summary": inspect.cleandoc(entry.value.__doc__ or "").partition("\n")[0],
        "package": entry.origin,
        "clashes_with": [other.origin for other in namesakes if other is not entry],
        "parameters": [
            {"name": it.name, "default": it.default, "help": it.help, "choices": list(it.choices)}
            for it in parameters_of(entry.value).values()
        ],
    }


def _print_item(role: str, item: dict[str, Any]) -> None:
    notes = [f"also {alias}" for alias in item["aliases"]]
    if item["package"] != "hyflex-py" or item["clashes_with"]:
        notes.append(f"from {item['package']}")
    notes += [f"NAME CLASH with {origin}" for origin in item["clashes_with"]]
    name = click.style(f"{item['name']:<{NAME_WIDTH - 1}}", fg="cyan")
    click.echo(f"  {name} {item['summary']}" + (f" ({'; '.join(notes)})" if notes else ""))
    for it in item["parameters"]:
        if role == "domain":
            setting = "--" + it["name"].replace("_", "-")
        else:
            setting = f"{it['name']}={it['default']}"
        click.secho(f"      {setting:<{NAME_WIDTH}} {it['help']}".rstrip(), dim=True)
