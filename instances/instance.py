"""The problem data."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .days import Day
from .display import listed
from .errors import InputError, brief, located
from .fields import Field, given, owner_of, require_only_fields, validate
from .fingerprint import fingerprint_of
from .limits import Limits
from .plants import Plant, SupplyVehicle
from .sites import Customer, Depot, check_position
from .values.matrices import frozen_matrix
from .values.times import unit_named
from .values.validation import LARGEST_NUMBER, label
from .vehicles import Vehicle, VehicleType

DISTANCES = (
    "euclidean",
    "euclidean-ceil100",
    "euclidean-ceil",
    "euclidean-round",
    "great-circle",
    "matrix",
    "euclidean-trunc1",
    "euclidean-round1",
    "euclidean-ceil10",
)
_OF_CLOCK = ("time windows", "shifts", "release times")
_OF_TIME = (*_OF_CLOCK, "route duration", "time costs")
NETWORK = frozenset({"days", "sizes"})  # such an instance is solved as several plain ones
KM_PER_UNIT = {"km": 1.0, "m": 0.001, "mi": 1.609344}
UNLIMITED = LARGEST_NUMBER  # as a depot's capacity
MAX_NODES = 20_000  # every method holds a full cost matrix: 3.2 GB at this size


Part = TypeVar("Part", Depot, Customer, Plant, VehicleType)


@dataclass(frozen=True, eq=False)
class Instance:
    """A location-routing problem.

    Without a `vehicle` or `vehicle_types`, each open depot runs one route. The routes are run
    `periods` times for one payment of opening and closing costs. `matrix` lists depots first, and a
    row is where a trip starts; `math.inf` in it means that there is no road. Travel costs
    `cost_per_distance` times the distance. `geographic` says that coordinates are degrees: always
    under great-circle costs, and by choice beside a matrix. `distance_unit` is km, m or mi if it
    is known; it lets a plan give kilometres, and changes no cost.

    A leg's time is its entry in `time_matrix`, which is laid out like `matrix`, or else its length
    over the speed. `time_unit` is s, min, h or d if it is known, and with `clock_times` a plan
    gives times of day. Neither changes a cost.

    `days` stand in place of `periods` and the customers' loads. They share the open depots and
    their sizes, and under `single_sourcing` a customer has the same depot on all.

    With `plants`, each depot that runs routes gets its whole load by one visit of a
    `supply_vehicle`. `supply_matrix` has the legs among plants and depots, plants first.

    `extra`, here and in the sites and vehicle types, is data for a user's own problem or method.
    """

    _OWNER = "instance"

    name: str
    depots: Sequence[Depot]
    customers: Sequence[Customer]
    distance: str = "euclidean"
    vehicle: Vehicle | None = None
    matrix: NDArray[np.float64] | None = field(default=None, repr=False)
    cost_per_distance: float = 1.0
    geographic: bool = False
    limits: Limits = field(default_factory=Limits)
    distance_unit: str = ""
    time_matrix: NDArray[np.float64] | None = field(default=None, repr=False)
    time_unit: str = ""
    clock_times: bool = False
    vehicle_types: Sequence[VehicleType] = ()
    periods: float = 1.0
    extra: Mapping[str, Any] = field(default_factory=dict)
    days: Sequence[Day] = ()
    single_sourcing: bool = True
    plants: Sequence[Plant] = ()
    supply_vehicle: SupplyVehicle | None = None
    supply_matrix: NDArray[np.float64] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        label(self.name, "name")
        object.__setattr__(self, "depots", _distinct(self.depots, Depot))
        object.__setattr__(self, "customers", _distinct(self.customers, Customer))
        validate(self)
        check_node_count(len(self.sites))
        if self.vehicle is not None and not isinstance(self.vehicle, Vehicle):
            raise InputError(f"vehicle must be a Vehicle, not {brief(self.vehicle)}")
        if not isinstance(self.limits, Limits):
            raise InputError(f"limits must be a Limits, not {brief(self.limits)}")
        if self.distance not in DISTANCES:
            raise InputError(f"distance {brief(self.distance)} is none of {', '.join(DISTANCES)}")
        if self.distance_unit not in ("", *KM_PER_UNIT):
            units = ", ".join(KM_PER_UNIT)
            raise InputError(f"the distance unit {brief(self.distance_unit)} is none of {units}")
        if self.distance == "matrix":
            matrix = frozen_matrix(self.matrix, len(self.sites), len(self.depots))
            object.__setattr__(self, "matrix", matrix)
        elif self.matrix is not None:
            raise InputError(f"a matrix is given, but distance is '{self.distance}', not 'matrix'")
        if self.distance != "matrix":
            object.__setattr__(self, "geographic", self.distance == "great-circle")
        self._validate_supply()
        placed = (*self.sites, *(self.plants if self.supply_matrix is None else ()))
        for site in placed if self.distance != "matrix" or self.geographic else ():
            with located(f"{type(site).__name__.lower()} {brief(site.id)}"):
                check_position(site, self.geographic)
        self._validate_times()
        self._validate_fleet()
        self._validate_days()
        for part in self._parts:
            require_only_fields(part)

    def _validate_fleet(self) -> None:
        if self.periods == 0:
            raise InputError("periods must be above 0")
        types = tuple(self.vehicle_types or ())
        object.__setattr__(self, "vehicle_types", types and _distinct(types, VehicleType))
        if types and self.vehicle:
            raise InputError("vehicle_types stand in place of a vehicle, so give only one of them")
        depots, kinds = (dict.fromkeys(part.id for part in own) for own in (self.depots, types))
        for vehicle in types:
            _require_known(vehicle, "depot", vehicle.depots, depots)
        for customer in self.customers:
            today = filter(None, [customer.current_depot])
            _require_known(customer, "depot", [*(customer.depots or ()), *today], depots)
            _require_known(customer, "vehicle type", customer.vehicle_types, kinds)

    def _validate_supply(self) -> None:
        plants = self.plants if hasattr(self.plants, "columns") else tuple(self.plants or ())
        object.__setattr__(self, "plants", _distinct(plants, Plant) if len(plants) else ())
        if not self.plants:
            if self.supply_vehicle is not None or self.supply_matrix is not None:
                raise InputError("a supply vehicle or a supply matrix needs plants")
            return
        if not isinstance(self.supply_vehicle, SupplyVehicle):
            raise InputError("plants need a supply_vehicle, with its capacity")
        if self.days:
            raise InputError("plants do not combine with days")
        check_node_count(len(self.sites) + len(plants))
        if (rows := self.supply_matrix) is None and self.distance == "matrix":
            raise InputError("beside a matrix, plants need a supply_matrix for their own legs")
        if rows is not None:
            with located("supply_matrix"):
                size = len(plants) + len(self.depots)
                matrix = frozen_matrix(rows, size, len(plants), "plants and depots")
            object.__setattr__(self, "supply_matrix", matrix)

    def _validate_days(self) -> None:
        object.__setattr__(self, "days", days := tuple(self.days or ()))
        if not all(isinstance(day, Day) for day in days):
            raise InputError("every day must be a Day")
        if days and (self.periods != 1 or any(c.demand or c.demands for c in self.customers)):
            raise InputError("days stand in place of periods and the customers' own loads")
        for name, times in Counter(day.id for day in days).most_common(1):
            if times > 1:
                raise InputError(f"the day {brief(name)} is repeated")
        known = {customer.id for customer in self.customers}
        for day in days:
            for name in sorted(day.demand.keys() - known):
                raise InputError(f"day {brief(day.id)} names the unknown customer {brief(name)}")

    @property
    def by_day(self) -> Mapping[str | None, "Instance"]:
        """Each day as an instance, with the same depots. Without days it is its only one."""
        return self._days or {None: self}

    @cached_property
    def _days(self) -> Mapping[str | None, "Instance"]:
        return {day.id: self.on(day) for day in self.days}

    def on(self, day: Day) -> "Instance":
        """With that day's customers, loads and periods, in place of its own."""
        m = len(self.depots)
        visited = {m + k: c for k, c in enumerate(self.customers) if c.id in day.demand}
        loaded = [
            replace(c, demand=day.demand[c.id], demands=day.loads_of(c.id))
            for c in visited.values()
        ]
        return self.with_sites(
            [*range(m), *visited], customers=loaded, periods=day.periods, days=()
        )

    def at_largest_sizes(self) -> "Instance":
        """It allows the same routes, but has other costs."""
        return replace(self, depots=[replace(d, sizes=(), current_size="") for d in self.depots])

    def with_sites(self, places: Sequence[int], **changes: Any) -> "Instance":
        """With `changes` to its sites, which stand where those at `places` do in the matrices."""
        for key in ("matrix", "time_matrix"):
            if (whole := getattr(self, key)) is not None:
                changes[key] = whole[np.ix_(places, places)]
        if self.supply_matrix is not None:
            first, m = len(self.plants), len(self.depots)
            rows = [*range(first), *(first + place for place in places if place < m)]
            changes["supply_matrix"] = self.supply_matrix[np.ix_(rows, rows)]
        return replace(self, **changes)

    def _validate_times(self) -> None:
        object.__setattr__(self, "time_unit", unit_named(self.time_unit))
        if not isinstance(self.clock_times, bool) or (self.clock_times and not self.time_unit):
            raise InputError("clock_times must be true or false, and needs a time_unit")
        if self.time_matrix is None:
            return
        with located("time_matrix"):
            if not isinstance(self.time_matrix, list | tuple | np.ndarray):
                raise InputError(f"it must be a list of rows, not {brief(self.time_matrix)}")
            times = frozen_matrix(self.time_matrix, len(self.sites), len(self.depots))
            roads = True if self.matrix is None else np.isfinite(self.matrix)
            for leg in np.argwhere(np.isinf(times) & roads)[:1]:
                start, end = (brief(self.sites[k].id) for k in leg)
                raise InputError(f"the leg from {start} to {end} has a road, but no time")
        object.__setattr__(self, "time_matrix", times)

    @cached_property
    def sites(self) -> tuple[Depot | Customer, ...]:
        """Depots, then customers: the order of the matrix."""
        return (*self.depots, *self.customers)

    @property
    def supply_sites(self) -> tuple[Plant | Depot, ...]:
        """Plants, then depots: the order of the supply matrix."""
        return (*self.plants, *self.depots)

    @cached_property
    def fleet(self) -> Sequence[VehicleType]:
        """Its vehicles as types, however they were given. Without any, one type carries all."""
        short = self.vehicle or Vehicle(UNLIMITED)
        return self.vehicle_types or (VehicleType("vehicle", short.capacity, short.fixed_cost),)

    @property
    def matrices(self) -> dict[str, NDArray[np.float64]]:
        """Those that it has, by their fields."""
        own = {key: getattr(self, key) for key in ("matrix", "time_matrix", "supply_matrix")}
        return {key: matrix for key, matrix in own.items() if matrix is not None}

    @property
    def total_demand(self) -> float:
        return math.fsum(customer.demand for customer in self.customers)

    @property
    def has_fleet(self) -> bool:
        """Whether a depot may run several routes."""
        return self.vehicle is not None or bool(self.vehicle_types)

    @property
    def has_coordinates(self) -> bool:
        return all(site.x is not None for site in (*self.sites, *self.plants))

    @property
    def km_per_unit(self) -> float | None:
        return KM_PER_UNIT.get("km" if self.distance == "great-circle" else self.distance_unit)

    @cached_property
    def lacks_roads(self) -> bool:
        return self.matrix is not None and bool(np.isinf(self.matrix).any())

    @property
    def _parts(self) -> list[object]:
        vehicles = *filter(None, [self.vehicle, self.supply_vehicle]), *self.vehicle_types
        return [self, self.limits, *self.sites, *self.plants, *vehicles]

    @cached_property
    def fields_in_use(self) -> frozenset[Field]:
        """Those that differ from their defaults somewhere."""
        return frozenset(field for part in self._parts for field in given(part))

    @property
    def has_extra(self) -> bool:
        return any(field.kind == "extra" for field in self.fields_in_use)

    @cached_property
    def features(self) -> frozenset[str]:
        """The names of the rules that bind, and that a method must know in order to solve it."""
        used = {field.feature for field in self.fields_in_use if field.feature}
        used |= {"time windows"} if not used.isdisjoint(_OF_CLOCK) else set()
        used -= {feature for feature, binds in self._binding().items() if not binds}
        used -= {"speed factors"} if used.isdisjoint(_OF_TIME) else set()
        used |= {feature for day in self.days for feature in self.by_day[day.id].features}
        lone, *others = self.fleet
        implied = {
            "fleet": self.has_fleet,
            "handling costs": any(s.handling_cost for d in self.depots for s in d.sizes),
            "days": bool(self.days),
            "sizes": any(depot.sizes for depot in self.depots),
            "missing roads": self.lacks_roads,
            "travel times": self.time_matrix is not None and not used.isdisjoint(_OF_TIME),
            "vehicle counts": not others and self._leaves_out_depots(lone),
        }
        return frozenset(used | {feature for feature, holds in implied.items() if holds})

    def _binding(self) -> dict[str, bool]:
        """For the rules that can be written down and yet rule nothing out."""
        rooms = [room for vehicle in self.fleet for room in vehicle.capacities.items()]
        totals = {
            name: math.fsum(customer.demands.get(name, 0) for customer in self.customers)
            for name in dict(rooms)
        }
        # With no latest time, a vehicle leaves so late that it never waits.
        closes = any(part.latest is not None for part in (*self.sites, *self.fleet))
        return {
            "vehicle types": len(self.fleet) > 1,
            "further loads": any(room < totals[name] for name, room in rooms),
            "allowed depots": any(map(self._leaves_out_depots, self.customers)),
            **dict.fromkeys(_OF_CLOCK, closes),
        }

    def _leaves_out_depots(self, part: Customer | VehicleType) -> bool:
        return 0 < len(set(part.depots or ())) < len(self.depots)

    @property
    def depends_on_time(self) -> bool:
        """Whether some rule or cost depends on how long a leg takes."""
        return any(field.feature in _OF_TIME for field in self.fields_in_use)

    @property
    def has_windows(self) -> bool:
        """Whether any is stated, even one that does not bind."""
        return any(field.feature in _OF_CLOCK for field in self.fields_in_use)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the data, without the name."""
        return fingerprint_of(self)

    def __repr__(self) -> str:
        fleet = f", vehicles of {self.vehicle.capacity:g}" if self.vehicle else ""
        fleet += f", {len(self.vehicle_types)} vehicle type(s)" if self.vehicle_types else ""
        fleet += f", {len(self.days)} day(s)" if self.days else ""
        limits = ", limits" if self.features - {"fleet", "missing roads", "plants"} else ""
        size = f"{len(self.plants)} plant(s), " if self.plants else ""
        size += f"{len(self.depots)} depot(s), {len(self.customers)} customer(s)"
        return f"<Instance {brief(self.name)}: {size}, {self.distance}{fleet}{limits}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return (self.name, self.fingerprint) == (other.name, other.fingerprint)

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickled array comes back writable; building anew freezes it again.
        return type(self), tuple(getattr(self, part.name) for part in fields(self))


def check_node_count(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise InputError(f"{nodes:,} depots and customers exceed the limit of {MAX_NODES:,}")


def _require_known(
    part: Customer | VehicleType, what: str, names: Sequence[str] | None, known: Mapping[str, None]
) -> None:
    for name in (name for name in names or () if name not in known):
        whose = f"{owner_of(part).replace('_', ' ')} {brief(part.id)}"
        others = f"there are {listed(map(brief, known))}" if known else "there is none"
        raise InputError(f"{whose} names the unknown {what} {brief(name)}; {others}")


def _distinct(sites: Sequence[Part], kind: type[Part]) -> tuple[Part, ...]:
    if hasattr(sites, "columns"):
        raise InputError("to build an instance from DataFrames, call instance_from_frames")
    role, sites = owner_of(kind).replace("_", " "), tuple(sites)
    if not sites:
        raise InputError(f"there is no {role}")
    if not all(isinstance(site, kind) for site in sites):
        raise InputError(f"every {role} must be a {kind.__name__}")
    repeated, times = Counter(site.id for site in sites).most_common(1)[0]
    if times > 1:
        places = [str(k) for k, site in enumerate(sites, 1) if site.id == repeated]
        raise InputError(f"{role}s {' and '.join(places[:2])}: id {brief(repeated)} is repeated")
    return sites
