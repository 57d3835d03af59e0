"""A fleet's vehicles: all alike, or of several types."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .errors import InputError
from .fields import validate
from .values.validation import label


@dataclass(frozen=True)
class Vehicle:
    """The one vehicle type of the fleet variant; `fixed_cost` is paid per route."""

    _OWNER = "vehicle"

    capacity: float
    fixed_cost: float = 0.0

    def __post_init__(self) -> None:
        validate(self)
        if self.capacity == 0:
            raise InputError("vehicle capacity must be above 0")


@dataclass(frozen=True)
class VehicleType:
    """One type of a mixed fleet.

    `cost_per_distance` is the instance's unless it is given. `cost_per_time` is paid for driving
    and serving, but not for waiting. `max_vehicles` counts the type's routes at all depots, and
    `depots` are the only ones that it runs from. Its limits on a route hold as well as the
    instance's. `capacities` limit the customers' further `demands` of the same names.
    """

    _OWNER = "vehicle_type"

    id: str
    capacity: float
    fixed_cost: float = 0.0
    cost_per_distance: float | None = None
    cost_per_time: float = 0.0
    max_vehicles: int | None = None
    depots: Sequence[str] | None = None
    max_route_length: float | None = None
    max_route_duration: float | None = None
    capacities: Mapping[str, float] = field(default_factory=dict, hash=False)
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        label(self.id, "id")
        validate(self)
        if self.capacity == 0:
            raise InputError("capacity must be above 0")
