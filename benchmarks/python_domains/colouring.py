"""Graph colouring with too few colours: leave the fewest edges within one colour."""

from random import Random
from typing import ClassVar

from hyflex_py import Context, Kind
from python_domains.base import ListProblem, SeededDomain, Values, linear_count

VERTICES, DENSITY, COLOURS = 200, 0.1, 5
BLANK = COLOURS


class Graph(ListProblem):
    pool: ClassVar = {
        Kind.MUTATION: ("recolour", "swap_ends", "kempe_chain"),
        Kind.RUIN_RECREATE: ("redo_some", "redo_neighbourhoods"),
        Kind.LOCAL_SEARCH: ("sweep", "min_conflicts"),
        Kind.CROSSOVER: ("take_classes",),
    }

    def __init__(self, rng: Random) -> None:
        self.edges = [(u, v) for u in range(VERTICES) for v in range(u) if rng.random() < DENSITY]
        self.neighbours: list[list[int]] = [[] for _ in range(VERTICES)]
        for u, v in self.edges:
            self.neighbours[u].append(v)
            self.neighbours[v].append(u)

    def construct(self, rng: Random) -> Values:
        colours = [BLANK] * VERTICES
        self._redo(colours, list(range(VERTICES)), rng)
        return colours

    def cost(self, colours: Values) -> int:
        return len([u for u, v in self.edges if colours[u] == colours[v]])

    def is_valid(self, colours: Values) -> bool:
        return len(colours) == VERTICES and all(colour in range(COLOURS) for colour in colours)

    def recolour(self, colours: Values, context: Context) -> int:
        for _ in range(linear_count(context, 1, 15)):
            colours[context.rng.randrange(VERTICES)] = context.rng.randrange(COLOURS)
        return len(self.edges) // 4

    def swap_ends(self, colours: Values, context: Context) -> int:
        for u, v in context.rng.sample(self.edges, linear_count(context, 1, 10)):
            colours[u], colours[v] = colours[v], colours[u]
        return len(self.edges) // 4

    def kempe_chain(self, colours: Values, context: Context) -> int:
        """Exchange two colours in a connected set of vertices of limited size."""
        chain, size = list(context.rng.choice(self.edges)), linear_count(context, 3, 30)
        pair = colours[chain[0]], colours[chain[1]]
        for vertex in chain:
            if len(chain) < size:
                chain += (
                    u for u in self.neighbours[vertex] if colours[u] in pair and u not in chain
                )
        for vertex in chain[:size]:
            colours[vertex] = sum(pair) - colours[vertex]
        return len(self.edges) // 4 + 10 * size

    def redo_some(self, colours: Values, context: Context) -> int:
        vertices = context.rng.sample(range(VERTICES), linear_count(context, 3, 60))
        return self._redo(colours, vertices, context.rng)

    def redo_neighbourhoods(self, colours: Values, context: Context) -> int:
        centres = context.rng.sample(range(VERTICES), linear_count(context, 1, 4))
        vertices = {vertex for centre in centres for vertex in (centre, *self.neighbours[centre])}
        return self._redo(colours, sorted(vertices), context.rng)

    def sweep(self, colours: Values, context: Context) -> int:
        work = 0
        for _ in range(linear_count(context, 1, 5)):
            before, work = colours.copy(), work + len(self.edges)
            for vertex in range(VERTICES):
                clashes = self._clashes(colours, vertex)
                if min(clashes) < clashes[colours[vertex]]:
                    colours[vertex] = clashes.index(min(clashes))
            if colours == before:
                break
        return work

    def min_conflicts(self, colours: Values, context: Context) -> int:
        """Give vertices that have a conflict a best colour, which may be as good as their own."""
        clashing = [edge for edge in self.edges if colours[edge[0]] == colours[edge[1]]]
        for _ in range(count := linear_count(context, 5, 60) if clashing else 0):
            self._colour_best(
                colours, context.rng.choice(context.rng.choice(clashing)), context.rng
            )
        return len(self.edges) // 2 + 20 * count

    def take_classes(self, colours: Values, context: Context) -> int:
        """Copy some of the partner's colour classes, and colour anew what they displace."""
        taken = context.rng.sample(range(COLOURS), linear_count(context, 1, 3))
        displaced = []
        for vertex, colour in enumerate(context.partner):
            if colour in taken:
                colours[vertex] = colour
            elif colours[vertex] in taken:
                displaced.append(vertex)
        return self._redo(colours, displaced, context.rng)

    def _redo(self, colours: Values, vertices: list[int], rng: Random) -> int:
        for vertex in vertices:
            colours[vertex] = BLANK
        for vertex in rng.sample(vertices, len(vertices)):
            self._colour_best(colours, vertex, rng)
        return len(self.edges) // 4 + 20 * len(vertices)

    def _colour_best(self, colours: Values, vertex: int, rng: Random) -> None:
        clashes = self._clashes(colours, vertex)
        fewest = min(clashes)
        colours[vertex] = rng.choice([c for c, count in enumerate(clashes) if count == fewest])

    def _clashes(self, colours: Values, vertex: int) -> list[int]:
        counts = [0] * (COLOURS + 1)
        for neighbour in self.neighbours[vertex]:
            counts[colours[neighbour]] += 1
        return counts[:COLOURS]


class Colouring(SeededDomain):
    name = "colouring"
    problem = Graph
