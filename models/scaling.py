"""Costs in a form that the fixed tolerances of floating-point solvers cannot misjudge.

The scale comes from the cost of a whole solution, never from single entries, which may be huge
numbers that only mark a missing road.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..instances.values.arrays import Floats
from ..runtime.problem_data.data import ProblemData, Tour
from .bounds import opening_bound, simple_bound

# Solvers' absolute tolerances reach 1e-5, and their doubles lose digits on large objectives.
_LEAST_OBJECTIVE, _USUAL_OBJECTIVE, _MOST_OBJECTIVE = 2.0**10, 2.0**19, 2.0**23
_MOST_SPREAD = 128  # of a single cost above the objective, since it multiplies a value's error
_BOUND_ERROR = 1e-7  # of the objective that the scale was chosen for


class _Tier(NamedTuple):
    """A cost that outweighs all smaller ones together, and a lower one that still does."""

    unit: float
    stand_in: float


@dataclass(frozen=True)
class Scaled:
    """`data` ranks the solutions that are cheaper than the incumbent as the true costs do."""

    data: ProblemData
    factor: float
    objective: float  # the scaled cost that no solution of interest exceeds
    tiers: Sequence[_Tier]

    @classmethod
    def of(cls, data: ProblemData, incumbent: Sequence[Tour], plainly: bool = False) -> "Scaled":
        """`plainly` leaves out the changes that a certificate's checker would not follow."""
        costs = _affordable(data, data.cost_of(incumbent) if incumbent else math.inf, plainly)
        # A solution has no more arcs, fixed costs and handling costs.
        tiers, terms = [], (3 + data.rules.mixed) * data.n + data.m
        while not plainly and (tier := _top_tier(costs, terms)):
            tiers.append(tier)
            costs = _lowered(costs, tier)
        lowered = data.with_all_costs(costs)
        objective = lowered.cost_of(incumbent) if incumbent else terms * _largest(costs)
        factor = _factor(simple_bound(lowered), objective)
        return cls(data.with_all_costs(costs * factor), factor, objective * factor, tiers)

    @classmethod
    def under(cls, data: ProblemData, ceiling: float) -> "Scaled":
        """For the solutions that cost less, which must be more than the `simple_bound`."""
        factor = _factor(simple_bound(data), ceiling)
        costs = _affordable(data, ceiling, plainly=True) * factor
        return cls(data.with_all_costs(costs), factor, ceiling * factor, ())

    @property
    def least_trusted(self) -> float:
        """The lowest scaled cost of an answer on which a solver can be trusted."""
        return max(_LEAST_OBJECTIVE, _largest(self.data.all_costs()) / _MOST_SPREAD)

    def true_bound(self, bound: float) -> float:
        """A solver's bound in true costs, less the error that it may have."""
        bound = max(0.0, min(bound, self.objective) - _BOUND_ERROR * self.objective) / self.factor
        for unit, stand_in in reversed(self.tiers):
            count, rest = divmod(bound, stand_in)
            bound = count * unit + rest
        return bound


def without_costs(data: ProblemData) -> ProblemData:
    """Only the roads and the loads are left."""
    return data.with_all_costs(np.where(np.isinf(data.all_costs()), math.inf, 0.0))


def _largest(costs: Floats) -> float:
    return float(costs[np.isfinite(costs)].max())


def _affordable(data: ProblemData, limit: float, plainly: bool) -> Floats:
    """All costs, without the arcs, depots, types and assignments that alone would pass `limit`."""
    n, limit = data.n, limit * (1 + 1e-9)  # rounding must not drop the incumbent's own
    spare = limit if plainly else limit - data.fewest_vehicles * data.vehicle_cost
    types, most = data.types, limit if plainly else spare - opening_bound(data)
    travel = np.array([np.where(vehicle.cost <= most, vehicle.cost, math.inf) for vehicle in types])
    dear = n + np.flatnonzero(data.opening_cost > spare)
    travel[:, dear, :n] = travel[:, :n, dear] = math.inf
    opening = np.minimum(data.opening_cost, data.opening_cost[data.opening_cost <= spare].max())
    fixed = data.fixed_costs.copy()
    travel[fixed[0] > limit, n:, :n] = travel[fixed[0] > limit, :n, n:] = math.inf
    fixed[0, fixed[0] > limit] = data.vehicle_cost
    fixed[1:] = fixed[1:].clip(max=2 * limit)  # a reload has no arc of its own to take away
    handling = np.zeros(0) if data.handling is None else data.handling.ravel()
    handling = np.where(handling <= most, handling, math.inf)
    return np.concatenate([travel.ravel(), opening, fixed.ravel(), handling])


def _top_tier(costs: Floats, terms: int) -> _Tier | None:
    """A unit of which all large costs are multiples, but for rests that cannot add up to one.

    Solutions then rank by their number of units first, whatever the unit's size.
    """
    values, margin = np.unique(costs[np.isfinite(costs) & (costs > 0)]), 2 ** terms.bit_length() * 2
    for unit in values[1:][values[1:] > 2 * margin * values[:-1]][::-1]:
        stand_in = margin * float(np.fmod(values, unit).max())
        if 2 * stand_in < unit:
            return _Tier(float(unit), stand_in)
    return None


def _lowered(costs: Floats, tier: _Tier) -> Floats:
    count, rest = np.divmod(np.where(np.isinf(costs), 0, costs), tier.unit)
    return np.where(np.isinf(costs), math.inf, count * tier.stand_in + rest)


def _factor(lower: float, upper: float) -> float:
    """A power of two, which changes no digit. It is 1 where that will do."""
    if upper == 0 or (lower >= _LEAST_OBJECTIVE and upper <= _MOST_OBJECTIVE):
        return 1.0
    return 2.0 ** min(1000, round(math.log2(_USUAL_OBJECTIVE) - math.log2(upper)))
