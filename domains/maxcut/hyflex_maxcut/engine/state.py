"""The graph, and what moving each vertex to the other side gains. A side is 1 or -1."""

from __future__ import annotations

from typing import Self

import numpy as np

from hyflex_py.compiled import Bools, Compiler, FloatGrid, Floats, Ints, Rng, Struct

jit = Compiler(__file__)

NOBODY = -1


class Graph(Struct):
    """Each edge is two arcs. A vertex's arcs run from its `first_arc` to the next vertex's."""

    first_arc: Ints
    head: Ints
    weight: Floats
    noise: float  # A gain up to this may be a rounding error.
    gain: Floats
    tournament: Floats  # A binary tree of maxima; the second half holds the gains not tabu.
    releases: Ints  # A ring of the vertex, if any, whose tabu ends at each step.
    trail: Ints  # Vertices flipped or reached.
    marked: Bools
    log_draws: Floats  # Logarithms of evenly spread chances: looking one up beats computing it.
    rng: Rng
    effort: int = 0

    @classmethod
    def of(cls, size: int, edges: FloatGrid, rng: Rng) -> Self:
        """From rows of two vertices, counted from 1, and a weight."""
        edges = edges[edges[:, 0] != edges[:, 1]]  # No cut holds a loop.
        tails, heads, weights = np.vstack([edges, edges[:, [1, 0, 2]]]).T
        order = np.argsort(tails, kind="stable")
        return cls(
            first_arc=np.searchsorted(tails[order], np.arange(1, size + 2)).astype(np.int32),
            head=(heads[order] - 1).astype(np.int32),
            weight=weights[order],
            noise=1e-13 * float(np.abs(weights).sum()) if (weights % 1).any() else 0.0,
            gain=np.zeros(size),
            tournament=np.zeros(2 * size),
            releases=np.zeros(1 << size.bit_length() + 3, np.int32),
            trail=np.zeros(size, np.int32),
            marked=np.zeros(size, np.bool_),
            log_draws=np.log((np.arange(4096) + 0.5) / 4096),
            rng=rng,
        )


@jit.inline
def arcs(graph: Graph, vertex: int) -> range:
    """Unsigned, as such indices need no wrap-around."""
    return range(np.uint32(graph.first_arc[vertex]), np.uint32(graph.first_arc[vertex + 1]))


@jit
def measure(graph: Graph, sides: Ints) -> float:
    """The weight of a cut. Fills in the gains."""
    cut = 0.0
    for vertex in range(len(sides)):
        pull, side = 0.0, sides[vertex]
        for arc in arcs(graph, vertex):
            other = sides[np.uint32(graph.head[arc])]
            pull += graph.weight[arc] * other
            cut += graph.weight[arc] * (other != side)
        graph.gain[vertex] = pull * side
    graph.effort += len(sides) + len(graph.head)
    return cut / 2


@jit.inline
def flip(graph: Graph, sides: Ints, vertex: int) -> None:
    """Move a vertex to the other side, keeping the gains true."""
    sides[vertex] = side = -sides[vertex]
    graph.gain[vertex] = -graph.gain[vertex]
    for arc in arcs(graph, vertex):
        other = np.uint32(graph.head[arc])
        graph.gain[other] += graph.weight[arc] * (2 * side * sides[other])
    graph.effort += 1 + graph.first_arc[vertex + 1] - graph.first_arc[vertex]
