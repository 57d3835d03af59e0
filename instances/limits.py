"""The limits that hold for a whole instance."""

from dataclasses import dataclass, fields

from .errors import InputError
from .validation import finite, whole

TOLERANCE = 1e-9  # the share by which a route may pass a limit, for rounding in real distances
MOST_COUNTED = 10**9


@dataclass(frozen=True)
class Limits:
    """None stands for no limit, and a limit that is met exactly is met.

    A route's length is the sum of its legs, before `cost_per_distance`. Its duration is its length
    over `speed`, plus its customers' service times. `max_vehicles` counts the routes of all depots.
    """

    max_route_length: float | None = None
    max_route_duration: float | None = None
    speed: float = 1.0
    max_vehicles: int | None = None
    min_depots: int | None = None
    max_depots: int | None = None

    def __post_init__(self) -> None:
        for name in ("max_route_length", "max_route_duration", "speed"):
            if name == "speed" or getattr(self, name) is not None:
                object.__setattr__(self, name, finite(getattr(self, name), name))
        if self.speed == 0:
            raise InputError("speed must be above 0")
        for name, least in (("max_vehicles", 1), ("min_depots", 0), ("max_depots", 1)):
            object.__setattr__(self, name, count(getattr(self, name), name, least))
        if self.max_depots is not None and (self.min_depots or 0) > self.max_depots:
            raise InputError(f"min_depots {self.min_depots} is above max_depots {self.max_depots}")

    def given(self) -> dict[str, float]:
        """Those that differ from their defaults."""
        values = ((part.name, getattr(self, part.name), part.default) for part in fields(self))
        return {name: value for name, value, default in values if value != default}


NAMES = tuple(part.name for part in fields(Limits))


def count(value: object, what: str, least: int) -> int | None:
    """A spreadsheet gives whole numbers as floats."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return None if value is None else whole(value, what, least, MOST_COUNTED)
