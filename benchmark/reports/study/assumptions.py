"""What a study's figures rest on, in sentences."""

import math
from collections.abc import Iterator

from ....instances import Instance
from ....instances.values.validation import plain
from .wording import Wording, counted


def assumptions(words: Wording) -> Iterator[str]:
    study = words.study
    yield from _of_the_network(study.instance)
    yield from _of_the_routes(study.instance)
    depots = study.instance.depots
    if forced := [depot.id for depot in depots if depot.must_open]:
        yield f"{words.named(forced)} must be open."
    if barred := [depot.id for depot in depots if depot.max_vehicles == 0]:
        yield f"{words.named(barred)} may run no route."
    if study.today:
        yield (
            "In today's network each customer keeps its current depot, and the routes are "
            "planned anew. What better routes alone would save is therefore not in the saving."
        )
    seconds = max(scenario.result.seconds for scenario in study.scenarios)
    methods = " and ".join(dict.fromkeys(own.result.method for own in study.scenarios))
    yield (
        f"The scenarios were solved by {methods}, each in at most {math.ceil(seconds)} s. "
        "Where costs are not proven, a small difference between two may be chance."
    )


def _of_the_network(instance: Instance) -> Iterator[str]:
    days = instance.by_day.values()
    demand = max(math.fsum(customer.demand for customer in own.customers) for own in days)
    day = (
        "drives one route, on which it may reload"
        if "trips" in instance.features
        else "runs one trip"
    )
    yield (
        f"The network has {counted(len(instance.depots), 'possible depot')} and "
        f"{counted(len(instance.customers), 'customer')}, with a demand of {demand:,.10g} in "
        f"all{' on the heaviest day' * bool(instance.days)}. Each customer gets one visit, and "
        f"each vehicle {day}."
    )
    if instance.days:
        often = ", ".join(f"{own.id} {own.periods:.4g} times" for own in instance.days)
        yield (
            f"For one payment of the depots' costs these days are run: {often}. The network is "
            "tested on no other. Loads and numbers of vehicles are those of the busiest day."
        )
    if instance.periods != 1:
        yield (
            f"The routes are run {plain(instance.periods)} times for one payment of the "
            "depots' costs. Vehicles, distance, time and handling are counted so many times."
        )
    if instance.matrix is None:
        yield "Distances are straight lines, which understate a drive."
    else:
        yield "Distances are those of the matrix; the maps draw each leg as a straight line."


def _of_the_routes(instance: Instance) -> Iterator[str]:
    if instance.depends_on_time:
        source = "one speed for all legs" if instance.time_matrix is None else "the matrix of times"
        hours = " Each visit begins within the customer's hours." if instance.has_windows else ""
        source += ", with a factor for each type" * ("speed factors" in instance.features)
        yield f"Travel times come from {source}.{hours}"
    if vehicle := instance.vehicle:
        cost = plain(vehicle.fixed_cost)
        yield f"A vehicle carries {plain(vehicle.capacity)}, and costs {cost} for each route."
    elif not instance.has_fleet:
        yield "Each open depot serves all its customers on one route."
    if limits := instance.limits.given():
        named = (f"{key.replace('_', ' ')} {value:.6g}" for key, value in limits.items())
        yield f"The limits are: {', '.join(named)}."
