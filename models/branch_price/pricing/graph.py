"""One home's pricing problem, and the steps that a path takes in it."""

import math
from collections.abc import Callable
from typing import NamedTuple

from numba.cpython.unsafe.numbers import trailing_zeros

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.compiled import inline, kernel
from ....runtime.kernels.records import Record

lowest_bit: Callable[[int], int] = trailing_zeros


class SubsetPrices(NamedTuple):
    """The subset rows that have a price, as one bit each in a few words.

    A path's state has a row's bit while it remembers an odd number of visits to the row's members.
    """

    members: Ints  # vertex × word
    memory: Ints  # vertex × vertex × word: the rows that a path on this edge does not forget
    prices: Floats


class LoadPrices(NamedTuple):
    """The knapsack rows that have a price."""

    depots: Ints
    roundings: Ints
    prices: Floats


class Timing(NamedTuple):
    """Time windows, for paths in one direction. Backwards, time is negative.

    A vertex's time is the start of its service, which counts in the arcs that leave it.
    """

    windowed: bool  # if not, no other field is read
    by_time: bool  # whether the two halves of a route meet at `middle`, and not at half its load
    middle: float
    travel: Floats
    earliest: Floats
    latest: Floats


class Graph(NamedTuple):
    """For paths in one direction. Its matrices are head × tail, as the labelling reads them."""

    cost: Floats  # reduced; infinite for an arc that may not be used
    length: Floats  # this and the next are 0 without a limit
    duration: Floats
    tails: Ints  # of each head: the depot, and then the others from the cheapest on
    degree: Ints  # how many of them to use
    demand: Ints
    weight: Ints
    capacity: int
    further_demand: Ints  # vertex × further load
    further_capacity: Ints
    max_length: float
    max_duration: float
    top_bucket: int
    bucket_prices: Floats  # the least that the knapsack rows charge a whole route; they never fall
    load_prices: LoadPrices  # the home's own rows, or none if each bucket has only one load
    unit: int  # a path of distinct customers carries at least (bucket − light_customers) × unit
    light_customers: int
    neighbours: Ints
    neighbour_bits: Ints
    subsets: SubsetPrices
    timing: Timing


class Label(Record):
    """A path from the depot. Its state, beside it, has its subset rows and its further loads."""

    cost: float
    memory: int  # the neighbours of its last vertex that it may not visit; bit 0 is that vertex
    load: int
    length: float
    duration: float  # without waiting
    time: float  # at its last vertex, if it leaves the depot as early as it can
    departure: float  # the latest that keeps its windows; 0 if durations are not limited
    bucket: int
    parent: int


@inline
def start(graph: Graph, label: Label, state: Ints) -> None:
    """Make the empty path."""
    label.cost = label.length = label.duration = label.time = label.departure = 0.0
    if graph.timing.windowed:
        label.time = graph.timing.earliest[-1]
        label.departure = graph.timing.latest[-1] if graph.max_duration < math.inf else 0.0
    label.memory = label.load = label.bucket = 0
    label.parent = -1
    for word in range(len(state)):
        state[word] = 0


@inline
def extend_along(graph: Graph, label: Label, tail: int, head: int, moved: Label) -> None:
    """`moved` becomes the path at the end of an arc, before it has served the head."""
    moved.cost = label.cost + graph.cost[head, tail]
    moved.length = label.length + graph.length[head, tail]
    moved.duration = label.duration + graph.duration[head, tail]
    moved.load, moved.bucket = label.load, label.bucket
    if graph.timing.windowed:
        moved.time, moved.departure = label.time + graph.timing.travel[head, tail], label.departure
    remembered, memory = label.memory, 0
    while remembered:
        memory |= graph.neighbour_bits[head, graph.neighbours[tail, lowest_bit(remembered)]]
        remembered &= remembered - 1
    moved.memory = memory


@inline
def carry(subsets: SubsetPrices, state: Ints, tail: int, head: int, moved: Ints) -> None:
    """What a path still remembers of the subset rows, once it has driven an arc."""
    words = subsets.members.shape[1]
    for word in range(words):
        moved[word] = state[word] & subsets.memory[head, tail, word]
    for word in range(words, len(state)):
        moved[word] = state[word]


