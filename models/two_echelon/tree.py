"""Splits the depot sets until each part is ruled out, or is one set whose plans are then tried."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ...instances.solution import Solution
from ...instances.values.arrays import Flags, Floats
from ...runtime.problem_data.data import ProblemData
from ...runtime.problem_data.supply import SupplyPlan
from ...runtime.run import PRECISION, Claim, Outcome, Run
from ..bounds import simple_bound
from .charges import Charges, fitted_charges, rough_charges
from .listing import MOST_DEPOTS, SupplyListing

# It gets a plain problem, and looks under the run's ceiling.
PlainProof = Callable[[ProblemData, Run], Outcome]
_NOISE = 1e-9  # of a cost; the plain proofs leave far more than this of their precision unused
_AIMING_ROUNDS = 4  # each lets the root's charges aim at one more set
_ROOT_SHARE, _ROOT_SECONDS = 0.3, 30.0  # the most of a run that goes into the first bound
_IMPOSSIBLE = "no supply routes and routes together keep all capacities and limits"
_TOO_MANY = f"the supply routes of more than {MOST_DEPOTS} open depots cannot all be listed"


class _Box(NamedTuple):
    """The sets of depots with routes that have all of `opened`, and no others than `live`."""

    opened: Flags
    live: Flags

    def holds(self, sets: Flags) -> Flags:
        return np.asarray(((sets >= self.opened) & (sets <= self.live)).all(axis=-1))

    def around(self, chosen: Flags) -> Iterator["_Box"]:
        """All its other sets, by the first depot in which they differ; and then that one."""
        opened, live = self.opened.copy(), self.live.copy()
        for depot in sorted(np.flatnonzero(live & ~opened), key=lambda depot: not chosen[depot]):
            opened[depot] = live[depot] = not chosen[depot]
            yield _Box(opened.copy(), live.copy())
            opened[depot] = live[depot] = chosen[depot]
        yield _Box(opened, live)


class EchelonTree:
    def __init__(
        self, data: ProblemData, prove: PlainProof, guess: PlainProof | None, run: Run
    ) -> None:
        """`guess` is a heuristic."""
        assert data.supply
        self._data, self._supply = data, data.supply
        self._prove, self._guess, self._run = prove, guess, run
        self._open, self._ages = list[tuple[float, int, _Box]](), count()
        self._listings, self._aims = list[SupplyListing](), list[Flags]()
        self._best: Solution | None = None
        self._cost, self._unsure, self._why = math.inf, math.inf, ""
        # No second echelon costs less than this, once its depots' charges are added.
        self._least, self._nodes = Charges(0.0, np.zeros(data.m)), 0
        if run.start:
            self._offer(run.start)

    def search(self) -> Outcome:
        root = _Box(np.zeros(self._data.m, np.bool_), self._data.rules.vehicles > 0)
        self._push(first := self._root_bound(root), root)
        while self._open and self._open[0][0] < self._cutoff and not self._run.over:
            self._run.report(self._bound, len(self._open))
            bound, _, box = heapq.heappop(self._open)
            self._nodes += 1
            self._split(bound, box)
        figures = {"nodes": float(max(1, self._nodes))}
        if (first := min(first * (1 - PRECISION), self._cost)) < math.inf:
            figures["root_bound"] = first + self._run.sunk_cost
        claim = Claim(figures=figures)
        if self._bound < self._cutoff:
            return Outcome(self._best, self._bound * (1 - PRECISION), False, self._why, claim=claim)
        message = "" if self._best else _IMPOSSIBLE
        return Outcome(self._best, None, True, message, objective=self._cost, claim=claim)

    @property
    def _cutoff(self) -> float:
        return self._cost * (1 - _NOISE)

    @property
    def _bound(self) -> float:
        return min(self._unsure, self._cutoff, self._open[0][0] if self._open else math.inf)

    def _push(self, bound: float, box: _Box) -> None:
        """Of equal bounds the youngest comes first."""
        heapq.heappush(self._open, (bound, -next(self._ages), box))

    def _root_bound(self, root: _Box) -> float:
        """A run that is stopped keeps little more than this."""
        run = self._run.for_at_most(min(_ROOT_SECONDS, _ROOT_SHARE * self._run.remaining))
        for left in range(_AIMING_ROUNDS if self._guess else 0, -1, -1):
            if not (narrowed := self._narrowed(root)):
                return math.inf
            _, box, charges = narrowed
            chosen, bound = self._relaxed(box, charges, run, thorough=not left)
            if chosen is None:
                break
        self._least = Charges(bound - charges.base, charges.by_depot)
        return max(bound, narrowed[0]) if (narrowed := self._narrowed(root)) else math.inf

    def _narrowed(self, box: _Box) -> tuple[float, _Box, Charges] | None:
        """Its bound, the smallest box around its sets that are not ruled out, and its charges."""
        if box.live.sum() > MOST_DEPOTS:
            return 0.0, box, rough_charges(self._data, box.live, min(self._cost, 1e15))
        listing = self._listing(box.live)
        sets = np.zeros((len(listing.members), self._data.m), np.bool_)
        sets[:, listing.depots] = listing.members
        bounds = listing.floors + self._second_echelon(sets)
        if not (kept := box.holds(sets) & (bounds < self._cutoff)).any():
            return None
        sets = sets[kept]
        aims = [aim for aim in self._aims if (sets == aim).all(axis=1).any()]
        charges = fitted_charges(sets, listing.floors[kept], aims)
        box = _Box(sets.min(axis=0), sets.max(axis=0))
        return float(bounds[kept].min()), box, charges

    def _second_echelon(self, sets: Flags) -> Floats:
        """A bound for each set."""
        rents = sets @ self._data.opening_cost
        return np.asarray(np.maximum(rents, self._least.base - sets @ self._least.by_depot))

    def _listing(self, live: Flags) -> SupplyListing:
        for listing in self._listings:
            if live[listing.depots].sum() == live.sum():
                return listing
        self._listings = [SupplyListing(self._data, np.flatnonzero(live)), *self._listings[:3]]
        return self._listings[0]

    def _split(self, bound: float, box: _Box) -> None:
        if not (narrowed := box.live.any() and self._narrowed(box)):
            return
        own, box, charges = narrowed
        bound, decided = max(bound, own), (box.opened == box.live).all()
        if decided and box.live.sum() <= MOST_DEPOTS:
            self._unsure = min(self._unsure, max(bound, self._by_plans(box.live)))
            return
        chosen, own = self._relaxed(box, charges, self._run)
        if chosen is None or decided:
            self._unsure = min(self._unsure, max(bound, own))
            self._why = self._why if chosen is None else _TOO_MANY
            return
        for part in box.around(chosen):
            self._push(max(bound, own), part)

    def _relaxed(
        self, box: _Box, charges: Charges, run: Run, thorough: bool = False
    ) -> tuple[Flags | None, float]:
        """A set that the charges do not rule out, if one is found, and a bound."""
        data, rents = self._data, self._data.opening_cost + charges.by_depot
        plain = data.at_depots(np.flatnonzero(box.live), (rents * ~box.opened)[box.live])
        routes, bound = self._solved(plain, charges.base + rents[box.opened].sum(), run, thorough)
        return self._aimed_at(routes, box.opened) if routes else None, bound

    def _aimed_at(self, solution: Solution, opened: Flags | bool = False) -> Flags:
        self._aims.append(np.isin(self._data.ids.depots, solution.open_depots) | opened)
        return self._aims[-1]

    def _by_plans(self, depots: Flags) -> float:
        """A bound for one set. Routes that share no capacity rule out all dearer plans at once."""
        data, listing, tried = self._data, self._listing(depots), list[SupplyPlan]()
        rents, second = data.opening_cost[depots].sum(), float(self._second_echelon(depots))
        unsure, loose = math.inf, math.inf
        for least, plan in listing.plans(depots):
            if least + second >= self._cutoff or self._run.over:
                break
            if not plan or any(other.dominates(plan) for other in tried):
                continue
            if plan.rooms and least + rents + loose >= self._cutoff:
                plain = data.under(plan._replace(rooms=frozenset()))
                routes, bound = self._solved(plain, least + rents, self._run, False)
                if not routes:
                    return min(unsure, max(bound, least + second))
                loose = plain.cost_of(plain.tours(routes))
            routes, bound = self._solved(data.under(plan), least + rents, self._run, True)
            if routes:
                self._offer(self._supply.joined(plan, routes))
            tried, unsure = [*tried, plan], min(unsure, max(bound, least + second))
            if not plan.rooms:
                return unsure
        return min(unsure, least + second)

    def _solved(
        self, plain: ProblemData, sure: float, run: Run, thorough: bool
    ) -> tuple[Solution | None, float]:
        """Routes under the cutoff, the best if `thorough`; and a bound, with the `sure` cost."""
        ceiling = float(self._cutoff - sure)
        if plain.lacks_depots or (bound := simple_bound(plain)) >= ceiling:
            return None, math.inf
        quiet = replace(run, on_improvement=None, on_bound=None, on_nodes=None, sunk_cost=0.0)
        quiet = replace(quiet, start=None, ceiling=ceiling)
        start = self._guess and _under(ceiling, plain, self._guess(plain, replace(quiet, trace=[])))
        if (start and not thorough) or run.over:
            return start, sure + bound
        found = self._prove(plain, replace(quiet, start=start, trace=[], first_only=not thorough))
        self._why = self._why if found.proven else found.message or self._why
        routes = _under(ceiling, plain, found)
        if found.proven:
            return routes, sure + found.objective if routes else math.inf
        return routes, sure + max(bound, found.bound or 0)

    def _offer(self, solution: Solution) -> None:
        if (cost := self._data.price_of(solution)) < self._cost:
            self._best, self._cost = solution, cost
            self._aimed_at(solution)
            self._run.record(cost)


def _under(ceiling: float, plain: ProblemData, found: Outcome) -> Solution | None:
    return found.solution if found.solution and plain.price_of(found.solution) < ceiling else None
