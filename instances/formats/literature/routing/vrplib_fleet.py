"""A mixed fleet, which a VRPLIB file lists vehicle by vehicle. Like vehicles become one type."""

from collections import Counter
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ....errors import InputError, located, log
from ....fields import MOST_COUNTED
from ....instance import Instance
from ....vehicles import VehicleType
from .vrplib_keywords import Keywords

_CAPACITY, _ALLOWED = "CAPACITY_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION"
_FIXED, _RATE = "VEHICLES_FIXED_COST_SECTION", "VEHICLES_UNIT_DISTANCE_COST_SECTION"
_COST_SCALE = 100  # of the costs in the published files of the type HFVRP


class _ListedVehicle(NamedTuple):
    capacity: float
    fixed_cost: float
    rate: float | None
    depot: str | None
    nodes: frozenset[int] | None  # that it may visit, from 0


def lists_vehicles(file: Keywords) -> bool:
    return any(keyword in file for keyword in (_CAPACITY, _FIXED, _RATE, _ALLOWED))


def listed_fleet(instance: Instance, file: Keywords, nodes: list[int], scaled: bool) -> Instance:
    """`nodes` has the node of each site."""
    vehicles = _vehicles(instance, file, nodes, _COST_SCALE if scaled else 1)
    counts = Counter(vehicles)
    if len(list(groupby(vehicles))) > len(counts):
        log.warning("the vehicles are numbered anew by their types, which a .sol file must follow")
    if scaled and (_FIXED in file or _RATE in file):
        log.info("Under TYPE HFVRP, the vehicles' costs are divided by %d.", _COST_SCALE)
    names = {vehicle: f"V{number}" for number, vehicle in enumerate(counts, 1)}
    with located(_CAPACITY):
        types = [_type(names[vehicle], vehicle, count) for vehicle, count in counts.items()]
    pairs = zip(instance.customers, nodes[len(instance.depots) :], strict=True)
    customers = [replace(own, vehicle_types=_allowed(names, node, file)) for own, node in pairs]
    return replace(instance, customers=customers, vehicle_types=types)


def _type(name: str, vehicle: _ListedVehicle, count: int) -> VehicleType:
    depots = [vehicle.depot] if vehicle.depot else None
    return VehicleType(name, *vehicle[:3], max_vehicles=count, depots=depots)


def _allowed(names: dict[_ListedVehicle, str], node: int, file: Keywords) -> list[str] | None:
    own = [
        name for vehicle, name in names.items() if vehicle.nodes is None or node in vehicle.nodes
    ]
    if not own:
        raise InputError(f"in {_ALLOWED}, no vehicle may visit node {file.labels[node]}")
    return own if len(own) < len(names) else None


def _vehicles(
    instance: Instance, file: Keywords, nodes: list[int], scale: int
) -> list[_ListedVehicle]:
    count = file.numbers("VEHICLES").whole("VEHICLES", 1, MOST_COUNTED)

    def column(keyword: str, divisor: int = 1) -> list[float]:
        values = file.table(keyword, count, 1, what="vehicle")[:, 0] if keyword in file else ()
        return [float(value) / divisor for value in values]

    if ("CAPACITY" in file) == (_CAPACITY in file):
        raise InputError(f"either CAPACITY or {_CAPACITY} is needed")
    sizes, fixed, rates = column(_CAPACITY), column(_FIXED, scale), column(_RATE, scale)
    based = file.vehicles_homes(count) if "VEHICLES_DEPOT_SECTION" in file else []
    homes = [instance.sites[nodes.index(node)].id for node in based]
    visits = _visited_nodes(file, count) if _ALLOWED in file else []
    return [
        _ListedVehicle(
            sizes[k] if sizes else file.amount("CAPACITY"),
            fixed[k] if fixed else 0.0,
            rates[k] if rates else None,
            homes[k] if homes else None,
            visits[k] if visits else None,
        )
        for k in range(count)
    ]


def _visited_nodes(file: Keywords, count: int) -> list[frozenset[int]]:
    lines, rows = file.numbers(_ALLOWED), []
    for vehicle in range(1, count + 1):
        if lines.number(f"vehicle {vehicle}") != vehicle:
            raise lines.error(f"vehicle {vehicle} is expected here")
        rows.append(frozenset(file.node(label, lines) for label in lines.rest_of_line()))
    lines.finish()
    return rows
