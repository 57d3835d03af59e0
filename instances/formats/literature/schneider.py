"""The JSON form of Schneider and Löffler's instances."""

from typing import Any

from ...instance import Instance
from ...sites import Customer, Depot
from ...vehicles import Vehicle
from ..json_values import each, mapping, member


def read(record: dict[str, Any], name: str) -> Instance:
    def values(entry: Any, *keys: str) -> list[Any]:
        return [member(mapping(entry), key) for key in (*keys, "x", "y")]

    depots = each(record, "depots", lambda e, k: Depot(f"D{k}", *values(e, "capacity", "costs")))
    customers = each(record, "customers", lambda e, k: Customer(str(k), *values(e, "demand")))
    vehicle = Vehicle(member(record, "vehicle_capacity"), member(record, "vehicle_costs"))
    return Instance(name, depots, customers, "euclidean-ceil100", vehicle)
