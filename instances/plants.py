"""The first echelon: the plants, and the vehicles that supply the depots from them."""

from dataclasses import dataclass, field

from .errors import InputError
from .fields import validate
from .sites import validate_place


@dataclass(frozen=True)
class Plant:
    """Its `opening_cost` is paid if it sends a route, and `capacity` limits all that it sends."""

    _OWNER = "plant"

    id: str
    capacity: float
    opening_cost: float
    x: float | None = None
    y: float | None = None
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        validate_place(self)


@dataclass(frozen=True)
class SupplyVehicle:
    """There are as many as are needed. `cost_per_distance` is the instance's unless it is given."""

    _OWNER = "supply_vehicle"

    capacity: float
    fixed_cost: float = 0.0
    cost_per_distance: float | None = None

    def __post_init__(self) -> None:
        validate(self)
        if self.capacity == 0:
            raise InputError("the supply vehicle's capacity must be above 0")
