"""`hyflex fetch`."""

from __future__ import annotations

import fnmatch
import functools
import sys

import click
from attrs import evolve

from hyflex_py import InputError, Library, did_you_mean
from hyflex_py.cli.options import plugin_option
from hyflex_py.core.data.download import Downloader
from hyflex_py.core.loading.registry import registry_for


def _libraries(plugins: tuple[str, ...] = ()) -> dict[str, Library]:
    domains = (entry.value for entry in registry_for(plugins).of("domain"))
    return {library.name: library for domain in domains for library in domain.libraries()}


class _FetchCommand(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = []
        for name, library in _libraries().items():
            note = "" if library.in_all else "; not in all"
            rows.append((name, f"{len(library.files)} files from {library.repository}{note}"))
        with formatter.section("Sets"):
            formatter.write_dl(rows)


@click.command("fetch", cls=_FetchCommand)
@click.argument("sets", nargs=-1, metavar="SET...")
@click.option("--list", "listing", is_flag=True, help="List the sets, or these sets' instances.")
@plugin_option
def command(sets: tuple[str, ...], listing: bool, plugins: tuple[str, ...]) -> None:
    """Download benchmark instances, which can then be run by name.

    SET is one of the sets below, the word all, or SET/INSTANCE, where INSTANCE may be a pattern.
    The files go to the folder $HYFLEX_DATA, or else to your cache folder.
    """
    known = _libraries(plugins)
    if not sets:
        for name, library in known.items():
            fetched = f"{len(library.present()):4} of {len(library.files):3} fetched"
            click.echo(f"{name:17}{fetched}   such as {library.example}")
        return
    every = [name for name, library in known.items() if library.in_all]
    names = dict.fromkeys(name for word in sets for name in (every if word == "all" else [word]))
    with Downloader() as downloader:
        for library in [_select(name, known) for name in names]:
            if listing:
                for path in library.files:
                    instance = library.instances.get(path)
                    click.echo(f"{library.name}/{instance}" if instance else path)
            else:
                _fetch(library, downloader)


def _select(text: str, known: dict[str, Library]) -> Library:
    """Return the library "SET", or the part of it that "SET/PATTERN" matches."""
    name, _, pattern = text.partition("/")
    if name not in known:
        raise InputError(f"unknown benchmark set '{name}'. {did_you_mean(name, known)}")
    library, instances = known[name], known[name].instances
    if not pattern:
        return library
    paths = [path for path in instances if fnmatch.fnmatchcase(instances[path], pattern)]
    if not paths:
        raise InputError(f"{name} has no '{pattern}'; see `hyflex fetch --list {name}`")
    files = {path: library.files[path] for path in paths}
    return evolve(library, files=files, example=f"{name}/{instances[paths[0]]}")


def _fetch(library: Library, downloader: Downloader) -> None:
    hidden, count = not sys.stderr.isatty(), len(library.files)
    with click.progressbar(length=count, label=library.name, file=sys.stderr, hidden=hidden) as bar:
        downloaded = library.fetch(functools.partial(bar.update, 1), downloader)
    click.echo(
        f"{library.name}: {count} files in {library.folder} "
        f"({downloaded} downloaded), with names such as {library.example}"
    )
