"""The JSON form of Schneider and Löffler's instances."""

from typing import Any

from ...instance import Customer, Depot, Instance, Vehicle
from ..json_values import each, mapping, member


def read(record: dict[str, Any], name: str) -> Instance:
    def values(entry: Any, *keys: str) -> list[Any]:
        return [member(mapping(entry), key) for key in (*keys, "x", "y")]

    return Instance(
        name,
        each(
            record, "depots", lambda entry, k: Depot(f"D{k}", *values(entry, "capacity", "costs"))
        ),
        each(record, "customers", lambda entry, k: Customer(str(k), *values(entry, "demand"))),
        "euclidean-ceil100",
        Vehicle(member(record, "vehicle_capacity"), member(record, "vehicle_costs")),
    )
