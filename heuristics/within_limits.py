"""Mends what the heuristics construct, so that it is near to keeping an instance's limits."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..instances.values.arrays import Flags, Floats, Ints
from ..runtime.problem_data.data import ProblemData, Tour


def allowed_set(data: ProblemData, chosen: Flags, scores: Floats) -> Flags:
    """These depots, with the best others added or the smallest dropped to get an allowed number."""
    rules, usable = data.rules, data.rules.vehicles > 0
    chosen = chosen & usable
    for depot in np.argsort(-scores, kind="stable"):
        needed = rules.counted[depot] and (chosen & rules.counted).sum() < rules.least_depots
        if needed or not chosen.any():
            chosen[depot] = usable[depot] and (rules.most_depots > 0 or not rules.counted[depot])
    for depot in np.lexsort((scores, data.capacity)):
        counted = int((chosen & rules.counted).sum())
        spare = counted > rules.least_depots or not rules.counted[depot]
        too_many = rules.counted[depot] and counted > rules.most_depots
        if too_many or (spare and chosen.sum() > rules.most_routes):
            chosen[depot] = False
    if not chosen.any():
        chosen[np.where(usable, scores, -np.inf).argmax()] = True
    return chosen


def use_enough_depots(data: ProblemData, depot_of: Ints, depots: Iterable[int]) -> None:
    """While too few are open, each idle one of `depots` gets the nearest customer to spare."""
    rules = data.rules
    for depot in depots if rules.least_depots else ():
        served = np.bincount(depot_of, minlength=data.m)
        too_few = (served[rules.counted] > 0).sum() < rules.least_depots
        spare = (served[depot_of] > rules.counted[depot_of]) & (data.demand <= data.capacity[depot])
        if too_few and rules.counted[depot] and not served[depot] and spare.any():
            nearest = data.cost[data.n + depot, : data.n][spare].argmin()
            depot_of[np.flatnonzero(spare)[nearest]] = depot


def cut_to_length(data: ProblemData, tours: Iterable[Tour]) -> Iterator[Tour]:
    """A vehicle goes home before it would pass a limit, if its depot has a fleet."""
    may_cut = data.fleet and data.rules.limits_routes
    for depot, stops in tours:
        while may_cut and (kept := _stops_within(data, depot, stops)) < len(stops):
            yield depot, stops[:kept]
            stops = stops[kept:]
        yield depot, stops


def _stops_within(data: ProblemData, depot: int, stops: Sequence[int]) -> int:
    """How many of them a route can serve, in their order. The first it must."""
    if len(stops) < 2:
        return len(stops)
    fits = np.ones(len(stops) + 1, np.bool_)
    for rule in filter(None, [*data.resources.values(), data.windows]):
        fits[:-1] &= rule.allows_return(data.path((depot, stops)))
    fits[0], fits[-1] = True, False
    return int(fits.argmin())
