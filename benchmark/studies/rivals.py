"""The next best network, and whether the best one's lead over it is more than chance."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial, reduce

from ...instances import Instance, Result, Solution, with_limits
from ...runtime.run import PRECISION
from ..methods.network.crossing import crossed
from .defining import BEST, Case, with_only
from .sharing import Sharing

REPEATS = 3  # of the search for each of the two networks
_PROBING, _REPEATING = 1.5, 0.4  # in limits of a scenario: for all probes, and for one repeat
_LEAST_PROBING = 0.25
_NO_OTHER = "no other choice of depots keeps the rules"


class Rivals:
    """Any other set of depots lacks one of the best set's, or is larger. Each way is a probe."""

    def __init__(self, sharing: Sharing, seed: int) -> None:
        self._sharing, self._seed, self._instance = sharing, seed, sharing.cases[BEST].instance
        self._probed, self._probes = frozenset[str](), list[str]()
        self.noise: float | None = None  # the most by which two searches of one network differed

    def search(self) -> None:
        sharing = self._sharing
        if not (best := sharing.result(BEST).solution):
            return
        self._probed = self._depots(best)
        probes = list(self._probes_around(self._probed))
        share = min(1.0, max(_LEAST_PROBING, _PROBING / max(1, len(probes))))
        sharing.solve_too([replace(p, share=share) for p in probes if p.name not in sharing.cases])
        self._probes = [probe.name for probe in probes]
        if sharing.result(BEST).status == "feasible" and len(leaders := self.leaders()) > 1:
            self.noise = self._noise(list(map(self._depots, leaders)))

    def _depots(self, solution: Solution) -> frozenset[str]:
        forced = (depot.id for depot in self._instance.depots if depot.must_open)
        return frozenset([*solution.open_depots, *forced])

    def _probes_around(self, opened: frozenset[str]) -> Iterator[Case]:
        """No scenario's name begins with a space. A loss that was asked for is solved once."""
        instance = self._instance
        lost = {case.lost: case for case in self._sharing.cases.values()}
        for name in (d.id for d in instance.depots if d.id in opened and not d.must_open):
            own = with_limits(instance, close_depots=[name])
            yield lost.get(name) or Case(f" next best, without {name}", own, narrower=True)
        if len(opened) < min(len(instance.depots), instance.limits.max_depots or math.inf):
            own = with_limits(instance, min_depots=len(opened) + 1)
            yield Case(" next best, with more depots", own, narrower=True)

    def _noise(self, networks: list[frozenset[str]]) -> float | None:
        groups = [list(self._repeats(depots, number)) for number, depots in enumerate(networks, 1)]
        self._sharing.solve_too([case for group in groups for case in group])
        self._combine(networks)
        found = ([self._sharing.found[case.name].cost for case in group] for group in groups)
        costs = ([cost for cost in own if cost is not None] for own in found)
        return max((max(own) - min(own) for own in costs if len(own) > 1), default=None)

    def _combine(self, networks: list[frozenset[str]]) -> None:
        """Each search may have found the best routes for other days."""
        plans = sorted(self._sharing.feasible(self._instance), key=lambda own: own.cost or 0)
        for depots in networks if self._instance.days else ():
            own = (plan for plan in plans if self._depots(plan) == depots)
            self._sharing.offer(reduce(partial(crossed, self._instance), own))

    def _repeats(self, depots: frozenset[str], number: int) -> Iterator[Case]:
        own = _exactly(self._instance, depots)
        for seed in range(self._seed + 1, self._seed + 1 + REPEATS):
            name = f" network {number}, seed {seed}"
            yield Case(name, own, solving={"seed": seed}, share=_REPEATING, afresh=True)

    def leaders(self) -> list[Solution]:
        """The best, and the cheapest that is known with other depots."""
        if not (best := self._sharing.result(BEST).solution):
            return []
        others = self.unlike(best, self._sharing.feasible(self._instance))
        return [best, *sorted(others, key=lambda own: own.cost or 0)[:1]]

    def unlike(self, plan: Solution, plans: Iterable[Solution]) -> list[Solution]:
        return [own for own in plans if self._depots(own) != self._depots(plan)]

    def next_best(self, plan: Solution, rival: Solution | None) -> Result | None:
        """The runner-up of a plan, with what is proven of it. None if none was looked for."""
        best, probes = self._sharing.result(BEST), list(map(self._sharing.result, self._probes))
        if not probes:
            return None
        bounds = [math.inf if own.status == "infeasible" else own.bound or 0 for own in probes]
        bound = min(bounds) if self._depots(plan) == self._probed else best.bound or 0
        result = Result(best.instance, best.method, "no-solution", seed=self._seed)
        result = replace(result, seconds=math.fsum(own.seconds for own in probes))
        if rival is None or rival.cost is None:
            return (
                replace(result, status="infeasible", message=_NO_OTHER)
                if bound == math.inf
                else result
            )
        if bound > rival.cost * (1 + PRECISION):
            return replace(result, status="error", message="a proof is refuted by a solution")
        if bound >= rival.cost:
            return replace(result, status="optimal", solution=rival, bound=rival.cost)
        return replace(result, status="feasible", solution=rival, bound=bound or None)


def _exactly(instance: Instance, depots: frozenset[str]) -> Instance:
    """Open depots are in use, as `must_open` would not make sure."""
    return with_limits(with_only(instance, depots), min_depots=len(depots))
