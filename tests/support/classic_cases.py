"""Random instances of the classic domains, odd ones above all, and all solutions of small ones."""

import itertools

import hyflex_flowshop
import hyflex_maxcut
import hyflex_py_binpacking
import hyflex_py_knapsack
import hyflex_py_sat
import hyflex_qap
import hyflex_tsp
from hyflex_flowshop.domain import FlowShop
from hyflex_maxcut.domain import MaxCut
from hyflex_py_binpacking.domain import BinPacking
from hyflex_py_knapsack.domain import Knapsack
from hyflex_py_sat.domain import Sat
from hyflex_qap.domain import Qap
from hyflex_tsp.domain import Tsp


def random_tsp(rng, size):
    size = max(size, 3)
    metric = rng.choice(["EUC_2D", "CEIL_2D", "ATT", "GEO", "EUCLIDEAN", "EXPLICIT"])
    if metric == "EXPLICIT":  # No triangle inequality, and negative entries too.
        half = [[rng.randint(-5, 50) for _ in range(size)] for _ in range(size)]
        matrix = [[half[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)]
        return hyflex_tsp.Instance(matrix=matrix)
    # A narrow range puts cities in one line, or on top of each other.
    width, height = rng.choice([0, 3, 80]), rng.choice([0, 3, 80, 80])
    points = [(rng.randint(-width, width), rng.randint(0, height) * 0.93) for _ in range(size)]
    return hyflex_tsp.Instance(points=points, metric=metric)


def random_flowshop(rng, size):
    machines, longest = rng.randint(1, 6), rng.choice([0, 2, 99, 99, 5_000_000])
    times = [[rng.randint(0, longest) for _ in range(machines)] for _ in range(size)]
    return hyflex_flowshop.Instance(times)


def random_qap(rng, size):
    def matrix():
        most = rng.choice([0, 3, 99, 99, 500_000])
        rows = [[rng.randint(-most // 4, most) for _ in range(size)] for _ in range(size)]
        mirrored = [[rows[min(i, j)][max(i, j)] for j in range(size)] for i in range(size)]
        return rng.choice([rows, mirrored])

    return hyflex_qap.Instance(matrix(), matrix())


def random_maxcut(rng, size):
    unit = rng.choice([1, 0.1, 1e9])
    edges = [  # With loops, parallel edges and lone vertices.
        (rng.randint(1, size), rng.randint(1, size), unit * rng.randint(-3, 5))
        for _ in range(rng.randint(0, 4 * size))
    ]
    return hyflex_maxcut.Instance(size, edges)


def random_atsp(rng, size):
    size, most, unit = max(size, 3), rng.choice([2, 50, 10**8]), rng.choice([1, 0.1])
    matrix = [[unit * rng.randint(-1, most) for _ in range(size)] for _ in range(size)]
    matrix[0][1] = matrix[1][0] + 1
    return hyflex_tsp.Instance(matrix=matrix)


def random_sat(rng, size):
    def clause(least):  # With repeated and opposed literals.
        return [rng.choice((-1, 1)) * rng.randint(1, size) for _ in range(rng.randint(least, 4))]

    hidden = {variable * rng.choice((-1, 1)) for variable in range(1, size + 1)}
    drawn = (clause(1) for _ in range(rng.choice([0, size])))
    hard = [literals for literals in drawn if hidden & set(literals)]
    soft, most = [clause(0) for _ in range(rng.randint(0, 6 * size))], rng.choice([1, 9, 10**12])
    return hyflex_py_sat.Instance(
        size, soft, weights=[rng.randint(0, most) for _ in soft], hard=hard
    )


def random_binpacking(rng, size):
    capacity, per_unit = rng.choice([(1, 1), (10, 1), (100, 10), (10**9, 1)])
    largest = max(1, capacity // rng.choice([1, 2, 10]))
    sizes = [rng.randint(1, largest) / per_unit for _ in range(size)]
    return hyflex_py_binpacking.Instance(sizes, capacity / per_unit)


def random_knapsack(rng, size):
    most, per_unit = rng.choice([(0, 1), (3, 1), (100, 1), (100, 10), (10**12, 1)])
    weights = [rng.randint(0, most) for _ in range(size)]
    profits = rng.choice(
        [[weight + 10 for weight in weights], [rng.randint(0, most) for _ in weights]]
    )
    capacity = rng.randint(0, sum(weights) + 1) / per_unit
    return hyflex_py_knapsack.Instance(
        *([amount / per_unit for amount in amounts] for amounts in (profits, weights)), capacity
    )


def subsets(items):
    sized = (itertools.combinations(items, count) for count in range(len(items) + 1))
    return itertools.chain(*sized)


def partitions(items):
    if not items:
        yield []
        return
    for block in subsets(items[1:]):
        for others in partitions([item for item in items[1:] if item not in block]):
            yield [[items[0], *block], *others]


def every_solution(domain, instance):
    """Feasible or not."""
    key, kind, size = {
        "tsp": lambda: ("tour", itertools.permutations, instance.size),
        "flowshop": lambda: ("order", itertools.permutations, len(instance.times)),
        "qap": lambda: ("locations", itertools.permutations, len(instance.flows)),
        "maxcut": lambda: ("side", subsets, instance.vertices),
        "sat": lambda: ("true", subsets, instance.variables),
        "knapsack": lambda: ("packed", subsets, len(instance.weights)),
        "binpacking": lambda: ("bins", partitions, len(instance.sizes)),
    }[domain.name]()
    return ({key: list(members)} for members in kind(range(1, size + 1)))


CASES = {
    "tsp": (Tsp(), random_tsp),
    "atsp": (Tsp(), random_atsp),
    "flowshop": (FlowShop(), random_flowshop),
    "qap": (Qap(), random_qap),
    "maxcut": (MaxCut(), random_maxcut),
    "sat": (Sat(), random_sat),
    "binpacking": (BinPacking(), random_binpacking),
    "knapsack": (Knapsack(), random_knapsack),
}
