"""The places of an instance: its candidate depots and its customers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from .errors import InputError, brief
from .fields import REQUIRED, require_ordered, validate
from .values.validation import finite, label


@dataclass(frozen=True)
class Size:
    """One way to build a depot. Its `handling_cost`, if it has one, replaces the depot's."""

    id: str
    capacity: float
    opening_cost: float
    handling_cost: float | None = None

    def __post_init__(self) -> None:
        label(self.id, "a size's id")
        for name in (
            "capacity",
            "opening_cost",
            *["handling_cost"] * (self.handling_cost is not None),
        ):
            object.__setattr__(self, name, finite(getattr(self, name), name))


class _OfSizes(float):
    """It only follows from the sizes, so `dataclasses.replace` may give a depot others."""


@dataclass(frozen=True)
class Depot:
    """A candidate depot. Under great-circle costs `x` is the longitude and `y` the latitude.

    It is open, and pays its opening cost, if it runs a route or has `must_open`. Its vehicles leave
    no earlier than `earliest`, or 0, and are back by `latest`. `handling_cost` is paid for each
    unit of demand that it serves, and `closing_cost` if it is not open. That is at most the opening
    cost, for which the depot could stand idle. `inbound_cost` is paid as handling is.

    `sizes` stand in place of `capacity` and `opening_cost`, which are then the most and the least
    of any size. `current_size` is the one that it has today, which changes no cost.
    """

    _OWNER = "depot"

    id: str
    capacity: float = REQUIRED
    opening_cost: float = REQUIRED
    x: float | None = None
    y: float | None = None
    max_vehicles: int | None = None
    must_open: bool = False
    name: str = field(default="", compare=False)  # for people; it is no part of the problem
    earliest: float | None = None
    latest: float | None = None
    handling_cost: float = 0.0
    closing_cost: float = 0.0
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    inbound_cost: float = 0.0
    sizes: Sequence[Size] = ()
    current_size: str = ""

    def __post_init__(self) -> None:
        derived = self._of_sizes()
        for name in ("capacity", "opening_cost"):
            stated = getattr(self, name)
            if derived and not (
                stated is None or stated is REQUIRED or isinstance(stated, _OfSizes)
            ):
                raise InputError(
                    f"its sizes stand in place of its {name}, so give only one of them"
                )
            if (value := derived.get(name, stated)) is REQUIRED:
                raise InputError(f"a depot needs its {name}, or sizes")
            object.__setattr__(self, name, value)
        _validate_site(self)
        object.__setattr__(self, "closing_cost", min(self.closing_cost, self.opening_cost))
        for name, value in derived.items():
            object.__setattr__(self, name, _OfSizes(value))

    def _of_sizes(self) -> dict[str, float]:
        object.__setattr__(self, "sizes", sizes := tuple(self.sizes or ()))
        if not all(isinstance(size, Size) for size in sizes):
            raise InputError("every size must be a Size")
        ids = [size.id for size in sizes]
        for name in (name for name in ids if ids.count(name) > 1):
            raise InputError(f"the size {brief(name)} is repeated")
        if self.current_size not in ("", *ids):
            raise InputError(f"current_size {brief(self.current_size)} is none of its sizes")
        rooms, rents = [s.capacity for s in sizes], [s.opening_cost for s in sizes]
        return {"capacity": max(rooms), "opening_cost": min(rents)} if sizes else {}

    @property
    def options(self) -> tuple[Size, ...]:
        """Its sizes, each with its handling cost. A depot without any has one, under its own id."""
        sizes = self.sizes or [Size(self.id, self.capacity, self.opening_cost)]
        usual = self.handling_cost
        return tuple(
            replace(s, handling_cost=usual) if s.handling_cost is None else s for s in sizes
        )


@dataclass(frozen=True)
class Customer:
    """A customer. Under great-circle costs `x` is the longitude and `y` the latitude.

    Its service begins from `earliest` to `latest`, and a vehicle that is early waits. `demands`
    are further loads by name, which limit only vehicles. `vehicle_types` and `depots` are the only
    ones that may serve it. `current_depot` serves it today, which changes no cost. The trip that
    serves it leaves no earlier than `release_time`.
    """

    _OWNER = "customer"

    id: str
    demand: float
    x: float | None = None
    y: float | None = None
    service_time: float = 0.0
    name: str = field(default="", compare=False)
    earliest: float | None = None
    latest: float | None = None
    demands: Mapping[str, float] = field(default_factory=dict, hash=False)
    vehicle_types: Sequence[str] | None = None
    depots: Sequence[str] | None = None
    current_depot: str = ""
    release_time: float = 0.0
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        _validate_site(self)
        if self.current_depot != "":
            label(self.current_depot, "current_depot")


def check_position(site: Any, geographic: bool) -> None:
    if site.x is None or site.y is None:
        raise InputError("coordinates are missing")
    if geographic:
        check_degrees(site.x, site.y)


def check_degrees(lon: float, lat: float) -> None:
    if abs(lat) > 90:
        hint = "; are latitude and longitude swapped?" if abs(lon) <= 90 and abs(lat) <= 180 else ""
        raise InputError(f"latitude {lat:g} is outside -90 to 90{hint}")
    if abs(lon) > 180:
        raise InputError(f"longitude {lon:g} is outside -180 to 180")


def _validate_site(site: Depot | Customer) -> None:
    validate_place(site)
    require_ordered(site)


def validate_place(site: Any) -> None:
    label(site.id, "id")
    if site.name != "":
        label(site.name, "name")
    validate(site)
    if (site.x is None) != (site.y is None):
        raise InputError("one coordinate is given without the other")
    if site.x is not None:
        for name in ("x", "y"):
            object.__setattr__(site, name, finite(getattr(site, name), name, signed=True))
