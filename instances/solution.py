"""Solutions, and the checked result of a run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from .errors import InputError, brief
from .validation import finite, label

Status = Literal["optimal", "feasible", "infeasible", "no-solution", "error"]
STATUSES = get_args(Status)


@dataclass(frozen=True)
class Route:
    """A trip from a depot through customers, in order, and back. Both are given by id."""

    depot: str
    customers: Sequence[str]

    def __post_init__(self) -> None:
        label(self.depot, "depot id")
        if isinstance(self.customers, str):
            raise InputError(f"customers must be a list of ids, not {brief(self.customers)}")
        stops = tuple(label(customer, "customer id") for customer in self.customers)
        object.__setattr__(self, "customers", stops)


@dataclass(frozen=True)
class Solution:
    """Routes, and optionally the cost that their author states. `check` verifies both."""

    routes: Sequence[Route]
    cost: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))
        if not all(isinstance(route, Route) for route in self.routes):
            raise InputError("every route must be a Route")
        if self.cost is not None:
            object.__setattr__(self, "cost", finite(self.cost, "cost", limit=math.inf))

    @property
    def open_depots(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(route.depot for route in self.routes if route.customers))


@dataclass(frozen=True)
class Result:
    """What one run gave. `trace` holds (seconds, cost) for each improvement."""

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
