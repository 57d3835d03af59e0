"""A VRPLIB file's mixed fleet, by vehicle or by kind. Like vehicles become one type."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from ....errors import InputError, located
from ....fields import MOST_COUNTED
from ....instance import Instance
from ....questions import note
from ....values.arrays import Floats
from ....vehicles import VehicleType
from .vrplib_keywords import Keywords

_CAPACITY, _ALLOWED = "CAPACITY_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION"
_FIXED, _RATE = "VEHICLES_FIXED_COST_SECTION", "VEHICLES_UNIT_DISTANCE_COST_SECTION"
_LENGTH, _DURATION = "VEHICLES_MAX_DISTANCE_SECTION", "VEHICLES_MAX_DURATION_SECTION"
_BY_VEHICLE = _CAPACITY, _FIXED, _RATE, _ALLOWED, _LENGTH, _DURATION
_BY_KIND = "CAPACITIES", "FIXED_COSTS", "VARIABLE_COSTS", "NUMBER_OF_VEHICLES"
_COST_SCALE = 100  # of the costs in the published files of the type HFVRP


class _ListedVehicle(NamedTuple):
    capacities: tuple[float, ...]
    fixed_cost: float
    rate: float | None
    length: float | None
    duration: float | None
    depot: str | None
    nodes: frozenset[int] | None  # that it may visit, from 0


def lists_vehicles(file: Keywords) -> bool:
    keywords = (*_BY_VEHICLE, *_BY_KIND, "VEHICLE_KINDS")
    return file.loads > 1 or any(keyword in file for keyword in keywords)


def further_loads(loads: Sequence[float] | Floats) -> dict[str, float]:
    return {f"load {number}": load for number, load in enumerate(loads[1:], 2)}


def listed_fleet(instance: Instance, file: Keywords, nodes: list[int], scaled: bool) -> Instance:
    """`nodes` has the node of each site."""
    if any(keyword in file for keyword in ("VEHICLE_KINDS", *_BY_KIND)):
        return replace(instance, vehicle_types=_kinds(file))
    if "VEHICLES" not in file and not any(keyword in file for keyword in _BY_VEHICLE):
        sizes = file.amounts("CAPACITY", file.loads)
        return replace(
            instance, vehicle_types=[VehicleType("V1", sizes[0], capacities=further_loads(sizes))]
        )
    vehicles = _vehicles(instance, file, nodes, _COST_SCALE if scaled else 1)
    counts = Counter(vehicles)
    if len(list(groupby(vehicles))) > len(counts):
        note("the vehicles are numbered anew by their types, which a .sol file must follow")
    if scaled and (_FIXED in file or _RATE in file):
        note(f"under TYPE HFVRP, the vehicles' costs are divided by {_COST_SCALE}")
    names = {vehicle: f"V{number}" for number, vehicle in enumerate(counts, 1)}
    with located(_CAPACITY):
        types = [_type(names[vehicle], vehicle, count) for vehicle, count in counts.items()]
    pairs = zip(instance.customers, nodes[len(instance.depots) :], strict=True)
    customers = [replace(own, vehicle_types=_allowed(names, node, file)) for own, node in pairs]
    return replace(instance, customers=customers, vehicle_types=types)


def _kinds(file: Keywords) -> list[VehicleType]:
    if file.loads > 1 or any(keyword in file for keyword in (*_BY_VEHICLE, "CAPACITY")):
        raise InputError("with VEHICLE_KINDS, only CAPACITIES may give the one load's capacities")
    count = file.count("VEHICLE_KINDS", 1, 1000)
    keys = "capacity", "fixed_cost", "cost_per_distance", "max_vehicles"
    given = [
        (key, word)
        for key, word in zip(keys, _BY_KIND, strict=True)
        if word in file or key == "capacity"
    ]
    columns: dict[str, list[Any]] = {key: file.amounts(word, count) for key, word in given}
    with located("VEHICLE_KINDS"):
        return [
            VehicleType(f"V{k + 1}", **{key: own[k] for key, own in columns.items()})
            for k in range(count)
        ]


def _type(name: str, vehicle: _ListedVehicle, count: int) -> VehicleType:
    sizes, fixed, rate, length, duration, depot, _ = vehicle
    depots = [depot] if depot else None
    return VehicleType(
        name, sizes[0], fixed, rate, 0, count, depots, length, duration, further_loads(sizes)
    )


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
    if _CAPACITY in file:
        sizes = file.table(_CAPACITY, count, file.loads, what="vehicle").tolist()
    else:
        sizes = [file.amounts("CAPACITY", file.loads)] * count
    fixed, rates = column(_FIXED, scale), column(_RATE, scale)
    lengths, durations = column(_LENGTH), column(_DURATION)
    based = file.vehicles_homes(count) if "VEHICLES_DEPOT_SECTION" in file else []
    homes = [instance.sites[nodes.index(node)].id for node in based]
    visits = _visited_nodes(file, count) if _ALLOWED in file else []
    return [
        _ListedVehicle(
            tuple(sizes[k]),
            fixed[k] if fixed else 0.0,
            rates[k] if rates else None,
            lengths[k] if lengths else None,
            durations[k] if durations else None,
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
