"""Reads Gset edge lists: the numbers of vertices and edges, then a line for each edge."""

import itertools
from pathlib import Path

from hyflex_maxcut.model import MAX_EDGES, MAX_VERTICES, Instance
from hyflex_py.domain_tools import Row, iter_rows, naming


def confidence(rows: list[Row]) -> int:
    """Rate how surely these rows are an edge list. 2 means a damaged one."""
    if [len(row.words) for row in rows[:2]] != [2, 3] or not all(map(str.isdecimal, rows[0].words)):
        return 0
    (vertices, edges), body = map(float, rows[0].words), rows[1:]
    if vertices == len(body) != edges:
        firsts = [row.words[0] for row in body]
        if firsts[1:] == [str(index + (firsts[0] == "1")) for index in range(1, len(body))]:
            return 0  # A list of numbered lines belongs to another problem.
    ends = [word for row in body[:20] for word in row.words[:2]]
    valid = sum(word.isdecimal() and 1 <= float(word) <= vertices for word in ends)
    if valid == len(ends):
        return 3
    # With 3 vertices, the lines could be the rows of a matrix instead.
    return 2 if vertices != 3 and (edges == len(body) or 4 * valid >= 3 * len(ends)) else 0


def read(path: Path) -> Instance:
    """Return the file's instance."""
    rows = iter_rows(path)
    with naming(path):
        header = next(rows).expect(2, "the numbers of vertices and edges")
        vertices = header.whole(0, "the number of vertices", 1, MAX_VERTICES)
        count = header.whole(1, "the number of edges", 0, MAX_EDGES)
        edges = [_edge(row, vertices) for row in itertools.islice(rows, MAX_EDGES + 1)]
        if len(edges) != count:
            found = len(edges) if len(edges) <= MAX_EDGES else f"over {MAX_EDGES}"
            raise header.error(f"it announces {count} edges, but {found} follow")
        return Instance(vertices, edges, path.stem)


def _edge(row: Row, vertices: int) -> tuple[int, int, float]:
    row.expect(3, "two vertices and a weight")
    u, v = row.whole(0, "a vertex", 1, vertices), row.whole(1, "a vertex", 1, vertices)
    weight = row.number(2, "a weight")
    if u == v and weight:
        raise row.error(
            f"vertex {u} has an edge to itself, which no cut counts. If this is the diagonal of "
            "a QUBO, convert the model to a cut first; otherwise remove such loops"
        )
    return u, v, weight
