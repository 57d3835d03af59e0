"""Mends what the heuristics construct, so that it is near to keeping an instance's limits."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..instances.problem_data.arrays import Arrays, Flags, Floats, Ints, Tour
from ..instances.problem_data.reach import fit_alone


def out_of_reach(arrays: Arrays) -> Flags:
    """Customer × depot: where the depot has no vehicle, or the direct round trip is too long."""
    barred = np.broadcast_to(arrays.rules.vehicles == 0, (arrays.n, arrays.m))
    return barred | ~fit_alone(arrays) if arrays.rules.limits_routes else barred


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
    rules = arrays.rules
    if not (rules.limits_routes and arrays.fleet):
        yield from tours
        return
    for depot, stops in tours:
        home, route, length, service = arrays.n + depot, list[int](), 0.0, 0.0
        for stop in stops:
            length += arrays.length[route[-1] if route else home, stop]
            service += rules.service[stop]
            if route and not rules.allows(length + arrays.length[stop, home], service):
                yield depot, route
                route, length, service = [], arrays.length[home, stop], rules.service[stop]
            route.append(stop)
        yield depot, route
