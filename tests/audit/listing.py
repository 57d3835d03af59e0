"""The truth of the middle tier: it lists all routes, and picks the cheapest that fit together.

It reads nothing of the package but an instance's data. Loads are exact, and SciPy does the picking.
"""

import math
from fractions import Fraction
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from brute_force import best_order
from limited import LOAD_ROOM, ROOM, leg, leg_time, window
from mixed import limit_of, may_serve, rate_of

_FIRST_CHOICE = 150  # routes; each further try has three times as many
_MOST_NODES, _MOST_OVERLOADS = 1000, 10  # of one try


class UndecidedError(Exception):
    """SciPy fails, or would take minutes, as where the depots hold the demand almost exactly."""


class Listed(NamedTuple):
    """A route for each type, depot and group that keeps the rules, in its best order."""

    types: np.ndarray
    depots: np.ndarray
    groups: list
    costs: np.ndarray
    visits: sparse.csc_array  # customer × route


def groups_by_size(instance, most=math.inf):
    """All groups of customers that one vehicle can carry, or None if there are over `most`."""
    demands, unit = _whole_demands(instance)
    largest = max(depot.capacity for depot in instance.depots)
    vehicles = [*instance.vehicle_types, *filter(None, [instance.vehicle])]
    room = _held(min(largest, max((one.capacity for one in vehicles), default=largest)), unit)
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
    """The lowest cost and its routes, each a depot, customers and a type; or None and none."""
    best, chosen = cheapest(instance, listed := _all_routes(instance))
    types, depots = instance.vehicle_types or [None], listed.depots.tolist()
    picked = ((depots[r], listed.groups[r], types[listed.types[r]]) for r in chosen)
    routes = [(j, best_order(instance, kind, j, group), kind) for j, group, kind in picked]
    return best, routes


def cheapest(instance, listed):
    """The lowest cost or None, and the places of its routes."""
    best, chosen = math.inf, []
    pickers = [_Picker(instance, listed, depots) for depots in _depot_sets(instance)]
    for picker in sorted(pickers, key=lambda picker: picker.bound):
        if picker.bound < best:
            best, chosen = min((best, chosen), picker.cheapest(best))
    return (best if chosen else None), chosen


def _whole_demands(instance):
    exact = [Fraction(str(customer.demand)) for customer in instance.customers]
    unit = Fraction(1, math.lcm(*(demand.denominator for demand in exact)))
    return [int(demand / unit) for demand in exact], unit


def _held(capacity, unit):
    return math.floor(Fraction(str(capacity)) * LOAD_ROOM / unit)


def _all_routes(instance):
    sizes, n = groups_by_size(instance), len(instance.customers)
    groups = [group for size in sizes for group in size]
    places = [(i, k) for k, group in enumerate(groups) for i in group]
    visits = sparse.csc_array((np.ones(len(places)), np.array(places).T), (n, len(groups)))
    types = instance.vehicle_types or [None]
    costs = np.array([_costs(instance, kind, sizes, visits) for kind in types])
    demands, unit = _whole_demands(instance)
    loads = np.array([sum(demands[i] for i in group) for group in groups], object)
    held = np.array([loads <= _held(depot.capacity, unit) for depot in instance.depots]).T
    found = np.argwhere((costs < math.inf) & held)
    if instance.vehicle_types or "allowed depots" in instance.features:
        found = found[
            np.array([may_serve(instance, types[t], j, groups[k]) for t, k, j in found], bool)
        ]
    kinds, kept, depots = found.T
    return Listed(
        kinds, depots, [groups[k] for k in kept], costs[kinds, kept, depots], visits[:, kept]
    )


def _costs(instance, kind, sizes, visits):
    """Group × depot, in all periods; infinite where no order keeps the limits."""
    service, demand = (
        np.array([getattr(c, key) for c in instance.customers]) @ visits
        for key in ("service_time", "demand")
    )
    time_rate, vehicle = kind.cost_per_time if kind else 0, kind or instance.vehicle
    if instance.has_windows:
        travel = np.vstack([*_cheapest_on_time(instance, kind, sizes)])
    else:
        lengths = np.vstack([*_shortest(instance, sizes)])
        driving, fits = lengths / instance.limits.speed, lengths < math.inf
        fits &= lengths <= limit_of(instance, kind, "length")
        fits &= driving + service[:, None] <= limit_of(instance, kind, "duration")
        with np.errstate(invalid="ignore"):
            travel = np.where(
                fits, lengths * rate_of(instance, kind) + driving * time_rate, math.inf
            )
    handling = np.outer(demand, [depot.handling_cost for depot in instance.depots])
    fixed = time_rate * service[:, None] + (vehicle.fixed_cost if vehicle else 0)
    return instance.periods * (travel + handling + fixed)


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


def _cheapest_on_time(instance, kind, sizes):
    """The same for the cost of driving, from every order of every group."""
    longest, day = limit_of(instance, kind, "length"), limit_of(instance, kind, "duration", 1)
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
            way, driving = (sum(own[a, b] for a, b in pairwise(path)) for own in (legs, times))
            fits = _on_time(instance, times, path, day) & (way <= longest) & (way < math.inf)
            with np.errstate(invalid="ignore"):
                cost = way * rate_of(instance, kind) + driving * (kind.cost_per_time if kind else 0)
            columns.append(np.where(fits, cost, math.inf).min(axis=1))
        yield np.array(columns).T


def _on_time(instance, times, path, day):
    """It finds the latest departure by driving backwards, and then drives forwards from that."""
    sites = instance.sites
    ends, first = list(map(window, sites)), min(window(depot)[0] for depot in instance.depots)
    earliest = np.array([float(max(0, opens - first)) for opens, _ in ends])
    service = np.array([getattr(site, "service_time", 0) for site in sites])
    # A day's end that binds nothing, but keeps the latest departure finite.
    end = 10 * (earliest.max() + len(path) * (times[times < math.inf].max() + service.max()))
    latest = np.array([end if closes is False else float(closes - first) for _, closes in ends])
    steps, departure = np.minimum((service[:, None] + times) / ROOM, end), latest[path[-1]]
    for a, b in reversed(list(pairwise(path))):
        departure = np.minimum(departure - steps[a, b], latest[a])
    clock, fits = departure, departure >= earliest[path[0]]
    for a, b in pairwise(path):
        fits = fits & (np.maximum(clock + steps[a, b], earliest[b]) <= latest[b] * (1 + 1e-13))
        clock = np.maximum(clock + steps[a, b], earliest[b])
    return fits & (clock - departure <= day)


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
        self._opening = sum(
            d.opening_cost if j in depots else d.closing_cost for j, d in enumerate(instance.depots)
        )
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
        for index, kind in enumerate(instance.vehicle_types):
            yield (
                self._listed.types[self._routes] == index,
                n if kind.max_vehicles is None else kind.max_vehicles,
            )
        for j in self._depots:
            depot, own = instance.depots[j], (self._listed.depots[self._routes] == j) * 1.0
            most = n if depot.max_vehicles is None else depot.max_vehicles
            yield own, min(most, n if instance.has_fleet else 1)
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
        if found.status != 0:
            raise UndecidedError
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
