"""The problem data."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, brief, located
from .limits import Limits, count
from .validation import LARGEST_NUMBER, finite, label

DISTANCES = (
    "euclidean",
    "euclidean-ceil100",
    "euclidean-ceil",
    "euclidean-round",
    "great-circle",
    "matrix",
)
KM_PER_UNIT = {"km": 1.0, "m": 0.001, "mi": 1.609344}
UNLIMITED = LARGEST_NUMBER  # as a depot's capacity
MAX_NODES = 20_000  # every method holds a full cost matrix: 3.2 GB at this size


@dataclass(frozen=True)
class Depot:
    """A candidate depot. Under great-circle costs `x` is the longitude and `y` the latitude.

    It is open, and pays its opening cost, if it runs a route or has `must_open`.
    """

    id: str
    capacity: float
    opening_cost: float
    x: float | None = None
    y: float | None = None
    max_vehicles: int | None = None
    must_open: bool = False
    name: str = field(default="", compare=False)  # for people; it is no part of the problem

    def __post_init__(self) -> None:
        _validate_site(self, "capacity", "opening_cost")
        object.__setattr__(self, "max_vehicles", count(self.max_vehicles, "max_vehicles", 0))
        if not isinstance(self.must_open, bool | np.bool_):
            raise InputError(f"must_open must be true or false, not {brief(self.must_open)}")
        object.__setattr__(self, "must_open", bool(self.must_open))


@dataclass(frozen=True)
class Customer:
    """A customer. Under great-circle costs `x` is the longitude and `y` the latitude."""

    id: str
    demand: float
    x: float | None = None
    y: float | None = None
    service_time: float = 0.0
    name: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        _validate_site(self, "demand", "service_time")


@dataclass(frozen=True)
class Vehicle:
    """The one vehicle type of the fleet variant; `fixed_cost` is paid per route."""

    capacity: float
    fixed_cost: float = 0.0

    def __post_init__(self) -> None:
        for name in ("capacity", "fixed_cost"):
            object.__setattr__(self, name, finite(getattr(self, name), f"vehicle {name}"))
        if self.capacity == 0:
            raise InputError("vehicle capacity must be above 0")


@dataclass(frozen=True, eq=False)
class Instance:
    """A location-routing problem.

    Without a `vehicle`, each open depot runs one route. `matrix` lists depots first, and a row
    is where a trip starts; `math.inf` in it means that there is no road. Travel costs
    `cost_per_distance` times the distance. `geographic` says that coordinates are degrees: always
    under great-circle costs, and by choice beside a matrix. `distance_unit` is km, m or mi if it
    is known; it lets a plan give kilometres, and changes no cost.
    """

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

    def __post_init__(self) -> None:
        label(self.name, "name")
        object.__setattr__(self, "depots", _distinct(self.depots, Depot))
        object.__setattr__(self, "customers", _distinct(self.customers, Customer))
        rate = finite(self.cost_per_distance, "cost_per_distance")
        object.__setattr__(self, "cost_per_distance", rate)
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
            matrix = _square(self.matrix, len(self.sites), len(self.depots))
            object.__setattr__(self, "matrix", matrix)
        elif self.matrix is not None:
            raise InputError(f"a matrix is given, but distance is '{self.distance}', not 'matrix'")
        if self.distance != "matrix":
            object.__setattr__(self, "geographic", self.distance == "great-circle")
        for site in self.sites if self.distance != "matrix" or self.geographic else ():
            with located(f"{type(site).__name__.lower()} {brief(site.id)}"):
                check_position(site, self.geographic)

    @cached_property
    def sites(self) -> tuple[Depot | Customer, ...]:
        """Depots, then customers: the order of the matrix."""
        return (*self.depots, *self.customers)

    @property
    def has_coordinates(self) -> bool:
        return all(site.x is not None for site in self.sites)

    @property
    def km_per_unit(self) -> float | None:
        return KM_PER_UNIT.get("km" if self.distance == "great-circle" else self.distance_unit)

    @cached_property
    def lacks_roads(self) -> bool:
        return self.matrix is not None and bool(np.isinf(self.matrix).any())

    @cached_property
    def has_limits(self) -> bool:
        """Whether it uses any limit, speed, service time or rule for a depot."""
        return bool(self.limits.given()) or any(map(optional_values, self.sites))

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the data, without the name. Stores depend on it: it must never change."""
        data: list[Any] = [
            self.distance,
            self.cost_per_distance,
            self.vehicle and [self.vehicle.capacity, self.vehicle.fixed_cost],
            [[d.id, d.capacity, d.opening_cost, d.x, d.y] for d in self.depots],
            [[c.id, c.demand, c.x, c.y] for c in self.customers],
        ]
        if self.has_limits:
            data += [self.limits.given(), list(map(optional_values, self.sites))]
        digest = hashlib.sha256(json.dumps(data).encode())
        if self.matrix is not None:
            digest.update(self.matrix.astype("<f8").tobytes())
        return digest.hexdigest()[:32]

    def __repr__(self) -> str:
        fleet = f", vehicles of {self.vehicle.capacity:g}" if self.vehicle else ""
        limits = ", limits" * self.has_limits
        size = f"{len(self.depots)} depot(s), {len(self.customers)} customer(s)"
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


