"""Draws a plan, as a Matplotlib figure or as an interactive HTML page.

`scene` places and colours the sites for both. `figure` lays out `route_map`, `charts` and
`timeline`. `page` fills in page.html, and embeds page.css and page.js.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from hyflex_py import InputError, Result

if TYPE_CHECKING:
    from hyflex_clrp.instance.model import Instance

__all__ = ["FORMATS", "draw"]

FORMATS = (".png", ".svg", ".html")


def draw(instance: Instance, result: Result, path: str | Path) -> None:
    """Draw a result's plan in one of `FORMATS`, chosen by the path's extension."""
    from hyflex_clrp.write.details import PlanDetails
    from hyflex_clrp.write.plot.figure import write_figure
    from hyflex_clrp.write.plot.page import write_page
    from hyflex_clrp.write.plot.scene import Scene

    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"cannot write {path}: use one of {', '.join(FORMATS)}")
    write = write_page if path.suffix.lower() == ".html" else write_figure
    write(Scene(PlanDetails(instance, result)), path)
