"""What a study's figures rest on, in sentences."""

import math
from collections.abc import Iterator

from ....instances.display import counted
from ....instances.typical_days import how_well
from ....instances.values.validation import plain
from .definitions import limits_of
from .wording import Wording


def assumptions(words: Wording) -> Iterator[str]:
    study = words.study
    yield from _of_the_network(words)
    yield from _of_the_routes(words)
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
    seconds = max(own.result.seconds for own in study.scenarios if own is not study.next_best)
    methods = " and ".join(dict.fromkeys(own.result.method for own in study.scenarios))
    yield (
        f"The scenarios were solved by {methods}, in at most {math.ceil(seconds)} s a search. "
        "Where costs are not proven, a small difference between two may be chance."
    )


def _of_the_network(words: Wording) -> Iterator[str]:
    instance = words.study.instance
    demand = words.load(max(own.total_demand for own in instance.by_day.values()))
    day = (
        "drives one route, on which it may reload"
        if "trips" in instance.features
        else "runs one trip"
    )
    yield (
        f"The network has {counted(len(instance.depots), 'possible depot')} and "
        f"{counted(len(instance.customers), 'customer')}, with a demand of {demand} in "
        f"all{' on the heaviest day' * bool(instance.days)}. Each customer gets one visit, and "
        f"each vehicle {day}."
    )
    if instance.days:
        often = ", ".join(f"{own.id} ({own.periods:.4g} times)" for own in instance.days)
        yield (
            f"The costs are those of these days{words.period or ' for one payment of the rents'}: "
            f"{often}."
        )
        dates = [test.day for test in words.study.stress.dates]
        yield f"The {how_well(instance.days, dates)}." if dates else "No other day is tested."
        yield (
            "A customer has the same depot on every day."
            if instance.single_sourcing
            else "A customer's depot may change from day to day."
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


def _of_the_routes(words: Wording) -> Iterator[str]:
    instance = words.study.instance
    if instance.depends_on_time:
        source = "one speed for all legs" if instance.time_matrix is None else "the matrix of times"
        hours = " Each visit begins within the customer's hours." if instance.has_windows else ""
        source += ", with a factor for each type" * ("speed factors" in instance.features)
        yield f"Travel times come from {source}.{hours}"
    if vehicle := instance.vehicle:
        cost = words.money(vehicle.fixed_cost)
        yield f"A vehicle carries {words.load(vehicle.capacity)}, and costs {cost} for each route."
    elif not instance.has_fleet:
        yield "Each open depot serves all its customers on one route."
    if truck := instance.supply_vehicle:
        yield (
            "Each depot gets its whole load from a plant, by one visit of a vehicle that carries "
            f"{words.load(truck.capacity)}. Each scenario chooses its plants and their routes."
        )
    yield from limits_of(instance)