def optional_values(site: Depot | Customer) -> dict[str, Any]:
    """A site's part of the limits, where it differs from the default."""
    if isinstance(site, Customer):
        return {"service_time": site.service_time} if site.service_time else {}
    vehicles = {} if site.max_vehicles is None else {"max_vehicles": site.max_vehicles}
    return vehicles | ({"must_open": True} if site.must_open else {})


def check_node_count(nodes: int) -> None:
    if nodes > MAX_NODES:
        raise InputError(f"{nodes:,} depots and customers exceed the limit of {MAX_NODES:,}")


def check_position(site: Depot | Customer, geographic: bool) -> None:
    if site.x is None or site.y is None:
        raise InputError("coordinates are missing")
    if geographic and abs(site.y) > 90:
        hint = "; are latitude and longitude swapped?" * (abs(site.x) <= 90 and abs(site.y) <= 180)
        raise InputError(f"latitude {site.y:g} is outside -90 to 90{hint}")
    if geographic and abs(site.x) > 180:
        raise InputError(f"longitude {site.x:g} is outside -180 to 180")


def _validate_site(site: Depot | Customer, *amounts: str) -> None:
    label(site.id, "id")
    if site.name != "":
        label(site.name, "name")
    for name in amounts:
        object.__setattr__(site, name, finite(getattr(site, name), name))
    if (site.x is None) != (site.y is None):
        raise InputError("one coordinate is given without the other")
    if site.x is not None:
        for name in ("x", "y"):
            object.__setattr__(site, name, finite(getattr(site, name), name, signed=True))


def _distinct(sites: Sequence[Depot | Customer], kind: type) -> tuple[Depot | Customer, ...]:
    if hasattr(sites, "columns"):
        raise InputError("to build an instance from DataFrames, call instance_from_frames")
    role, sites = kind.__name__.lower(), tuple(sites)
    if not sites:
        raise InputError(f"there is no {role}")
    if not all(isinstance(site, kind) for site in sites):
        raise InputError(f"every {role} must be a {kind.__name__}")
    repeated, times = Counter(site.id for site in sites).most_common(1)[0]
    if times > 1:
        places = [str(k) for k, site in enumerate(sites, 1) if site.id == repeated]
        raise InputError(f"{role}s {' and '.join(places[:2])}: id {brief(repeated)} is repeated")
    return sites


def square_matrix(rows: Any, size: int) -> NDArray[np.float64]:
    """A checked copy, infinite where a row has None."""
    if not _is_sequence(rows):
        raise InputError("distance 'matrix' needs a matrix, as a list of rows")
    if len(rows) != size:
        raise InputError(f"matrix has {len(rows)} rows, but there are {size} depots and customers")
    whole = isinstance(rows, np.ndarray) and rows.shape == (size, size) and rows.dtype.kind in "fiu"
    if whole and rows.min() >= 0 and (rows[rows > LARGEST_NUMBER] == math.inf).all():
        return np.asarray(np.add(rows, 0.0, dtype=np.float64, order="C"))
    return np.array([_matrix_row(row, k, size) for k, row in enumerate(rows, 1)]) + 0.0


def _square(rows: Any, size: int, depots: int) -> NDArray[np.float64]:
    matrix = square_matrix(rows, size)
    # No route stays in one place or drives between depots, so no road is missing there.
    for unused in (np.diag_indices(size), np.s_[:depots, :depots]):
        matrix[unused] = np.where(np.isinf(matrix[unused]), 0, matrix[unused])
    matrix.flags.writeable = False
    return matrix


def _matrix_row(row: Any, number: int, size: int) -> NDArray[np.float64]:
    if not _is_sequence(row) or len(row) != size:
        found = f"has {len(row)} entries" if _is_sequence(row) else "is not a list"
        raise InputError(f"matrix row {number} {found}; it needs {size}")
    kinds = set(map(type, row))
    if kinds <= {int, float, np.float64, type(None)}:
        gaps = type(None) in kinds
        values = np.array([math.inf if v is None else v for v in row] if gaps else row)
        if values.dtype != object:
            usual = (values >= 0) & (values <= LARGEST_NUMBER)
            if (usual | (values == math.inf)).all():
                return values.astype(np.float64)
    return np.array([_leg(v, f"matrix row {number}, column {k}") for k, v in enumerate(row, 1)])


def _leg(value: Any, place: str) -> float:
    if value is None or (isinstance(value, Real) and value == math.inf):
        return math.inf
    try:
        return finite(value, place)
    except InputError as error:
        raise InputError(f"{error}; no road is null in JSON, and math.inf in Python") from None


def _is_sequence(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)
