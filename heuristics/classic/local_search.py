"""The thesis's iterated local search (its table 8): random draws, kept if they cost no more.

The moves work on a giant tour in which a route may be empty.
"""

from typing import NamedTuple

import numpy as np

from ...instances.values.arrays import Ints
from ...runtime.kernels.compiled import as_bool, as_int, entry, inline, kernel
from ...runtime.run import Run
from ..random_numbers import Stream, below, uniform
from .ant import ColonyData, copy_into, total_cost
from .colonies import Costed

SWAP_BETWEEN, MOVE_BETWEEN, SWAP_WITHIN, MOVE_WITHIN, PERTURBATION = range(5)
_NEIGHBOURHOODS = (SWAP_BETWEEN, MOVE_BETWEEN, SWAP_WITHIN, MOVE_WITHIN)
_ROUND = (*_NEIGHBOURHOODS, PERTURBATION, *_NEIGHBOURHOODS)
_DRAWS_AT_ONCE = 200


class Buffers(NamedTuple):
    trial: Ints
    home: Ints  # of each position
    route: Ints  # the position at which each position's route starts
    loads: Ints

    @classmethod
    def for_tour(cls, giant: Ints, depots: int) -> "Buffers":
        trial, home, route = np.empty((3, len(giant)), np.int64)
        return cls(trial, home, route, np.empty(depots, np.int64))


def improve(
    problem: ColonyData, solution: Costed, rounds: int, draws: int, random: Stream, run: Run
) -> Costed:
    cost, giant = solution.cost, solution.giant.copy()
    scratch = Buffers.for_tour(giant, len(problem.capacity))
    for _ in range(rounds if draws else 0):
        for move in _ROUND:
            for done in range(0, draws, _DRAWS_AT_ONCE):
                if run.over:
                    return Costed(cost, giant)
                count = min(_DRAWS_AT_ONCE, draws - done)
                cost = draw_moves(problem, giant, cost, move, count, scratch, random)
    return Costed(cost, giant)


@entry
def draw_moves(
    problem: ColonyData,
    giant: Ints,
    cost: float,
    move: int,
    draws: int,
    scratch: Buffers,
    random: Stream,
) -> float:
    n = len(problem.demand)
    for _ in range(draws):
        copy_into(giant, scratch.trial)
        _label(giant, n, scratch)
        if move == PERTURBATION:
            _perturb(problem, scratch, random)
        else:
            _neighbour(n, move, scratch, random)
        changed = total_cost(problem, scratch.trial, scratch.loads)
        if changed <= cost:
            cost = changed
            copy_into(scratch.trial, giant)
    return cost


@inline
def _label(giant: Ints, n: int, scratch: Buffers) -> None:
    """Note each position's route and depot, and in `loads` each depot's number of customers."""
    for depot in range(len(scratch.loads)):
        scratch.loads[depot] = 0
    start = 0
    for position in range(len(giant)):
        start = position if giant[position] >= n else start
        scratch.route[position], scratch.home[position] = start, giant[start] - n
        scratch.loads[giant[start] - n] += giant[position] < n


@kernel
def _neighbour(n: int, move: int, scratch: Buffers, random: Stream) -> None:
    """N1 to N4: draw a customer, and then a partner or a place that suits the move."""
    trial, first = scratch.trial, below(random, len(scratch.trial))
    while trial[first] >= n:
        first = below(random, len(trial))
    second, seen = first, 0
    for position in range(len(trial)):
        if _suits(n, move, scratch, first, position):
            seen += 1
            second = position if below(random, seen) == 0 else second
    if move in (SWAP_BETWEEN, SWAP_WITHIN):
        trial[first], trial[second] = trial[second], trial[first]
    elif second != first:
        _move_behind(trial, first, second)


@inline
def _suits(n: int, move: int, scratch: Buffers, first: int, other: int) -> bool:
    if move == MOVE_WITHIN:
        same_route = scratch.route[other] == scratch.route[first]
        return bool(same_route and not first - 1 <= other <= first)
    if move == SWAP_WITHIN:
        return bool(
            scratch.route[other] == scratch.route[first]
            and other != first
            and scratch.trial[other] < n
        )
    if move == SWAP_BETWEEN and scratch.trial[other] >= n:
        return False
    target = scratch.home[other]
    return bool(target != scratch.home[first] and scratch.loads[target] > 0)


@inline
def _move_behind(giant: Ints, source: int, place: int) -> None:
    target, step = (place, 1) if place > source else (place + 1, -1)
    for position in range(source, target, step):
        giant[position], giant[position + step] = giant[position + step], giant[position]


@kernel
def _perturb(problem: ColonyData, scratch: Buffers, random: Stream) -> None:
    source = _random_depot(scratch.loads, as_bool(True), as_int(-1), random)
    target = _random_depot(scratch.loads, uniform(random) < 0.5, source, random)
    if target >= 0:
        hand_over(problem, scratch.trial, source, target)


@inline
def _random_depot(customers: Ints, is_open: bool, other_than: int, random: Stream) -> int:
    chosen, seen = -1, 0
    for depot in range(len(customers)):
        if (customers[depot] > 0) == is_open and depot != other_than:
            seen += 1
            chosen = depot if below(random, seen) == 0 else chosen
    return chosen


@entry
def hand_over(problem: ColonyData, giant: Ints, source: int, target: int) -> None:
    """Give all customers of `source` to `target`: as routes, or at the end of its only one."""
    n, start, end = len(problem.demand), -1, -1
    for position in range(len(giant)):
        if giant[position] == n + source:
            start = position
        if giant[position] == n + target:
            end = position
    if problem.fleet or end < 0:
        for position in range(len(giant)):
            giant[position] = n + target if giant[position] == n + source else giant[position]
        return
    while start + 1 < len(giant) and giant[start + 1] < n:
        while end + 1 < len(giant) and giant[end + 1] < n:
            end += 1
        _move_behind(giant, start + 1, end)
        start += end < start
