"""The tables that set a study's scenarios side by side, for the page and the workbook alike."""

from collections import Counter
from dataclasses import replace
from typing import Any

from ....instances import VehicleType
from ....instances.plan import Plan
from ....instances.solution import as_solution
from ....instances.values.times import SECONDS
from ...studies.study import Scenario, Study
from ..maps.scene import Scene, colours_of
from ..tables import Table
from .cells import Money, Percent, Rate
from .definitions import plain_reason
from .wording import PARTS, Wording, proof


def comparison(words: Wording) -> Table:
    """Without a cost of today, the scenarios are held against the best."""
    study = words.study
    parts = [key for key in PARTS if any(own.parts.get(key) for own in study.scenarios)]
    today = bool(study.today and study.today.cost)

    def row(scenario: Scenario) -> list[Any]:
        first = [words.title(scenario), proof(scenario)]
        if scenario.cost is None:
            return [*first, plain_reason(scenario)]
        change = (_saving if today else _extra)(study, scenario)
        costs = [Money(scenario.parts.get(key, 0)) for key in parts]
        return [*first, Money(scenario.cost), *change, *costs, len(scenario.open_depots)]

    header = ["Scenario", "Proof", "Total"]
    header += ["Saving", "Saving %"] if today else ["Above best", "Above best %"]
    header += [*map(PARTS.__getitem__, parts), "Open depots"]
    note = (
        "A proven cost is the least possible in its scenario. One that is not proven belongs to a "
        "checked plan, but a cheaper plan may exist."
    )
    note += " The saving is against today." * today
    note += " That with trips is against today with trips." * bool(today and study.best_with_trips)
    note += " Costs are of the typical days. Only the best two are held against every date." * bool(
        study.stress.dates
    )
    rows, best = list(map(row, study.scenarios)), study.scenarios.index(study.best)
    return Table(f"The scenarios{words.unit}", header, rows, [note], stressed=best)


def _saving(study: Study, scenario: Scenario) -> list[Any]:
    present, saving = study.present(scenario), study.saving(scenario)
    if scenario is present or saving is None or not (present and present.cost):
        return [None, None]
    return [Money(saving), Percent(100 * saving / present.cost)]


def _extra(study: Study, scenario: Scenario) -> list[Any]:
    if scenario is study.best or scenario.demand_factor != 1 or not study.best.cost:
        return [None, None]
    extra = (scenario.cost or 0) - study.best.cost
    return [Money(extra), Percent(100 * extra / study.best.cost)]


def work(words: Wording) -> Table:
    """Hours are given only where the data have times."""
    instance, each = words.study.instance, words.per_unit
    km, seconds = instance.km_per_unit, SECONDS.get(instance.time_unit)
    timed = instance.depends_on_time or instance.time_matrix is not None
    length, time = "Kilometres" if km else "Distance", "Hours" if seconds else "Time"

    def row(own: Scenario) -> list[Any]:
        done = own.work
        far, long = done.length * (km or 1), done.duration * (seconds or 3600) / 3600
        totals = [float(f"{x:.0f}" if x >= 100 else f"{x:.3g}") for x in (far, *[long] * timed)]
        amounts = own.cost or 0, far, *[long * (60 if seconds else 1)] * timed
        rates = [Rate(amount / done.demand) if done.demand else None for amount in amounts]
        return [words.title(own), done.demand, *totals, *rates]

    header = [
        "Scenario",
        *(f"{name}{words.period}" for name in (words.of_load("Demand"), length, *[time] * timed)),
    ]
    header += [f"Cost {each}{words.in_currency}", f"{length} {each}"]
    header += [f"{'Minutes' if seconds else 'Time'} {each}"] * timed
    notes = ["The time is that of the vehicles: driving, serving, reloading and waiting."] * timed
    rows = list(map(row, _solved(words)))
    return Table(
        "The work, and its cost for each unit", header, rows, notes, stressed=_place_of_best(words)
    )


def _solved(words: Wording) -> list[Scenario]:
    return [scenario for scenario in words.study.scenarios if scenario.cost is not None]


