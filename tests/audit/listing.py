"""The truth of the middle tier: it lists all routes, and picks the cheapest that fit together.

It reads nothing of the package but an instance's data. Loads are exact, and SciPy does the picking.
"""

import math
from fractions import Fraction
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from limited import LOAD_ROOM, ROOM, duration, leg, leg_time, length

_FIRST_CHOICE = 150  # routes; each further try has three times as many
_MOST_NODES, _MOST_OVERLOADS = 1000, 10  # of one try


class UndecidedError(Exception):
    """Picking would take minutes, as it can where the depots hold the demand almost exactly."""


class Listed(NamedTuple):
    """A route for each depot and group of customers that keeps the limits, in its best order."""

    depots: np.ndarray
    groups: list
    costs: np.ndarray
    visits: sparse.csc_array  # customer × route


def groups_by_size(instance, most=math.inf):
    """All groups of customers that one vehicle can carry, or None if there are over `most`."""
    demands, unit = _whole_demands(instance)
    largest = max(depot.capacity for depot in instance.depots)
    room = _held(min(largest, instance.vehicle.capacity) if instance.vehicle else largest, unit)
    sizes, loads = [], {(): 0}
    while loads := {
        (*group, i): load + demands[i]
        for group, load in loads.items()
        for i in range(group[-1] + 1 if group else 0, len(demands))
        if load + demands[i] <= room
    }:
        sizes.append(list(loads))
        if sum(map(len, sizes)) > most:
            return None
    return sizes


def optimum(instance):
    """The lowest cost and its routes, each a depot and customers by index; or None and none."""
    listed, best, chosen = _all_routes(instance), math.inf, []
    pickers = [_Picker(instance, listed, depots) for depots in _depot_sets(instance)]
    for picker in sorted(pickers, key=lambda picker: picker.bound):
        if picker.bound < best:
            best, chosen = min((best, chosen), picker.cheapest(best))
    routes = [_in_order(instance, int(listed.depots[r]), listed.groups[r]) for r in chosen]
    return (best if chosen else None), routes


def _whole_demands(instance):
    exact = [Fraction(str(customer.demand)) for customer in instance.customers]
    unit = Fraction(1, math.lcm(*(demand.denominator for demand in exact)))
    return [int(demand / unit) for demand in exact], unit


def _held(capacity, unit):
    return math.floor(Fraction(str(capacity)) * LOAD_ROOM / unit)


def _all_routes(instance):
    sizes, limits, n = groups_by_size(instance), instance.limits, len(instance.customers)
    shortest = _shortest_on_time if instance.has_windows else _shortest
    groups, lengths = [g for size in sizes for g in size], np.vstack([*shortest(instance, sizes)])
    places = [(i, k) for k, group in enumerate(groups) for i in group]
    visits = sparse.csc_array((np.ones(len(places)), np.array(places).T), (n, len(groups)))
    service = np.array([customer.service_time for customer in instance.customers]) @ visits
    allowed = lengths < math.inf
    if limits.max_route_length is not None:
        allowed &= lengths <= limits.max_route_length * ROOM
    if limits.max_route_duration is not None and not instance.has_windows:
        allowed &= lengths / limits.speed + service[:, None] <= limits.max_route_duration * ROOM
    demands, unit = _whole_demands(instance)
    loads = np.array([sum(demands[i] for i in group) for group in groups], object)
    allowed &= np.array([loads <= _held(depot.capacity, unit) for depot in instance.depots]).T
    kept, depots = np.nonzero(allowed)
    fixed = instance.vehicle.fixed_cost if instance.vehicle else 0
    costs = lengths[kept, depots] * instance.cost_per_distance + fixed
    return Listed(depots, [groups[k] for k in kept], costs, visits[:, kept])


def _shortest(instance, sizes):
    """Group × depot, for each size. `paths` is group × last customer × depot."""
    m, sites = len(instance.depots), range(len(instance.sites))
    legs = np.array([[leg(instance, a, b) for b in sites] for a in sites])
    members = m + np.array(sizes[0])
    paths = legs.T[members, :m]
    yield (paths + legs[members, :m]).min(axis=1)
    for smaller, groups in pairwise(sizes):
        index = {group: k for k, group in enumerate(smaller)}
        rests = np.array([[index[g[:k] + g[k + 1 :]] for k in range(len(g))] for g in groups])
        before, members = members[rests], m + np.array(groups)
        paths = (paths[rests] + legs[before, members[:, :, None], None]).min(axis=2)
        yield (paths + legs[members, :m]).min(axis=1)


def _shortest_on_time(instance, sizes):
    """The same, from every order of every group."""
    m, nodes = len(instance.depots), range(len(instance.sites))
    legs, times = (
        np.array([[f(instance, a, b) for b in nodes] for a in nodes]) for f in (leg, leg_time)
    )
    for groups in sizes:
        orders = m + np.array(groups)[:, list(permutations(range(len(groups[0]))))]
        columns = []
        for depot in range(m):
            home = np.full(orders.shape[:2], depot)
            path = [home, *np.moveaxis(orders, 2, 0), home]
            travel = sum(legs[a, b] for a, b in pairwise(path))
            columns.append(np.where(_on_time(instance, times, path), travel, math.inf).min(axis=1))
        yield np.array(columns).T


