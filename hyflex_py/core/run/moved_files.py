"""Finds the files that a result names, after their folder was copied, moved or sent elsewhere."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path, PurePath, PureWindowsPath


def candidate_files(
    recorded: str, recorded_instance: str | None, instance: Path | None, result: Path | None
) -> list[Path]:
    """Return the files that a recorded path may stand for, the nearest first.

    If the result shows where the file was relative to its instance, only that place counts.
    """
    # These split at either kind of slash, so a result may come from another system.
    file = PureWindowsPath(recorded)
    if instance and recorded_instance:
        steps = _relative_path(PureWindowsPath(recorded_instance).parent, file)
        if steps is not None:
            place = instance.parent.joinpath(*steps)
            if place.is_file() or not file.anchor:
                return [place]
    folders = [*(path.parent for path in (instance, result) if path), Path()]
    folders += [above for folder in folders for above in folder.absolute().parents]
    parts = file.parts[1:] if file.anchor else file.parts
    places = [folder.joinpath(*parts[start:]) for folder in folders for start in range(len(parts))]
    found = (place for place in (*places, Path(recorded)) if os.path.isfile(place))
    distinct: dict[Path, Path] = {}
    for place in found:
        distinct.setdefault(place.resolve(), place)
    return list(distinct.values())


def _relative_path(folder: PurePath, file: PurePath) -> Sequence[str] | None:
    """Return the steps from a folder to a file, if their paths alone determine them."""
    if folder.anchor != file.anchor:
        return None
    shared = next(above for above in (folder, *folder.parents) if file.is_relative_to(above))
    back = folder.relative_to(shared).parts
    return None if ".." in back else ("..",) * len(back) + file.relative_to(shared).parts
