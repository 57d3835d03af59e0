"""The three layouts of two-echelon instances: Prins's, Nguyen's and Contardo's."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from ...instance import MAX_NODES, UNLIMITED, Instance
from ...plants import Plant, SupplyVehicle
from ...questions import note
from ...sites import Customer, Depot
from ...values.distances import distances
from ...vehicles import Vehicle
from . import akca
from .number_lines import NumberLines

_PRINS_COSTS = 1000, 5000  # of a vehicle and of a supply vehicle, in all of that set


def reader_for(text: str, rows: Sequence[Sequence[str]]) -> Callable[[str, str], Instance] | None:
    """`rows` are the words of the first lines. Prins's has one point more than Prodhon's format."""
    widths = [len(row) for row in rows[:5]]
    if widths[:2] == [8, 4]:
        return _contardo
    if widths == [2, 2, 2, 2, 4]:
        return _nguyen
    if widths[:3] != [1, 1, 2] or not all(row[0].isdecimal() for row in rows[:2]):
        return None
    lines = filter(None, (len(line.split()) for line in text.split("\n")))
    shape = [(width, len(list(own))) for width, own in groupby(lines)]
    n, m = (int(row[0][:9]) for row in rows[:2])
    # A plain file with one customer too many has the shape of the file that lacks a cost.
    lacking = [n + 2 * m + 4] * (list(rows[2]) == ["0", "0"])
    fitting = ([(1, 2), (2, n + m + 1), (1, rest)] for rest in (n + 2 * m + 5, *lacking))
    return _prins if shape in fitting else None


def _prins(text: str, name: str) -> Instance:
    lines = NumberLines(text)
    n, m = _counts(lines, "customers", "depots")
    plant, *points = (lines.point(f"site {k + 1}") for k in range(1 + m + n))
    room, truck = (lines.number(f"the capacity of a {v}") for v in ("vehicle", "supply vehicle"))
    capacities, demands = lines.numbers(m, "a depot's capacity"), lines.numbers(n, "a demand")
    rents, costs = lines.numbers(m, "an opening cost"), [lines.number("the vehicle cost")]
    while not lines.ended():
        costs.append(lines.number("the supply vehicle's cost"))
    if costs.pop() or not (costs[1:] or costs[0] == _PRINS_COSTS[0]):
        raise lines.error("it must end with the two vehicles' costs, and then 0")
    if not costs[1:]:
        costs.append(_PRINS_COSTS[1])
        note(f"{name} lacks the supply vehicle's cost, so it is {costs[1]}, as in all of its set")
    depots = [Depot(f"D{j + 1}", capacities[j], rents[j], *points[j]) for j in range(m)]
    customers = [Customer(str(i + 1), demands[i], *points[m + i]) for i in range(n)]
    second = Instance(name, depots, customers, "euclidean-ceil100", Vehicle(room, costs[0]))
    return _from_one_plant(second, plant, SupplyVehicle(truck, costs[1]))


def _nguyen(text: str, name: str) -> Instance:
    lines = NumberLines(text)
    m, n = _counts(lines, "depots", "customers")
    rooms, costs = lines.numbers(2, "a vehicle's capacity"), lines.numbers(2, "a vehicle's cost")
    plant = lines.point("the plant")
    rows = (lines.site(f"depot {j + 1}", "capacity", "opening cost") for j in range(m))
    depots = [Depot(f"D{j}", own[0], own[1], *point) for j, (point, own) in enumerate(rows, 1)]
    rows = (lines.site(f"customer {i + 1}", "demand") for i in range(n))
    customers = [Customer(str(i), own[0], *point) for i, (point, own) in enumerate(rows, 1)]
    lines.finish()
    second = Instance(name, depots, customers, "euclidean-ceil10", Vehicle(rooms[1], costs[1]))
    return _from_one_plant(second, plant, SupplyVehicle(rooms[0], costs[0]))


def _from_one_plant(second: Instance, point: tuple[float, float], truck: SupplyVehicle) -> Instance:
    """It is free and unlimited. A supply leg is doubled first, and rounded up then."""
    points = np.array([point, *((depot.x, depot.y) for depot in second.depots)], np.float64)
    plants, legs = [Plant("P1", UNLIMITED, 0, *point)], distances(2 * points, second.distance)
    return replace(second, plants=plants, supply_vehicle=truck, supply_matrix=legs)


def _contardo(text: str, name: str) -> Instance:
    lines = NumberLines(text)
    n, m, p = _counts(lines, "customers", "depots", "plants")
    rooms, costs = lines.numbers(2, "a vehicle's capacity"), lines.numbers(2, "a vehicle's cost")
    handling, _ = lines.number("the cost per unit carried"), lines.numbers(2, "a bound")
    distance = akca.DISTANCES[lines.whole("the rounding rule", 0, 2)]
    truck = SupplyVehicle(rooms[1], costs[1], lines.number("the factor of a supply leg"))
    customers = [akca.customer(lines, i + 1) for i in range(n)]
    depots = [Depot(*_facility(lines, "depot", j), handling_cost=handling) for j in range(m)]
    plants = [Plant(*_facility(lines, "plant", k)) for k in range(p)]
    lines.finish()
    vehicle = Vehicle(rooms[0], costs[0])
    return Instance(name, depots, customers, distance, vehicle, plants=plants, supply_vehicle=truck)


def _facility(lines: NumberLines, role: str, k: int) -> tuple[str, float, float, float, float]:
    lines.number(f"the id of {role} {k + 1}")
    point, (rent, capacity) = lines.site(f"{role} {k + 1}", "opening cost", "capacity")
    return f"{role[0].upper()}{k + 1}", capacity, rent, *point


def _counts(lines: NumberLines, *sites: str) -> list[int]:
    return [lines.whole(f"the number of {own}", 1, MAX_NODES) for own in sites]
