"""`hyflex fetch`."""

from __future__ import annotations

import fnmatch
import functools
import sys

import click
from attrs import evolve

from hyflex_py import InputError, Library, did_you_mean
from hyflex_py.cli.common import plugin_option
from hyflex_py.core.data.download import Downloader
from hyflex_py.core.loading.registry import registry_for

ALL = "all"


def _libraries(plugins: tuple[str, ...] = ()) -> dict[str, Library]:
    domains = (entry.value for entry in registry_for(plugins).of("domain"))
    return {library.name: library for domain in domains for library in domain.libraries()}


class _Listing(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = [
            (
                name,
                f"{len(it.files)} files from {it.repository}{'' if it.in_all else '; not in all'}",
            )
            for name, it in _libraries().items()
        ]
        with formatter.section("Sets"):
            formatter.write_dl(rows)


@click.command("fetch", cls=_Listing)
@click.argument("sets", nargs=-1, metavar="SET...")
@click.option("--list", "listing", is_flag=True, help="List the sets, or these sets' instances.")
@plugin_option
def command(sets: tuple[str, ...], listing: bool, plugins: tuple[str, ...]) -> None:
    """Download benchmarks, which can then be run by name.

    A SET is one of those below, all, or SET/INSTANCE, which may be a pattern. Files go to
    $HYFLEX_DATA, or else a cache.
    """
    known = _libraries(plugins)
    if not sets:
        for name, it in known.items():
            fetched = f"{len(it.present()):4} of {len(it.files):3} fetched"
            click.echo(f"{name:17}{fetched}   such as {it.example}")
        return
    everything = [name for name, library in known.items() if library.in_all]
    names = dict.fromkeys(name for it in sets for name in (everything if it == ALL else [it]))
    with Downloader() as downloader:
        for library in [_chosen(name, known) for name in names]:
            if listing:
                for path in library.files:
                    instance = library.instances.get(path)
                    click.echo(f"{library.name}/{instance}" if instance else path)
            else:
                _fetch(library, downloader)


def _chosen(text: str, known: dict[str, Library]) -> Library:
    name, _, pattern = text.partition("/")
    if name not in known:
        raise InputError(f"unknown benchmark set '{name}'. {did_you_mean(name, known)}")
    if not pattern:
        return known[name]
    library = known[name]
    paths = [path for path, it in library.instances.items() if fnmatch.fnmatchcase(it, pattern)]
    if not paths:
        raise InputError(f"{name} has no '{pattern}'; see `hyflex fetch --list {name}`")
    example = f"{name}/{library.instances[paths[0]]}"
    return evolve(library, files={path: library.files[path] for path in paths}, example=example)


def _fetch(library: Library, downloader: Downloader) -> None:
    hidden, count = not sys.stderr.isatty(), len(library.files)
    with click.progressbar(length=count, label=library.name, file=sys.stderr, hidden=hidden) as bar:
        downloaded = library.fetch(functools.partial(bar.update, 1), downloader)
    click.echo(
        f"{library.name}: {count} files in {library.folder} "
        f"({downloaded} downloaded), with names such as {library.example}"
    )
