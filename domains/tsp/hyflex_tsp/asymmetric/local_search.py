"""A descent by 3-opt moves that reverse no arc, and its iterated form."""

from hyflex_py.compiled import Ints, uniform
from hyflex_tsp.asymmetric.perturbation import double_bridge
from hyflex_tsp.asymmetric.state import AtspState, activate, copy_tour, jit, swap_segments, wrap


@jit.inner
def _three_opt(state: AtspState, order: Ints, city: int, breadth: int) -> float:
    """Make the best move that gives this city a nearer successor, and return its gain."""
    length, start = state.length, state.position[city]
    following = order[wrap(order, start + 1)]
    best_gain, best_first, best_second = state.epsilon, 0, 0
    for rank in range(breadth):
        head = state.candidates[city, rank]
        partial_gain = length[city, following] - length[city, head]
        if partial_gain <= 0:
            break
        first = wrap(order, state.position[head] - start - 1)
        tail = order[wrap(order, start + first)]
        for next_rank in range(breadth):
            next_head = state.candidates[tail, next_rank]
            gain = partial_gain + length[tail, head] - length[tail, next_head]
            state.effort += 2
            if gain <= 0:
                break
            both = wrap(order, state.position[next_head] - start - 1)
            if both > first:
                last = order[wrap(order, start + both)]
                gain += length[last, next_head] - length[last, following]
                if gain > best_gain:
                    best_gain, best_first, best_second = gain, first, both - first
    state.effort += 3
    return swap_segments(state, order, start, best_first, best_second) if best_first else 0.0


@jit.inner
def _descend(state: AtspState, order: Ints, breadth: int) -> float:
    gain = 0.0
    while state.stack_size:
        state.stack_size -= 1
        city = state.stack[state.stack_size]
        state.active[city] = False
        gain += _three_opt(state, order, city, breadth)
    return gain


@jit
def improve(state: AtspState, order: Ints, breadth: int, kicks: int, effort: int) -> None:
    """Descend, then kick and descend again, accepting slightly longer tours. Keep the best."""
    effort_limit, size = state.effort + effort, len(order)
    copy_tour(state, order, order)
    for city in range(size):
        activate(state, city)
    _descend(state, order, breadth)
    copy_tour(state, order, state.best)
    copy_tour(state, order, state.accepted)
    excess = threshold = 0.0  # The excess is over the best tour's length.
    for position in range(size):
        threshold += abs(state.length[order[position - 1], order[position]])
    threshold *= 4 * uniform(state.rng) / size
    for _ in range(kicks):
        if state.effort > effort_limit:
            break
        loss = -double_bridge(state, order) - _descend(state, order, breadth)
        if loss > threshold * uniform(state.rng):
            copy_tour(state, state.accepted, order)
            continue
        copy_tour(state, order, state.accepted)
        excess += loss
        if excess <= -state.epsilon:
            copy_tour(state, order, state.best)
            excess = 0.0
    copy_tour(state, state.best, order)