@inline
def extend_to(graph: Graph, head: int, label: Label, state: Ints) -> bool:
    """Serve the customer at the end of that arc, and say whether that is allowed."""
    label.load += graph.demand[head]
    if label.memory & 1 or not _within(graph, label.load, label.length, label.duration):
        return False
    if graph.timing.windowed and not _keeps_window(graph, head, label):
        return False
    words = graph.subsets.members.shape[1]
    for load in range(len(graph.further_capacity)):
        state[words + load] += graph.further_demand[head, load]
        if state[words + load] > graph.further_capacity[load]:
            return False
    label.memory |= 1
    label.bucket += graph.weight[head]
    label.cost += visit_price(graph.subsets, head, state)
    return True


@inline
def fit_together(graph: Graph, path: Label, rest: Label) -> bool:
    """Whether a path and a way back from its end make a route."""
    if path.memory & rest.memory:
        return False
    length, duration = path.length + rest.length, path.duration + rest.duration
    if graph.timing.windowed and not _meet_in_time(graph, path, rest):
        return False
    return _within(graph, path.load + rest.load, length, duration)


@inline
def loads_fit_together(graph: Graph, state: Ints, rest: Ints) -> bool:
    """The same for the further loads in their states."""
    words = graph.subsets.members.shape[1]
    for load in range(len(graph.further_capacity)):
        if state[words + load] + rest[words + load] > graph.further_capacity[load]:
            return False
    return True


@inline
def no_heavier(graph: Graph, state: Ints, other: Ints) -> bool:
    for word in range(graph.subsets.members.shape[1], len(state)):
        if state[word] > other[word]:
            return False
    return True


@inline
def _keeps_window(graph: Graph, vertex: int, label: Label) -> bool:
    """A path is shortest if it leaves as late as it can, and then lasts until its `time`."""
    latest = graph.timing.latest[vertex]
    label.time = max(label.time, graph.timing.earliest[vertex])
    if graph.max_duration < math.inf:
        label.departure = min(label.departure, latest - label.duration)
    return bool(label.time <= latest and label.time - label.departure <= graph.max_duration)


@inline
def _meet_in_time(graph: Graph, path: Label, rest: Label) -> bool:
    """Backwards, `time` is minus the latest start, and `departure` minus the earliest return."""
    if path.time + rest.time > 0:
        return False
    back = max(path.time + rest.duration, -rest.departure)
    return back - min(path.departure, -rest.time - path.duration) <= graph.max_duration


@inline
def _within(graph: Graph, load: int, length: float, duration: float) -> bool:
    return load <= graph.capacity and length <= graph.max_length and duration <= graph.max_duration


@inline
def has_only_load(graph: Graph) -> bool:
    unlimited = min(graph.max_length, graph.max_duration) == math.inf
    return unlimited and not graph.timing.windowed and len(graph.further_capacity) == 0


@inline
def no_longer(one: Label, other: Label) -> bool:
    in_time = one.time <= other.time and one.departure >= other.departure
    return in_time and one.length <= other.length and one.duration <= other.duration


@inline
def visit_price(subsets: SubsetPrices, vertex: int, state: Ints) -> float:
    """Every second visit to a row's members costs its price. The state is brought up to date."""
    price = 0.0
    for word in range(subsets.members.shape[1]):
        members = subsets.members[vertex, word]
        price += price_of(subsets, word, state[word] & members)
        state[word] ^= members
    return price


@inline
def price_of(subsets: SubsetPrices, word: int, rows: int) -> float:
    price = 0.0
    while rows:
        price += subsets.prices[64 * word + lowest_bit(rows)]
        rows &= rows - 1
    return price


@inline
def load_price(rows: LoadPrices, row: int, load: int) -> float:
    times, divisor, spare = rows.roundings[row, 0], rows.roundings[row, 1], rows.roundings[row, 2]
    integer = times * load // divisor
    rest = times * load - integer * divisor
    return float(rows.prices[row] * (integer + max(rest - spare, 0) / (divisor - spare)))


@kernel
def price_of_load(rows: LoadPrices, load: int) -> float:
    price = 0.0
    for row in range(len(rows.prices)):
        price += load_price(rows, row, load)
    return price
