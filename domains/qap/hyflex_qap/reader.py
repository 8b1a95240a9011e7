"""Reads QAPLIB files: the size, then two square matrices, with lines broken anywhere."""

from pathlib import Path

from hyflex_py.domain_tools import Row, iter_rows, naming
from hyflex_qap.model import MAX_SIZE, Instance


def confidence(rows: list[Row]) -> int:
    """Rate how surely these rows are a QAPLIB file. 2 means a damaged one."""
    if not (len(rows) > 1 and _is_size(rows[0]) and len(rows[1].words) > 1):
        return 0
    size, width = int(rows[0].words[0]), len(rows[1].words)
    entries = sum(len(row.words) for row in rows[1:])
    if entries == 2 * size * size:
        return 3
    # A single matrix, or a list of numbered lines, belongs to another problem.
    is_numbered = [row.words[0] for row in rows[1:4]] in (["0", "1", "2"], ["1", "2", "3"])
    if len(rows[0].words) > 1 or width < 3 or entries == size * size or is_numbered:
        return 0
    return 2 if entries > size * size or width == size or size > MAX_SIZE else 0


def could_begin(head: list[Row]) -> bool:
    """Say whether these rows could begin a file within the size limit."""
    return bool(head) and _is_size(head[0]) and int(head[0].words[0]) <= MAX_SIZE


def _is_size(row: Row) -> bool:
    return len(row.words) <= 2 and row.words[0].isdecimal() and len(row.words[0]) < 10


def read(path: Path) -> Instance:
    """Return the file's instance. A best-known cost beside the size is ignored."""
    rows = iter_rows(path)
    with naming(path):
        header = next(rows)
        size = header.whole(0, "the number of facilities", 1, MAX_SIZE)
        header.expect((1, 2), "the number of facilities, and perhaps the best cost")
        entries = [entry for row in rows for entry in row.wholes("a matrix entry")]
        if len(entries) != (needed := 2 * size * size):
            third = "; a third matrix, of linear costs, is not supported"
            raise header.error(
                f"two {size} by {size} matrices have {needed} entries, but {len(entries)} follow"
                + (third if len(entries) == 3 * size * size else "")
            )
        matrices = [entries[start : start + size] for start in range(0, needed, size)]
        return Instance(matrices[:size], matrices[size:], path.stem)
