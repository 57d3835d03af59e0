"""An instance's limits in the thesis's algorithm, which has none of its own.

A solution that breaks one costs more than any that does not, and the less the nearer it comes.
"""

from typing import NamedTuple

import numpy as np

from ...instances.values.arrays import Flags, Floats, Ints
from ...runtime.kernels.compiled import inline, kernel
from ...runtime.problem_data.data import ProblemData


class ClassicLimits(NamedTuple):
    on_routes: bool
    on_counts: bool
    length: Floats
    service: Floats
    max_length: float
    max_duration: float
    vehicles: Ints
    most_routes: int
    counted: Flags
    least_depots: int
    most_depots: int
    runs: Ints  # scratch space

    @classmethod
    def of(cls, data: ProblemData) -> "ClassicLimits":
        """Times are counted as the length that could be driven in them."""
        rules, speed = data.rules, data.arcs.speed
        length = data.arcs.lengths if rules.limits_routes else np.zeros((1, 1))
        limits = {what: resource.limit for what, resource in data.resources.items()}
        return cls(
            rules.limits_routes,
            rules.limits_counts,
            length,
            data.arcs.service[: data.n] * speed,
            limits.get("length", np.inf),
            limits.get("duration", np.inf) * speed,
            rules.vehicles,
            rules.most_routes,
            rules.counted,
            rules.least_depots,
            rules.most_depots,
            np.empty(data.m, np.int64),
        )


@inline
def excess(limits: ClassicLimits, length: float, service: float) -> float:
    return max(0.0, length - limits.max_length, length + service - limits.max_duration)


@inline
def can_go_on(
    limits: ClassicLimits, home: int, here: int, there: int, length: float, service: float
) -> bool:
    """Whether a vehicle that has come so far could serve `there` and then go home."""
    if not limits.on_routes:
        return True
    length += limits.length[here, there] + limits.length[there, home]
    return length < np.inf and excess(limits, length, service + limits.service[there]) == 0


@kernel
def violation(limits: ClassicLimits, giant: Ints) -> float:
    """0, or at least 1. `giant` may be one depot's routes only, which no count can judge."""
    total = _overlong_routes(limits, giant) if limits.on_routes else 0.0
    total += _miscount(limits, giant) if limits.on_counts else 0
    return total + (total > 0)


@inline
def _overlong_routes(limits: ClassicLimits, giant: Ints) -> float:
    n, home, length, service, total = len(limits.service), giant[0], 0.0, 0.0, 0.0
    for position, node in enumerate(giant):
        if node >= n:
            home, length, service = node, 0.0, 0.0
        last = position + 1 == len(giant) or giant[position + 1] >= n
        length += limits.length[node, home if last else giant[position + 1]]
        service += limits.service[node] if node < n else 0.0
        if last and length == np.inf:
            total += 1
        elif last and excess(limits, length, service):
            total += excess(limits, length, service) / (length + service)
    return total


@inline
def _miscount(limits: ClassicLimits, giant: Ints) -> int:
    n, runs, visits, routes, depots, off = len(limits.service), limits.runs, 0, 0, 0, 0
    for depot in range(len(runs)):
        runs[depot] = 0
    for position, node in enumerate(giant):
        visits += node < n
        if node < n and giant[position - 1] >= n:
            runs[giant[position - 1] - n] += 1
    for depot in range(len(runs)):
        routes, depots = routes + runs[depot], depots + (runs[depot] > 0 and limits.counted[depot])
        off += max(0, runs[depot] - limits.vehicles[depot])
    if visits == n:
        off += max(0, routes - limits.most_routes)
        off += max(0, depots - limits.most_depots, limits.least_depots - depots)
    return off
