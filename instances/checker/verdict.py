"""What the checker says of a solution."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


class Violation(NamedTuple):
    """`rule` is a field's name, or one of `unknown`, `missing`, `repeated`, `road` and `cost`.
    It is `problem` for a rule of a user's own.

    `place` is a route's number from 1, or a site's or a type's id, and is None for the whole
    solution.
    """

    rule: str
    place: int | str | None
    excess: float
    text: str


@dataclass(frozen=True)
class Verdict:
    """A solution's violations, and its cost as far as its ids are known.

    A leg on which there is no road makes the cost infinite. The costs of vehicles, travel, time and
    handling are those of all periods. `details` has the violations as records, and `sizes` the size
    of each open depot that has several.

    For each route, `legs` has the length of each leg and `arrivals` the time at which it ends. The
    way home is the last. A route with no customers or an unknown id has none.

    Under a user's problem, `problem_cost` is the cost, and the part `problem` is what that adds to
    the others.
    """

    violations: tuple[str, ...]
    opening_cost: float
    vehicle_cost: float
    travel_cost: float
    details: tuple[Violation, ...] = field(default=(), compare=False)
    time_cost: float = 0.0
    handling_cost: float = 0.0
    closing_cost: float = 0.0
    legs: Sequence[Sequence[float]] = field(default=(), compare=False)
    arrivals: Sequence[Sequence[float]] = field(default=(), compare=False)
    problem_cost: float | None = None
    checked_figures: Mapping[str, float] = field(default_factory=dict, hash=False)
    inbound_cost: float = 0.0
    sizes: Mapping[str, str] = field(default_factory=dict, hash=False)
    plant_cost: float = 0.0  # of opening them
    supply_cost: float = 0.0  # of the supply routes' vehicles and travel

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return math.fsum(self.parts.values()) if self.problem_cost is None else self.problem_cost

    @property
    def parts(self) -> dict[str, float]:
        """Of the cost, by name. All but the first three are there only if they are not 0."""
        first = {
            "opening": self.opening_cost,
            "vehicles": self.vehicle_cost,
            "travel": self.travel_cost,
        }
        later = {
            "time": self.time_cost,
            "handling": self.handling_cost,
            "inbound": self.inbound_cost,
            "closing": self.closing_cost,
            "plants": self.plant_cost,
            "supply": self.supply_cost,
        }
        parts = first | {name: cost for name, cost in later.items() if cost}
        if self.problem_cost in (None, usual := math.fsum(parts.values())):
            return parts
        return (
            parts | {"problem": self.cost - usual} if usual < math.inf else {"problem": self.cost}
        )

    def __repr__(self) -> str:
        if self.ok:
            return f"<Verdict: feasible, cost {self.cost:.10g}>"
        return f"<Verdict: {len(self.violations)} violation(s), the first: {self.violations[0]}>"
