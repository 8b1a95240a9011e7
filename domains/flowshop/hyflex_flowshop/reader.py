"""Reads Taillard's format (a line for each machine) and OR-Library's (a line for each job)."""

import re
from pathlib import Path

from hyflex_flowshop.model import MAX_JOBS, MAX_MACHINES, Instance
from hyflex_py import InputError
from hyflex_py.domain_tools import Row, choose_entry, naming, peek_rows, read_rows

_NUMERIC = re.compile(r"[-+−]?[\d.,][-+\d.,eE]*")
_LABEL = re.compile(r"instance (\S+)", re.IGNORECASE)
_TAILLARD_TITLE = re.compile(r"number of jobs|processing times", re.IGNORECASE)
_MAX_PREFACE = 200  # Lines before the first instance.
_HEADER_WIDTHS = (2, 5)  # Taillard adds a seed and two bounds to the numbers of jobs and machines.


def confidence(rows: list[Row]) -> int:
    """Rate how surely these rows are a flow shop. 2 means a damaged one."""
    if any(_TAILLARD_TITLE.match(row.text) for row in rows[:10]):
        return 4
    for header, *body in _entries(rows[: _MAX_PREFACE + MAX_JOBS]).values():
        if body and len(header.words) in _HEADER_WIDTHS:
            jobs, machines = header.words[:2]
            width, lines = len(body[0].words), str(len(body))
            if machines == str(width // 2) and _in_pairs(body[0]) and (width > 2 or jobs == lines):
                return 4
            if jobs == str(width) and machines == lines:
                return 3
            ragged = sum(len(row.words) != width for row in body)
            is_short = machines.isdecimal() and float(machines) > len(body)
            if jobs == str(width) and width > 3 and (not ragged or (ragged == 1 and is_short)):
                return 2
    return 0


def could_begin(head: list[Row]) -> bool:
    """Say whether these rows could begin a file within the size limits."""
    try:
        _require_size(head)
    except InputError:
        return False
    return confidence(head) > 0


def read(path: Path, entry: str | None = None) -> Instance:
    """Return the file's instance or, if it holds several, the one that `entry` names."""
    with naming(path):
        _require_size(peek_rows(path, head=True))
        if not (entries := _entries(read_rows(path))):
            raise InputError("no line gives the numbers of jobs and machines")
        label = choose_entry(entries, entry)
        name = path.stem if len(entries) == 1 else f"{path.stem}-{label}"
        return Instance(_times(*entries[label]), name)


def _require_size(head: list[Row]) -> None:
    """Refuse a file whose first rows show that it is too large, before the rest is read."""
    first = next(iter(_entries(head[:_MAX_PREFACE]).values()), None)
    if first and len(first[0].words) in _HEADER_WIDTHS:
        _size(first[0])


def _size(header: Row) -> tuple[int, int]:
    header.expect(_HEADER_WIDTHS, "the numbers of jobs and machines, and perhaps a seed and bounds")
    jobs = header.whole(0, "the number of jobs", 1, MAX_JOBS)
    return jobs, header.whole(1, "the number of machines", 1, MAX_MACHINES)


def _entries(rows: list[Row]) -> dict[str, list[Row]]:
    """Return the rows of each instance, by its label or else by its position in the file."""
    sections: list[tuple[str | None, list[Row]]] = [(None, [])]
    for row in rows:
        if (label := _LABEL.fullmatch(row.text)) or row.text.lower().startswith("number of jobs"):
            sections.append((label[1] if label else None, []))
        elif not _TAILLARD_TITLE.match(row.text) and row.text[:2] != "++":
            sections[-1][1].append(row)
    if len(sections) > 1 and not _is_numeric(rows[0]):
        del sections[0]  # It is a preface.
    entries: dict[str, list[Row]] = {}
    for name, section in sections:
        # Text around the numbers is dropped. Text among them stays, to be reported as an error.
        if numeric := [index for index, row in enumerate(section) if _is_numeric(row)]:
            key = name if name and name not in entries else str(len(entries) + 1)
            entries[key] = section[numeric[0] : numeric[-1] + 1]
    return entries


def _is_numeric(row: Row) -> bool:
    return 2 * sum(bool(_NUMERIC.fullmatch(word)) for word in row.words) > len(row.words)


def _in_pairs(row: Row) -> bool:
    """Say whether every other word is a machine's number, as in OR-Library's format."""
    machines = len(row.words) // 2
    return len(row.words) % 2 == 0 and set(row.words[::2]) == set(map(str, range(machines)))


def _times(header: Row, *body: Row) -> list[list[int]]:
    jobs, machines = _size(header)
    # If a line's width suits both formats, the number of lines tells them apart.
    by_job = bool(body) and len(body[0].words) == 2 * machines and len(header.words) == 2
    if by_job and (jobs != 2 * machines or len(body) > machines):
        times, count, noun = [_job_times(row, machines) for row in body], jobs, "jobs"
    else:
        lines = [_machine_times(row, jobs) for row in body]
        times, count, noun = [list(job) for job in zip(*lines, strict=True)], machines, "machines"
    if len(body) != count:
        raise header.error(f"it announces {count} {noun}, but {len(body)} lines of times follow")
    return times


def _machine_times(row: Row, jobs: int) -> list[int]:
    times = row.wholes("a processing time", 0)
    row.expect(jobs, "a processing time for each job")
    return times


def _job_times(row: Row, machines: int) -> list[int]:
    row.expect(2 * machines, "a machine and a time for each machine")
    if any(row.whole(2 * machine, "a machine") != machine for machine in range(machines)):
        raise row.error(
            f"the job does not visit machines 0 to {machines - 1} in order; "
            "job shops are not supported"
        )
    return [row.whole(2 * machine + 1, "a processing time", 0) for machine in range(machines)]
