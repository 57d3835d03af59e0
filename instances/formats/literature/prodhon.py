"""Prodhon's `.dat` format, used by the Prins, Tuzun and Barreto sets."""

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...instance import MAX_NODES, NETWORK, Instance
from ...sites import Customer, Depot
from ...values.validation import plain
from ...vehicles import Vehicle
from .number_lines import NumberLines

# The format's note says that integer costs are truncated, but every published cost rounds up.
_DISTANCES = ("euclidean-ceil100", "euclidean")
_HELD = {"capacity", "opening_cost", "demand", "vehicle_capacity", "vehicle_cost"}


def has_shape(rows: Sequence[Sequence[str]]) -> bool:
    """Two counts and then a point. `rows` are the words of a file's first lines."""
    counts = len(rows) > 1 and len(rows[0]) == len(rows[1]) == 1
    return counts and (len(rows) == 2 or len(rows[2]) > 1)


def read(text: str, name: str) -> Instance:
    lines = NumberLines(text)
    n = lines.whole("the number of customers", 1, MAX_NODES)
    m = lines.whole("the number of depots", 1, MAX_NODES)
    depot_points = [_point(lines, f"depot {j + 1}") for j in range(m)]
    points = [_point(lines, f"customer {i + 1}") for i in range(n)]
    vehicle_capacity = lines.number("the vehicle capacity")
    capacities = [lines.number(f"the capacity of depot {j + 1}") for j in range(m)]
    demands = [lines.number(f"the demand of customer {i + 1}") for i in range(n)]
    costs = [lines.number(f"the opening cost of depot {j + 1}") for j in range(m)]
    vehicle = Vehicle(vehicle_capacity, lines.number("the vehicle cost"))
    distance = _DISTANCES[lines.whole("the cost rule", 0, 1)]
    lines.finish()
    depots = [Depot(f"D{j + 1}", capacities[j], costs[j], *depot_points[j]) for j in range(m)]
    customers = [Customer(str(i + 1), demands[i], *points[i]) for i in range(n)]
    return Instance(name, depots, customers, distance, vehicle)


def write(instance: Instance) -> str:
    if losses := _losses(instance):
        raise InputError(f"a .dat file would lose {'; '.join(losses)}. Use .json or .xlsx")
    assert instance.vehicle
    depots, customers = instance.depots, instance.customers
    blocks: list[list[tuple[float | None, ...]]] = [
        [(len(customers),), (len(depots),)],
        [(depot.x, depot.y) for depot in depots],
        [(customer.x, customer.y) for customer in customers],
        [(instance.vehicle.capacity,)],
        [(depot.capacity,) for depot in depots],
        [(customer.demand,) for customer in customers],
        [(depot.opening_cost,) for depot in depots],
        [(instance.vehicle.fixed_cost,)],
        [(_DISTANCES.index(instance.distance),)],
    ]
    return "\n".join(
        "".join("\t".join(str(plain(value or 0)) for value in line) + "\n" for line in block)
        for block in blocks
    )


def numbered(instance: Instance) -> Instance:
    """With the ids that this format gives its sites."""
    depots = [replace(depot, id=f"D{j}") for j, depot in enumerate(instance.depots, 1)]
    customers = [replace(one, id=str(i)) for i, one in enumerate(instance.customers, 1)]
    return replace(instance, depots=depots, customers=customers)


def _point(lines: NumberLines, whose: str) -> tuple[float, float]:
    point = lines.point(whose)
    # coordOr117.dat pads its depot lines with zeros. Anything else there would be data.
    if any(lines.rest_of_line()):
        raise lines.error(f"{whose} has more than two coordinates")
    return point


def _losses(instance: Instance) -> list[str]:
    apart = "vehicle_type", "plant", "supply_vehicle"
    used = (f for f in instance.fields_in_use if f.kind != "text" and f.owner not in apart)
    beyond = {field.key for field in used} - _HELD
    lost = {
        "the rule of one vehicle per depot": not instance.has_fleet,
        f"the distance '{instance.distance}'": instance.distance not in _DISTANCES,
        "the vehicle types": bool(instance.vehicle_types),
        "the plants": bool(instance.plants),
        "the days and sizes": bool(instance.features & NETWORK),
        "the times of the legs": instance.time_matrix is not None,
        f"the {', '.join(sorted(beyond))}": bool(beyond),
        "the ids": instance.sites != numbered(replace(instance, days=())).sites,
    }
    return [what for what, is_lost in lost.items() if is_lost]
