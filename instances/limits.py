"""The limits that hold for a whole instance."""

from dataclasses import dataclass

from .errors import InputError
from .fields import given, validate

TOLERANCE = 1e-9  # the share by which a route may be too long or too slow, for rounding


@dataclass(frozen=True)
class Limits:
    """None stands for no limit, and a limit that is met exactly is met.

    A route's length is the sum of its legs, before `cost_per_distance`. Its duration is the time
    that it drives, serves and waits, if it leaves when that is shortest. Without a matrix of times,
    a leg takes its length over `speed`. `max_vehicles` counts the routes of all depots.
    """

    _OWNER = "limits"

    max_route_length: float | None = None
    max_route_duration: float | None = None
    speed: float = 1.0
    max_vehicles: int | None = None
    min_depots: int | None = None
    max_depots: int | None = None

    def __post_init__(self) -> None:
        validate(self)
        if self.speed == 0:
            raise InputError("speed must be above 0")
        if self.max_depots is not None and (self.min_depots or 0) > self.max_depots:
            raise InputError(f"min_depots {self.min_depots} is above max_depots {self.max_depots}")

    def given(self) -> dict[str, float]:
        """Those that differ from their defaults."""
        return {field.name: value for field, value in given(self).items()}
