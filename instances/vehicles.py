"""A fleet's vehicles: all alike, or of several types."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .errors import InputError
from .fields import require_ordered, validate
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

    A route has up to `max_trips`, with `reload_time` at the depot between two. Each leg's time is
    divided by `speed_factor`. The shift from `earliest` to `latest` holds as well as the depot's.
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
    max_trips: int = 1
    reload_time: float = 0.0
    speed_factor: float = 1.0
    earliest: float | None = None
    latest: float | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        label(self.id, "id")
        validate(self)
        if self.capacity == 0:
            raise InputError("capacity must be above 0")
        if not 1e-3 <= self.speed_factor <= 1e3:
            raise InputError(f"speed_factor must be from 0.001 to 1000, not {self.speed_factor:g}")
        require_ordered(self)
