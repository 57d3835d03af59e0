"""Solutions, and the checked result of a run."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING, Any, Literal, get_args

from . import display
from .errors import InputError, brief
from .values.extra import extra_data
from .values.validation import finite, label

if TYPE_CHECKING:
    from pandas import DataFrame

Status = Literal["optimal", "feasible", "infeasible", "no-solution", "error"]
STATUSES = get_args(Status)


class _OneTrip(tuple[tuple[str, ...], ...]):
    """It only follows from the customers, so `dataclasses.replace` may give a route others."""


def _ids(names: Sequence[str], what: str, role: str = "customer") -> tuple[str, ...]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"{what} must be a list of ids, not {brief(names)}")
    return tuple(label(name, f"{role} id") for name in names)


@dataclass(frozen=True)
class Route:
    """One vehicle's day: from a depot through customers, in order, and back. All go by id.

    It may reload at the depot, and then has several `trips`. Give those, the customers, or both.
    Where the instance has days, it names its `day`.
    """

    depot: str
    customers: Sequence[str] = ()
    vehicle_type: str | None = None
    trips: Sequence[Sequence[str]] = ()
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    day: str | None = None

    def __post_init__(self) -> None:
        label(self.depot, "depot id")
        for name in ("vehicle_type", "day"):
            if getattr(self, name) is not None:
                label(getattr(self, name), name)
        stops = _ids(self.customers, "customers")
        trips = () if isinstance(self.trips, _OneTrip) else self.trips
        trips = tuple(filter(None, (_ids(trip, "a trip") for trip in trips)))
        listed = tuple(chain.from_iterable(trips))
        if stops and trips and stops != listed:
            raise InputError("the route's customers are not those of its trips, in their order")
        stops = stops or listed
        object.__setattr__(self, "customers", stops)
        object.__setattr__(self, "trips", trips if trips[1:] else _OneTrip(filter(None, [stops])))
        object.__setattr__(self, "extra", extra_data(self.extra))

    @property
    def stops_by_trip(self) -> list[tuple[int, str]]:
        """Each customer with its trip's number, from 1."""
        return [(number, name) for number, trip in enumerate(self.trips, 1) for name in trip]

    @property
    def text(self) -> str:
        """A bar stands for a reload."""
        return " | ".join(", ".join(trip) for trip in self.trips)

    def __repr__(self) -> str:
        kind = f", vehicle_type={self.vehicle_type!r}" if self.vehicle_type is not None else ""
        kind += f", day={self.day!r}" if self.day is not None else ""
        more = kind + (f", extra={brief(self.extra)}" if self.extra else "")
        stops = f"customers={display.shortened(self.customers)}"
        if self.trips[1:]:
            stops = f"trips=[{', '.join(map(display.shortened, self.trips))}]"
        return f"Route(depot={self.depot!r}, {stops}{more})"


@dataclass(frozen=True)
class SupplyRoute:
    """From a plant through depots, in order, and back. Each gets its whole load."""

    plant: str
    depots: Sequence[str]

    def __post_init__(self) -> None:
        label(self.plant, "plant id")
        object.__setattr__(self, "depots", _ids(self.depots, "depots", "depot"))


@dataclass(frozen=True)
class Solution:
    """Routes, and optionally the cost that their author states. `check` verifies both."""

    routes: Sequence[Route]
    cost: float | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    supply_routes: Sequence[SupplyRoute] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))
        object.__setattr__(self, "supply_routes", tuple(self.supply_routes))
        if not all(isinstance(route, SupplyRoute) for route in self.supply_routes):
            raise InputError("every supply route must be a SupplyRoute")
        object.__setattr__(self, "extra", extra_data(self.extra))
        if not all(isinstance(route, Route) for route in self.routes):
            raise InputError("every route must be a Route")
        if self.cost is not None:
            object.__setattr__(self, "cost", finite(self.cost, "cost", limit=math.inf))

    def at_cost(self, cost: float | None) -> "Solution":
        """The same, stating another cost or none."""
        return Solution(self.routes, cost, self.extra, self.supply_routes)

    def bare(self) -> "Solution":
        """Only its routes of both echelons."""
        return Solution(self.routes, supply_routes=self.supply_routes)

    @property
    def open_depots(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(route.depot for route in self.routes if route.customers))

    @property
    def names_types(self) -> bool:
        return any(route.vehicle_type for route in self.routes)

    @property
    def has_reloads(self) -> bool:
        return any(route.trips[1:] for route in self.routes)

    def to_frame(self) -> "DataFrame":
        """A row for each visit: its route's number, the depot, the stop's number, the customer.

        Vehicle types, trips and days are further columns, where routes have them.
        """
        import pandas as pd

        used = (route for route in self.routes if route.customers)
        visits = [
            (number, route.depot, stop, customer, route.vehicle_type, trip, route.day)
            for number, route in enumerate(used, 1)
            for stop, (trip, customer) in enumerate(route.stops_by_trip, 1)
        ]
        further = {"vehicle_type": self.names_types, "trip": self.has_reloads}
        further["day"] = any(route.day for route in self.routes)
        frame = pd.DataFrame(visits, columns=["route", "depot", "stop", "customer", *further])
        return frame.drop(columns=[name for name, used in further.items() if not used])

    def __repr__(self) -> str:
        cost = f", {len(self.supply_routes)} supply route(s)" if self.supply_routes else ""
        cost += "" if self.cost is None else f", cost {self.cost:.10g}"
        return (
            f"<Solution: {len(self.routes)} route(s) from {len(self.open_depots)} depot(s){cost}>"
        )

    def _repr_html_(self) -> str:
        rows = [
            (
                number,
                route.depot,
                len(route.customers),
                " | ".join(map(display.listed, route.trips)),
            )
            + ((route.vehicle_type or "",) if self.names_types else ())
            for number, route in enumerate(self.routes, 1)
        ]
        header = ("route", "depot", "stops", "customers") + (
            ("vehicle type",) if self.names_types else ()
        )
        supply = [(route.plant, display.listed(route.depots)) for route in self.supply_routes]
        first = display.html_table(("plant", "supplied depots"), supply) if supply else ""
        return first + display.html_table(header, rows)


