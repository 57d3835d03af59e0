"""Mends what the heuristics construct, so that it is near to keeping an instance's limits."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..instances.problem_data.arrays import Arrays, Flags, Floats, Ints, Tour


def allowed_set(arrays: Arrays, chosen: Flags, scores: Floats) -> Flags:
    """These depots, with the best others added or the smallest dropped to get an allowed number."""
    rules, usable = arrays.rules, arrays.rules.vehicles > 0
    chosen = chosen & usable
    for depot in np.argsort(-scores, kind="stable"):
        if not chosen.any() or (
            rules.counted[depot] and (chosen & rules.counted).sum() < rules.least_depots
        ):
            chosen[depot] = usable[depot] and (rules.most_depots > 0 or not rules.counted[depot])
    for depot in np.lexsort((scores, arrays.capacity)):
        counted = int((chosen & rules.counted).sum())
        too_many = chosen.sum() > rules.most_routes and (
            counted > rules.least_depots or not rules.counted[depot]
        )
        if too_many or (rules.counted[depot] and counted > rules.most_depots):
            chosen[depot] = False
    if not chosen.any():
        chosen[np.where(usable, scores, -np.inf).argmax()] = True
    return chosen


def use_enough_depots(arrays: Arrays, depot_of: Ints, depots: Iterable[int]) -> None:
    """While too few are open, each idle one of `depots` gets the nearest customer to spare."""
    rules = arrays.rules
    for depot in depots if rules.least_depots else ():
        served = np.bincount(depot_of, minlength=arrays.m)
        if (
            rules.counted[depot]
            and not served[depot]
            and (served[rules.counted] > 0).sum() < rules.least_depots
        ):
            spare = (served[depot_of] > rules.counted[depot_of]) & (
                arrays.demand <= arrays.capacity[depot]
            )
            if spare.any():
                depot_of[
                    np.flatnonzero(spare)[arrays.cost[arrays.n + depot, : arrays.n][spare].argmin()]
                ] = depot


def cut_to_length(arrays: Arrays, tours: Iterable[Tour]) -> Iterator[Tour]:
    """A vehicle goes home before it would pass a limit, if its depot has a fleet."""
    for depot, stops in tours:
        while (
            arrays.fleet
            and len(stops) > 1
            and (kept := _stops_within(arrays, depot, stops)) < len(stops)
        ):
            yield depot, stops[:kept]
            stops = stops[kept:]
        yield depot, stops


def _stops_within(arrays: Arrays, depot: int, stops: Sequence[int]) -> int:
    """How many of them a route can serve, in their order. The first it must."""
    fits = np.ones(len(stops) + 1, np.bool_)
    for resource in arrays.resources.values():
        fits[:-1] &= resource.turning_back(arrays.path((depot, stops))) <= resource.limit
    fits[0], fits[-1] = True, False
    return int(fits.argmin())