def _on_time(instance, times, path):
    """It finds the latest departure by driving backwards, and then drives forwards from that."""
    sites, day = instance.sites, instance.limits.max_route_duration
    earliest, service = (
        np.array([getattr(s, key, 0) or 0 for s in sites]) for key in ("earliest", "service_time")
    )
    # A day's end that binds nothing, but keeps the latest departure finite.
    end = 10 * (earliest.max() + len(path) * (times[times < math.inf].max() + service.max()))
    latest = np.array([end if site.latest is None else site.latest * ROOM for site in sites])
    steps, departure = np.minimum(service[:, None] + times, end), latest[path[-1]]
    for a, b in reversed(list(pairwise(path))):
        departure = np.minimum(departure - steps[a, b], latest[a])
    clock, fits = departure, departure >= earliest[path[0]]
    for a, b in pairwise(path):
        fits = fits & (np.maximum(clock + steps[a, b], earliest[b]) <= latest[b] * (1 + 1e-13))
        clock = np.maximum(clock + steps[a, b], earliest[b])
    return fits if day is None else fits & (clock - departure <= day * ROOM)


def _in_order(instance, depot, group):
    day = (instance.limits.max_route_duration or 1e300) * ROOM
    orders = sorted(permutations(group), key=lambda order: length(instance, depot, order))
    return depot, next(o for o in orders if duration(instance, depot, o) <= day)


def _depot_sets(instance):
    m, limits = len(instance.depots), instance.limits
    forced = {j for j, depot in enumerate(instance.depots) if depot.must_open}
    sizes = range(limits.min_depots or 1, (limits.max_depots or m) + 1)
    return (list(s) for size in sizes for s in combinations(range(m), size) if forced <= set(s))


class _Picker:
    """Among the routes of one set of open depots.

    A solution costs at least the relaxation plus the reduced cost of any of its routes. So the
    cheapest few routes suffice, once a known solution lies no further above it than they do.
    """

    def __init__(self, instance, listed, depots):
        self._instance, self._listed, self._depots = instance, listed, depots
        self._routes = np.flatnonzero(np.isin(listed.depots, depots))
        self._visits, self._costs = listed.visits[:, self._routes], listed.costs[self._routes]
        self._opening = sum(instance.depots[j].opening_cost for j in depots)
        self._rows, self._highs = (
            np.array(part, float) for part in zip(*self._limits(), strict=True)
        )
        self.bound = math.inf
        if len(self._routes):
            self._relax()

    def _limits(self):
        """Rows and their upper sides."""
        instance, n = self._instance, len(self._instance.customers)
        loads = np.array([customer.demand for customer in instance.customers]) @ self._visits
        yield np.ones(len(loads)), instance.limits.max_vehicles or n
        for j in self._depots:
            depot, own = instance.depots[j], (self._listed.depots[self._routes] == j) * 1.0
            most = n if depot.max_vehicles is None else depot.max_vehicles
            yield own, min(most, n if instance.vehicle else 1)
            yield -own, 0 if depot.must_open else -1
            yield own * loads / (depot.capacity or 1), 1 + 1e-5  # `_overload` has the last word

    def _relax(self):
        """One more column is a whole solution, and dear. The solver is then sure to have one."""
        ones = np.ones((self._visits.shape[0], 1))
        dearest = len(ones) * self._costs.max()
        found = optimize.linprog(
            np.r_[self._costs, 100 * dearest],
            np.c_[self._rows, self._highs.clip(max=0)],
            self._highs,
            sparse.hstack([self._visits, ones]),
            ones,
            options={"presolve": False},
        )
        assert found.status == 0, found.message
        if found.fun <= 1.01 * dearest:
            self.bound, self._reduced = self._opening + found.fun - 1e-4, found.lower.marginals[:-1]

    def cheapest(self, ceiling):
        """Its cost and its routes. It need not be found unless it is under `ceiling`."""
        order, best, count = np.argsort(self._reduced), (math.inf, []), _FIRST_CHOICE
        while True:
            useful = order[self._reduced[order] <= min(ceiling, best[0]) - self.bound]
            best = min(best, self._cheapest_of(useful[:count], min(ceiling, best[0])))
            if count >= len(useful) or best[0] - self.bound < self._reduced[useful[count]]:
                return best
            count *= 3

    def _cheapest_of(self, columns, ceiling):
        rows = [
            optimize.LinearConstraint(self._visits[:, columns], 1, 1),
            optimize.LinearConstraint(self._rows[:, columns], ub=self._highs),
            optimize.LinearConstraint(self._reduced[columns], ub=ceiling - self.bound),
        ]
        for _ in range(_MOST_OVERLOADS):
            found = optimize.milp(
                self._costs[columns],
                constraints=rows,
                integrality=1,
                bounds=(0, 1),
                options={"mip_rel_gap": 0, "presolve": False, "node_limit": _MOST_NODES},
            )
            if found.status not in (0, 2):
                break
            if found.status == 2:
                return math.inf, []
            routes = self._routes[columns[found.x > 0.5]].tolist()
            if not (overload := self._overload(routes)):
                return self._opening + math.fsum(self._listed.costs[routes]), routes
            depot, served = overload
            own = self._listed.depots[self._routes[columns]] == depot
            visits = self._visits[served][:, columns].sum(axis=0)
            rows.append(optimize.LinearConstraint(own * visits, ub=len(served) - 1))
        raise UndecidedError

    def _overload(self, routes):
        """A depot and its customers, if they are too many by less than the solver can see."""
        listed, (demands, unit) = self._listed, _whole_demands(self._instance)
        for j in self._depots:
            served = [i for r in routes if listed.depots[r] == j for i in listed.groups[r]]
            if sum(demands[i] for i in served) > _held(self._instance.depots[j].capacity, unit):
                return j, served
        return None
