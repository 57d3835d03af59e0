"""What the checker says of a solution."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple


class Violation(NamedTuple):
    """`rule` is a field's name, or one of `unknown`, `missing`, `repeated`, `road` and `cost`.

    `place` is a route's number from 1, or a site's id, and is None for the whole solution.
    """

    rule: str
    place: int | str | None
    excess: float
    text: str


@dataclass(frozen=True)
class Verdict:
    """A solution's violations, and its cost as far as its ids are known.

    A leg on which there is no road makes the cost infinite.
    `details` has the violations as records.
    """

    violations: tuple[str, ...]
    opening_cost: float
    vehicle_cost: float
    travel_cost: float
    details: tuple[Violation, ...] = field(default=(), compare=False)

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return math.fsum((self.opening_cost, self.vehicle_cost, self.travel_cost))

    def __repr__(self) -> str:
        if self.ok:
            return f"<Verdict: feasible, cost {self.cost:.10g}>"
        return f"<Verdict: {len(self.violations)} violation(s), the first: {self.violations[0]}>"