@dataclass(frozen=True)
class Result:
    """What one run gave. `trace` holds (seconds, cost) for each improvement.

    `cpu_seconds` is processor time, with that of child processes. `claimed_bound`,
    `claimed_status` and `figures` are what the method says of itself, and are not checked. Under a
    user's `problem`, the `checked_figures` are those of its `evaluate`. A run of a user's method
    is `seedless` if that took no seed and drew no random numbers.
    """

    instance: str
    method: str
    status: Status
    solution: Solution | None = None
    bound: float | None = None
    seconds: float = 0.0
    seed: int = 0
    message: str = ""
    trace: Sequence[tuple[float, float]] = ()
    interrupted: bool = False
    cpu_seconds: float | None = None
    claimed_bound: float | None = None
    claimed_status: str = ""  # `optimal` or `infeasible`
    figures: Mapping[str, float] = field(default_factory=dict, hash=False)
    checked_figures: Mapping[str, float] = field(default_factory=dict, hash=False)
    problem: str = ""
    seedless: bool = False

    def __post_init__(self) -> None:
        if self.status not in STATUSES:
            raise InputError(f"status {brief(self.status)} is none of {', '.join(STATUSES)}")
        if (self.status in ("optimal", "feasible")) != (self.cost is not None):
            raise InputError("a result has a costed solution exactly if it is optimal or feasible")
        if self.status == "optimal" and self.bound != self.cost:
            raise InputError("an optimal result needs a bound equal to its cost")
        if self.bound is not None and self.cost is not None and self.bound > self.cost:
            raise InputError(f"bound {self.bound} is above cost {self.cost}")
        finite(self.seconds, "seconds")
        object.__setattr__(self, "trace", tuple(self.trace))

    @property
    def cost(self) -> float | None:
        return self.solution.cost if self.solution else None

    @property
    def routes(self) -> Sequence[Route]:
        return self.solution.routes if self.solution else ()

    @property
    def supply_routes(self) -> Sequence[SupplyRoute]:
        return self.solution.supply_routes if self.solution else ()

    def to_frame(self) -> "DataFrame":
        """The routes, as `Solution.to_frame` gives them; no rows if there is no solution."""
        return Solution(self.routes).to_frame()

    def __repr__(self) -> str:
        facts = ", ".join(f"{name} {value}" for name, value in self._facts().items())
        return f"<Result: {facts}>"

    def _repr_html_(self) -> str:
        facts = self._facts()
        routes = self.solution._repr_html_() if self.solution else ""
        return display.html_table(list(facts), [list(facts.values())]) + routes

    def _facts(self) -> dict[str, Any]:
        costs = {"cost": self.cost, "bound": None if self.status == "optimal" else self.bound}
        costs["claimed bound"] = self.claimed_bound
        return {
            "instance": self.instance,
            "method": self.method,
            "status": self.status,
            **{name: f"{value:.10g}" for name, value in costs.items() if value is not None},
            "seconds": f"{self.seconds:.2f}",
            **({"message": brief(self.message)} if self.message else {}),
        }


def as_solution(answer: Solution | Result) -> Solution:
    if isinstance(answer, Result):
        if answer.solution is None:
            raise InputError(f"the result has no solution; its status is {answer.status}")
        return answer.solution
    if not hasattr(answer, "routes"):
        raise InputError(f"a Solution or a Result is needed, not {brief(answer)}")
    return answer
