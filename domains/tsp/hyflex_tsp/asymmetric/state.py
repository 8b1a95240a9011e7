"""The arcs, and the one 3-opt move that reverses none of them: an exchange of two segments."""

from hyflex_py.compiled import Bools, Compiler, FloatGrid, IntGrid, Ints, Rng, Struct

jit = Compiler(__file__)


class AtspState(Struct):
    """A city is *active* until a search has found no improving move that begins at it."""

    length: FloatGrid  # The reduced costs of the assignment relaxation.
    candidates: IntGrid  # Each city's most promising successors, the best first.
    epsilon: float  # A gain up to this may be a rounding error.
    position: Ints
    stack: Ints  # The active cities.
    stack_size: int = 0
    active: Bools
    buffer: Ints
    accepted: Ints  # The accepted and the best tour of iterated 3-opt.
    best: Ints
    rng: Rng
    effort: int = 0


@jit.inline
def activate(state: AtspState, city: int) -> None:
    if not state.active[city]:
        state.active[city], state.stack[state.stack_size] = True, city
        state.stack_size += 1


@jit.inline
def wrap(order: Ints, position: int) -> int:
    """Bring a position that is up to one lap out of range into the tour."""
    return position + len(order) * ((position < 0) - (position >= len(order)))


@jit.inner
def copy_tour(state: AtspState, source: Ints, target: Ints) -> None:
    """Copy a tour, perhaps onto itself, and set `position` to its inverse."""
    for position in range(len(target)):
        target[position] = source[position]
        state.position[target[position]] = position
    state.effort += len(target) // 4


@jit.inner
def swap_segments(state: AtspState, order: Ints, start: int, first: int, second: int) -> float:
    """Exchange the segments of `first` and `second` cities after `start`, and return the gain."""
    size, length, gain = len(order), state.length, 0.0
    cuts = start, wrap(order, start + first), wrap(order, start + first + second)
    for index in range(3):
        city, following = order[cuts[index]], order[wrap(order, cuts[index] + 1)]
        gain += length[city, following] - length[city, order[wrap(order, cuts[index - 2] + 1)]]
        activate(state, city)
        activate(state, order[wrap(order, cuts[index] - 1)])
        activate(state, following)
    third = size - first - second
    if first > max(second, third):  # Exchanging any two of the three segments gives the same tour.
        start, first, second = cuts[1], second, third
    elif second > third:
        start, first, second = cuts[2], third, first
    for index in range(first + second):
        state.buffer[index] = order[wrap(order, start + 1 + index)]
    for index in range(first + second):
        position = wrap(order, start + 1 + index)
        order[position] = state.buffer[index + first if index < second else index - second]
        state.position[order[position]] = position
    state.effort += 10 + first + second
    return gain
