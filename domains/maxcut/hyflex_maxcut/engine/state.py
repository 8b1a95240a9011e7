"""The graph, and each vertex's gain: how much the cut grows if the vertex changes sides."""

from typing import Self

import numpy as np

from hyflex_py.compiled import Bools, Compiler, FloatGrid, Floats, Ints, Rng, Struct
from hyflex_py.domain_tools import scratch_arrays

jit = Compiler(__file__)


class MaxCutState(Struct):
    """Each edge is two arcs. A vertex's arcs run from its `first_arc` to the next vertex's."""

    first_arc: Ints
    head: Ints  # By arc.
    weight: Floats
    epsilon: float  # A gain up to this may be a rounding error.
    gain: Floats
    gain_tree: Floats  # A tournament tree of maxima. Its leaves are the gains that are not tabu.
    expiries: Ints  # A ring buffer of the vertex, if any, whose tabu status ends at each step.
    touched: Ints  # The vertices that the running heuristic has flipped or reached.
    marked: Bools
    log_uniform: Floats  # Logarithms of evenly spaced probabilities, which are slow to compute.
    rng: Rng
    effort: int = 0

    @classmethod
    def of(cls, size: int, edges: FloatGrid, rng: Rng) -> Self:
        """Build the state from rows of two vertices, counted from 1, and a weight."""
        edges = edges[edges[:, 0] != edges[:, 1]]  # No cut contains a loop.
        tails, heads, weights = np.vstack([edges, edges[:, [1, 0, 2]]]).T
        order = np.argsort(tails, kind="stable")
        return cls(
            first_arc=np.searchsorted(tails[order], np.arange(1, size + 2)).astype(np.int32),
            head=(heads[order] - 1).astype(np.int32),
            weight=weights[order],
            epsilon=1e-13 * float(np.abs(weights).sum()) if (weights % 1).any() else 0.0,
            gain_tree=np.zeros(2 * size),
            expiries=np.zeros(1 << size.bit_length() + 3, np.int32),
            log_uniform=np.log((np.arange(4096) + 0.5) / 4096),
            rng=rng,
            **scratch_arrays(size, "gain", "touched", "marked"),
        )


@jit.inline
def arcs(state: MaxCutState, vertex: int) -> range:
    """Return the arcs of a vertex as unsigned indices, which need no test for wrap-around."""
    return range(np.uint32(state.first_arc[vertex]), np.uint32(state.first_arc[vertex + 1]))


@jit
def load_solution(state: MaxCutState, sides: Ints) -> float:
    """Compute the gains for a cut, which has 1 or -1 for each vertex, and return its weight."""
    cut = 0.0
    for vertex in range(len(sides)):
        balance, side = 0.0, sides[vertex]
        for arc in arcs(state, vertex):
            other = sides[np.uint32(state.head[arc])]
            balance += state.weight[arc] * other
            cut += state.weight[arc] * (other != side)
        state.gain[vertex] = balance * side
    state.effort += len(sides) + len(state.head)
    return cut / 2


@jit.inline
def flip(state: MaxCutState, sides: Ints, vertex: int) -> None:
    """Move a vertex to the other side, and update the gains."""
    sides[vertex] = side = -sides[vertex]
    state.gain[vertex] = -state.gain[vertex]
    for arc in arcs(state, vertex):
        other = np.uint32(state.head[arc])
        state.gain[other] += state.weight[arc] * (2 * side * sides[other])
    state.effort += 1 + state.first_arc[vertex + 1] - state.first_arc[vertex]
