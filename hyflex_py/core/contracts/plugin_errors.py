"""A fault in a plugin, and the error that names it."""

from __future__ import annotations

import contextlib
import sysconfig
import traceback
from collections.abc import Iterator
from pathlib import Path

from hyflex_py.core.data.result import Result
from hyflex_py.core.errors import HyflexError, strip_colours


class PluginError(HyflexError):
    """A plugin raised or broke its contract during a run. The command line exits 3.

    `result` holds the best checked solution found until then, if the search had begun.
    """

    result: Result | None = None


def plugin_name(plugin: object) -> str:
    """The name under which a plugin object is reported."""
    return str(getattr(plugin, "name", type(plugin).__name__))


def plugin_error(role: str, plugin: object, error: Exception) -> PluginError:
    """The error to raise for what a plugin raised, with the deepest line of the user's own code."""
    message = (
        f"{role} '{plugin_name(plugin)}' raised {type(error).__name__}: {strip_colours(str(error))}"
    )
    kernel = str(Path(__file__).parents[2])
    libraries = ("<", kernel, sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"))
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not frame.filename.startswith(libraries):
            return PluginError(f"{message} ({Path(frame.filename).name}, line {frame.lineno})")
    return PluginError(message)


@contextlib.contextmanager
def attributed_to(role: str, plugin: object) -> Iterator[None]:
    """Turn whatever the block raises into an error that names the plugin."""
    try:
        yield
    except HyflexError:
        raise
    except Exception as error:
        raise plugin_error(role, plugin, error) from error
