"""The tables of a study, for the page, the workbook and the terminal alike."""

from collections import Counter
from dataclasses import replace
from typing import Any

from ....instances import VehicleType
from ....instances.plan import Plan
from ...studies.study import Scenario
from ..maps.scene import Scene, colours_of
from ..tables import Table
from .wording import PARTS, Wording, proof, reason


class Money(float):
    """A cell with an amount of the cost."""


class Percent(float):
    """A cell with a share, out of 100."""


def text_of(cell: Any, decimals: int) -> str:
    if isinstance(cell, Money | Percent):
        digits = decimals if isinstance(cell, Money) else 1
        return f"{round(cell, digits) + 0.0:,.{digits}f}".replace("-", "−")
    if isinstance(cell, float):
        return f"{cell:,.6g}" if cell < 1e5 else f"{cell:,.0f}"
    return "" if cell is None else str(cell)


def comparison(words: Wording) -> Table:
    study = words.study
    parts = [key for key in PARTS if any(own.parts.get(key) for own in study.scenarios)]
    today = study.today.cost if study.today else None

    def row(scenario: Scenario) -> list[Any]:
        first = [words.title(scenario), proof(scenario)]
        if scenario.cost is None:
            return [*first, reason(scenario)]
        present = study.present(scenario)
        saving = None if scenario is present else study.saving(scenario)
        savings = (
            [None, None]
            if saving is None or not (present and present.cost)
            else [Money(saving), Percent(100 * saving / present.cost)]
        )
        costs = [Money(scenario.parts.get(key, 0)) for key in parts]
        return [
            *first,
            Money(scenario.cost),
            *savings * bool(today),
            *costs,
            len(scenario.open_depots),
        ]

    header = ["Scenario", "Proof", "Total", *(["Saving", "Saving %"] if today else [])]
    header += [*map(PARTS.__getitem__, parts), "Open"]
    note = (
        "A proven cost is the least possible in its scenario. One that is not proven belongs to a "
        "checked plan, but a cheaper plan may exist."
    )
    note += " The saving is against today." if today else ""
    note += (
        " That with trips is against today with trips." if today and study.best_with_trips else ""
    )
    rows = list(map(row, study.scenarios))
    return Table(
        f"The scenarios{words.unit}",
        header,
        rows,
        [note],
        stressed=study.scenarios.index(study.best),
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
    title = "The open depots, and the customers that each serves"
    return Table(title, header, rows, stressed=_place_of_best(words))


def _place_of_best(words: Wording) -> int | None:
    return next((k for k, own in enumerate(_solved(words)) if own is words.study.best), None)


def depots(words: Wording) -> Table:
    """The depots of the recommended network."""
    best, today = words.study.best, words.study.today
    records = (
        Plan(best.instance, best.result.solution).parts()["depots"] if best.result.solution else []
    )
    before = Counter(customer.current_depot for customer in best.instance.customers)
    types = [vehicle.id for vehicle in best.instance.vehicle_types]

    def row(own: dict[str, Any]) -> list[Any]:
        fill, depot = own["fill_percent"], own["depot"]
        served = ([before[depot]] if today else []) + [own["customers"]]
        loads = [own["load"], own["capacity"], fill and Percent(fill)]
        fleet = [
            sum(n for (j, _), n in best.vehicles.items() if j == depot),
            *(best.vehicles[depot, vehicle] for vehicle in types),
        ]
        return [depot, own["depot_name"], *served, *loads, *fleet, Money(own["total_cost"])]

    header = ["Depot", "Name", *(["Customers today"] if today else []), "Customers", "Load"]
    header += ["Capacity", "Full %", "Vehicles", *types, f"Cost{words.unit}"]
    return Table("The recommended depots", header, list(map(row, records)))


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
    header, notes = ["Scenario", "All", *types], ["Each drives one route, which is its whole day."]
    return Table("The vehicles needed", header, rows, notes, stressed=_place_of_best(words))


def flows(words: Wording) -> Table:
    best = words.study.best
    ids = set(best.moved_customers)
    moved = (customer for customer in best.instance.customers if customer.id in ids)
    counts = Counter((c.current_depot, best.depot_of[c.id]) for c in moved)
    rows = [[words.depots[old], words.depots[new], n] for (old, new), n in counts.most_common()]
    return Table("The customers that change depot", ["From", "To", "Customers"], rows)


def moves(words: Wording, scenario: Scenario) -> Table:
    moved, names = set(scenario.moved_customers), words.depots
    loads = (
        {c: max(day.demand.get(c, 0) for day in days) for c in moved}
        if (days := scenario.instance.days)
        else {}
    )
    rows = [
        [
            c.id,
            c.name,
            names[c.current_depot],
            names[scenario.depot_of[c.id]],
            loads.get(c.id, c.demand),
        ]
        for c in scenario.instance.customers
        if c.id in moved
    ]
    title = f"The {len(rows)} customer(s) that change depot in '{words.title(scenario)}'"
    return Table(title, ["Customer", "Name", "Today", "New depot", "Demand"], rows)


def fleet(words: Wording) -> Table:
    """The vehicle types, as they were read."""
    instance = words.study.instance
    loads = sorted({name for vehicle in instance.vehicle_types for name in vehicle.capacities})
    time = instance.time_unit or "unit of time"
    length = instance.distance_unit or "unit of distance"
    header = ["Type", "Capacity", *(f"Capacity ({name})" for name in loads), "Cost per route"]
    header += [f"Cost per {length}", f"Cost per {time}", "Available", f"Longest route ({time})"]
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
    """A depot has one colour in all of them."""
    solved = [own for own in _solved(words) if own.instance.has_coordinates and own.result.solution]
    found = [
        Scene.of(Plan(own.instance, own.result.solution)) for own in solved if own.result.solution
    ]
    opened = {d.facts["depot"]: d for scene in found for d in scene.depots if d.facts["open"]}
    colours = colours_of(list(opened.values())) if opened else {}
    return [
        (
            own,
            replace(scene, title=words.title(own), colours={d: colours[d] for d in scene.colours}),
        )
        for own, scene in zip(solved, found, strict=True)
    ]


def by_depot_count(words: Wording) -> list[Scenario]:
    """The cheapest scenario for each number of depots that was asked for, and for the best's."""
    study = words.study
    counted = [own for own in _solved(words) if own.depot_count is not None or own is study.best]
    cheapest = {len(own.open_depots): own for own in sorted(counted, key=lambda s: -(s.cost or 0))}
    return [cheapest[count] for count in sorted(cheapest)]