def networks(words: Wording) -> Table:
    solved = _solved(words)
    opened = [d for d in words.depots if any(d in own.open_depots for own in solved)]
    rows: list[list[Any]] = []
    for own in solved:
        served = Counter(own.depot_of.values())
        rows.append(
            [words.title(own), *(served[d] if d in own.open_depots else None for d in opened)]
        )
    header = ["Scenario", *map(words.depots.__getitem__, opened)]
    if words.study.instance.plants:
        header.append("Plants")
        for row, own in zip(rows, solved, strict=True):
            row.append(words.plants(own))
    title = "The open depots, and the customers that each serves"
    note = "Outside 'best', only the customers that the typical days visit are counted."
    notes = [note] * bool(words.study.stress.depot_of)
    return Table(title, header, rows, notes, stressed=_place_of_best(words))


def _place_of_best(words: Wording) -> int | None:
    return next((k for k, own in enumerate(_solved(words)) if own is words.study.best), None)


def vehicles(words: Wording) -> Table:
    solved = _solved(words)
    stated = (own.instance for own in solved if not own.reloads)
    types = list(dict.fromkeys(vehicle.id for own in stated for vehicle in own.vehicle_types))
    rows: list[list[Any]] = []
    for own in solved:
        by_type = Counter(vehicle for _, vehicle in own.vehicles.elements())
        rows.append([words.title(own), by_type.total(), *(by_type[t] for t in types)])
    limits = {vehicle.id: vehicle.max_vehicles for vehicle in words.study.instance.vehicle_types}
    if any(limit is not None for limit in limits.values()):
        rows.append(
            ["available", words.study.instance.limits.max_vehicles, *map(limits.get, types)]
        )
    note = "Each drives one route, which is its whole day."
    note += " They are those of each scenario's busiest day." * bool(words.study.instance.days)
    header, best = ["Scenario", "All", *types], _place_of_best(words)
    return Table("The vehicles needed", header, rows, [note], stressed=best)


def fleet(words: Wording) -> Table:
    """The vehicle types, as they were read."""
    instance = words.study.instance
    loads = sorted({name for vehicle in instance.vehicle_types for name in vehicle.capacities})
    time = instance.time_unit or "unit of time"
    length = instance.distance_unit or "unit of distance"
    header = ["Type", words.of_load("Capacity"), *(f"Capacity ({name})" for name in loads)]
    header += [f"Cost per {each}{words.in_currency}" for each in ("route", length, time)]
    header += ["Available", f"Longest route ({time})"]
    header += ["Most trips", f"Reload ({time})", "Speed factor"]

    def row(vehicle: VehicleType) -> list[Any]:
        rate = (
            instance.cost_per_distance
            if vehicle.cost_per_distance is None
            else vehicle.cost_per_distance
        )
        costs = vehicle.fixed_cost, rate, vehicle.cost_per_time or None
        limits = vehicle.max_vehicles, vehicle.max_route_duration
        daily = vehicle.max_trips, vehicle.reload_time, vehicle.speed_factor
        used = (f in instance.features for f in ("trips", "trips", "speed factors"))
        shown = (value if own else None for value, own in zip(daily, used, strict=True))
        room = vehicle.capacity, *map(vehicle.capacities.get, loads)
        return [vehicle.id, *room, *costs, *limits, *shown]

    rows = list(map(row, instance.vehicle_types))
    return Table("The vehicle types", header, rows).without_empty_columns()


def scenes(words: Wording) -> list[tuple[Scenario, Scene]]:
    """The recommendation comes first. A depot has one colour in all of them."""
    solved = [own for own in _solved(words) if own.instance.has_coordinates]
    solved.sort(key=lambda own: own is not words.study.best)
    plans = ((own, Plan(own.instance, as_solution(own.result).bare())) for own in solved)
    found = [Scene.of(plan, own.assigned) for own, plan in plans]
    opened = {d.facts["depot"]: d for scene in found for d in scene.depots if d.facts["open"]}
    colours = colours_of(list(opened.values())) if opened else {}
    return [
        (
            own,
            replace(
                scene,
                title=words.title(own),
                money=words.yearly,
                colours={d: colours[d] for d in scene.colours},
            ),
        )
        for own, scene in zip(solved, found, strict=True)
    ]


def by_depot_count(words: Wording) -> list[Scenario]:
    """The cheapest scenario for each number of depots that was asked for, and for the best's."""
    study = words.study
    counted = [own for own in _solved(words) if own.depot_count is not None or own is study.best]
    cheapest = {len(own.open_depots): own for own in sorted(counted, key=lambda s: -(s.cost or 0))}
    return [cheapest[count] for count in sorted(cheapest)]
