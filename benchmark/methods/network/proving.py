"""A best-first search that solves the days apart, and branches where they disagree."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from ....runtime.run import PRECISION, Claim, Outcome, Run
from .best import BestNetwork, for_a_day
from .decisions import DayId, DayPlan, DayResult, Decisions, PlainSolver, Visit, shares_of

_NOISE = 1e-9  # of a cost; the days' own proofs leave far more than this of their precision unused
_FEW_CHOICES = 64  # of depots and sizes, which may all be tried
_IMPOSSIBLE = "no choice of depots serves every day within the capacities and limits"


class _Solved(NamedTuple):
    bound: float
    plan: DayPlan | None  # only if it is proven to be the best


_Days = Mapping[DayId, _Solved]


class NetworkTree:
    def __init__(self, best: BestNetwork, solve: PlainSolver, run: Run, sizes_first: bool) -> None:
        """`sizes_first` is for a method that is slow on a day with every size as a depot."""
        self._best, self._solve, self._run = best, solve, run
        choices = math.prod(1 + len(depot.options) for depot in best.instance.depots)
        self._sizes_first = sizes_first and choices <= _FEW_CHOICES
        self._shares, self._known = shares_of(best.instance), dict[str, DayResult]()
        self._open, self._ages = list[tuple[float, int, Decisions, _Days]](), count()
        self._unsure, self._nodes, self._root, self._why = math.inf, 0, 0.0, ""

    def search(self) -> Outcome:
        best, sunk, root = self._best, self._run.sunk_cost, Decisions.of(self._best.instance)
        self._open.append((root.sure_cost, 0, root, {}))
        while self._open and self._open[0][0] < self._cutoff and not self._run.over:
            bound, _, decisions, kept = heapq.heappop(self._open)
            parts = _by_size(decisions) if self._sizes_first and self._nodes else []
            for part in filter(_may_count, parts):
                heapq.heappush(self._open, (bound, -next(self._ages) - 1, part, {}))
            if not parts:
                self._split(bound, decisions, kept)
            self._run.report(min(self._bound, best.cost) - sunk, len(self._open))
        figures = {"nodes": float(max(1, self._nodes)), "root_bound": min(self._root, best.cost)}
        claim = Claim(figures={key: value for key, value in figures.items() if value < math.inf})
        if self._bound < self._cutoff:
            bound = max(0.0, self._bound * (1 - PRECISION) - sunk)
            return Outcome(best.solution, bound, False, self._why, claim=claim)
        message = "" if best.solution else _IMPOSSIBLE
        return Outcome(best.solution, None, True, message, objective=best.cost - sunk, claim=claim)

    @property
    def _cutoff(self) -> float:
        return self._best.cost * (1 - _NOISE)

    @property
    def _bound(self) -> float:
        return min(self._unsure, self._open[0][0] if self._open else math.inf)

    def _split(self, bound: float, decisions: Decisions, kept: _Days) -> None:
        days = {day: own for day, own in kept.items() if own.plan and _keeps(decisions, own.plan)}
        for day in (day for day in self._shares if day not in days):
            days[day] = self._solved(decisions, day, len(self._shares) - len(days))
            if decisions.sure_cost + sum(own.bound for own in days.values()) >= self._cutoff:
                break
        bound = max(bound, decisions.sure_cost + sum(own.bound for own in days.values()))
        self._nodes, self._root = self._nodes + 1, self._root if self._nodes else bound
        plans = {day: own.plan for day, own in days.items() if own.plan}
        supply = [route for plan in plans.values() for route in plan.supply]
        self._best.offer((route for plan in plans.values() for route in plan.routes), supply)
        if bound >= self._cutoff:
            return
        parts = (
            next(self._splits(decisions, plans), None) if len(plans) == len(self._shares) else None
        )
        if parts is None:
            self._unsure = min(self._unsure, bound)
        for child in filter(_may_count, parts or ()):
            same_costs = days if child.sites is decisions.sites else {}
            heapq.heappush(self._open, (bound, -next(self._ages) - 1, child, same_costs))

    def _solved(self, decisions: Decisions, day: DayId, waiting: int) -> _Solved:
        plain = decisions.on(day, self._shares[day])
        if plain.instance is None:
            return _Solved(math.inf, None)
        if (key := plain.instance.fingerprint) not in self._known:
            run = for_a_day(self._run, self._run.remaining / waiting)
            self._known[key] = self._solve(plain.instance, run)
            if not (self._known[key].proven or run.over):
                self._why = self._known[key].message
        found = self._known[key]
        return _Solved(
            found.bound, plain.plan(found.solution) if found.proven and found.solution else None
        )

    def _splits(
        self, node: Decisions, plans: Mapping[DayId, DayPlan]
    ) -> Iterator[Sequence[Decisions]]:
        """Each loses no network. The first is the one that is likely to gain most."""
        yield from _on_rents(node, plans, self._shares)
        yield from _on_sources(node, plans, self._shares)
        used = {depot for plan in plans.values() for depot in plan.sizes}
        for name, site in sorted(node.sites.items(), key=lambda pair: pair[0] not in used):
            if site.sizes and not site.opened:
                yield node.with_site(name, (), False), node.with_site(name, site.sizes, True)
        for name, site in node.sites.items():
            if site.opened and name not in used and not site.depot.must_open:
                yield list(_with_a_customer(node, name))


def _by_size(node: Decisions) -> list[Decisions]:
    """The first depot that has several sizes left takes each, or is closed. It may be none."""
    for name, site in node.sites.items():
        if len(site.sizes) > 1:
            closed = [] if site.opened else [node.with_site(name, (), False)]
            return [*closed, *(node.with_site(name, [size], True) for size in site.sizes)]
    return []


def _on_rents(
    node: Decisions, plans: Mapping[DayId, DayPlan], shares: Mapping[DayId, float]
) -> Iterator[Sequence[Decisions]]:
    """A size is paid in full only if every day uses it, and no other beside it."""
    doubts = []
    for name, site in node.sites.items():
        used = [
            size
            for size in site.sizes
            if any(size in p.sizes.get(name, ()) for p in plans.values())
        ]
        for size in used:
            idle = sum(shares[day] for day, p in plans.items() if size not in p.sizes.get(name, ()))
            unpaid = idle * (size.opening_cost - site.sure_cost)
            doubts += [(unpaid, name, site.sizes.index(size))] * (unpaid > 0 or len(used) > 1)
    for _, name, index in sorted(doubts, reverse=True):
        site, size = node.sites[name], node.sites[name].sizes[index]
        others = [other for other in site.sizes if other != size]
        yield node.with_site(name, others, site.opened), node.with_site(name, [size], True)


def _on_sources(
    node: Decisions, plans: Mapping[DayId, DayPlan], shares: Mapping[DayId, float]
) -> Iterator[Sequence[Decisions]]:
    weights = defaultdict[Visit, defaultdict[str, float]](lambda: defaultdict(float))
    for day, plan in plans.items():
        for route in plan.routes:
            for customer in route.customers:
                weights[node.visit(customer, day)][route.depot] += shares[day]
    torn = [(sorted(own.values())[-2], visit) for visit, own in weights.items() if len(own) > 1]
    for _, visit in sorted(torn, reverse=True):
        depot = frozenset([max(weights[visit], key=weights[visit].__getitem__)])
        yield [node.with_depots({visit: own}) for own in (node.allowed(visit) - depot, depot)]


def _with_a_customer(node: Decisions, depot: str) -> Iterator[Decisions]:
    """A depot counts as open only if it serves someone. Each child names the first such visit."""
    days = node.instance.by_day.items()
    for visit in dict.fromkeys(node.visit(c.id, day) for day, own in days for c in own.customers):
        if depot in (allowed := node.allowed(visit)):
            yield node.with_depots({visit: frozenset([depot])})
            node = node.with_depots({visit: allowed - {depot}})


def _keeps(decisions: Decisions, plan: DayPlan) -> bool:
    stops = ((route, customer) for route in plan.routes for customer in route.customers)
    return all(r.depot in decisions.allowed(decisions.visit(c, r.day)) for r, c in stops)


def _may_count(node: Decisions) -> bool:
    sites, limits = node.sites.values(), node.instance.limits
    opened, possible = sum(site.opened for site in sites), sum(bool(site.sizes) for site in sites)
    enough = possible >= (limits.min_depots or 0) and all(s.sizes for s in sites if s.opened)
    return enough and opened <= (limits.max_depots or opened)
