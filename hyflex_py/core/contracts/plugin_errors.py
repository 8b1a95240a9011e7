"""Turns an exception in a plugin into an error that names the plugin and the line."""

from __future__ import annotations

import contextlib
import sysconfig
import traceback
from collections.abc import Iterator
from pathlib import Path

from hyflex_py.core.data.result import Result
from hyflex_py.core.errors import HyflexError, strip_colours


class PluginError(HyflexError):
    """A plugin raised an exception or broke its contract. The command line exits with code 3.

    Attributes:
        result: The best verified solution until then, or None if the search had not begun.
    """

    result: Result | None = None


def plugin_name(plugin: object) -> str:
    """Return the name under which a plugin object is reported."""
    return str(getattr(plugin, "name", type(plugin).__name__))


def plugin_error(role: str, plugin: object, error: Exception) -> PluginError:
    """Wrap a plugin's exception, citing the deepest line that is in the user's own code."""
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
    """Turn any unexpected exception in the block into a `PluginError` that names the plugin."""
    try:
        yield
    except HyflexError:
        raise
    except Exception as error:
        raise plugin_error(role, plugin, error) from error
