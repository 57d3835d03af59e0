"""`milp`: the Wu/Yu model with MTZ rows, as printed but for three repairs (docs/models.md)."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import compress, pairwise, permutations, product
from typing import Any

import numpy as np
import pulp

from ...runtime.parameters import Parameters
from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.run import Outcome, Run
from ..incumbent import Incumbent
from ..loads import BUDGET, Loads
from ..proof import USE_EXACT, Finding, too_large
from ..solvers.adapter import weighted_sum
from .compact import solve_compact
from .draft import Draft, Row
from .fleet import FleetRows
from .written import with_model_figures

_MOST_ENTRIES = 6_000_000  # of the matrix; PuLP needs about 1 GB for these


def require_size(data: ProblemData) -> None:
    per_route = data.n * (data.n + 2 * data.m) * 7 + 2 * data.n**2 * data.m
    fewest = data.fewest_vehicles if data.fleet else data.m
    if per_route * fewest > _MOST_ENTRIES or per_route * enough_routes(data) > _MOST_ENTRIES:
        raise too_large(data, "milp", USE_EXACT)


def enough_routes(data: ProblemData) -> int:
    """A number of routes that some optimum does not exceed."""
    if not data.fleet:
        return data.m
    if data.rules.limits_routes:
        return data.rules.most_routes
    n, cost = data.n, data.cost
    via_depot = np.min([cost[:n, j, None] + cost[j, :n] for j in range(n, len(cost))], axis=0)
    if (cost[:n, :n] > (via_depot + data.vehicle_cost) * (1 + 1e-12)).any():
        return n
    # Joining two routes never costs more, so each depot needs at most one that is half empty.
    return min(n, data.m + 2 * data.total_demand // max(1, data.vehicle_capacity))


def build(data: ProblemData, draft: Draft) -> "WuYu":
    return WuYu(data, Loads.exact(data), enough_routes(data), draft)


def solve(data: ProblemData, _: Parameters, run: Run) -> Outcome:
    require_size(data)
    routes = enough_routes(data)

    def search(scaled: ProblemData, incumbent: Incumbent, run: Run) -> Finding:
        enough = max(routes, len(incumbent.tours))
        model = WuYu(scaled, Loads.coarse(scaled), enough, Draft(scaled, run))
        return solve_compact(model, scaled, incumbent, run)

    return with_model_figures(build, search, data, run)


class WuYu:
    fleet: FleetRows | None = None  # the printed model has one vehicle type

    def __init__(self, data: ProblemData, loads: Loads, routes: int, draft: Draft) -> None:
        self.data, self.problem, self._draft = data, draft.problem, draft
        self.customers, self.routes = range(data.n), range(routes)
        self.depots, self.nodes = range(data.n, data.n + data.m), range(data.n + data.m)
        self.loads = loads
        # The first repair: there are no arcs between depots.
        ends = (arc for arc in permutations(self.nodes, 2) if min(arc) < data.n)
        self.arcs = dict.fromkeys(arc for arc in ends if data.cost[arc] < np.inf)
        drives = ((i, j, k) for i, j in self.arcs for k in self.routes)
        self.x = {(i, j, k): draft.integer(("x", i, j, _route(k))) for i, j, k in drives}
        self.y = {j: draft.integer(("y", j)) for j in self.depots}
        self.z = {(j, i): draft.integer(("z", j, i)) for j in self.depots for i in self.customers}
        pairs = product(self.customers, self.routes)
        self.u = {(i, k): draft.variable(("u", i, _route(k)), 0) for i, k in pairs}
        # Each of these sums stands in many rows.
        self._leaving, self._entering = cache(self._arcs_from), cache(self._arcs_to)
        self.problem += self.total_cost()
        fleet = (self.vehicle_capacity, self.routes_from_open_depots)
        for family in (
            self.visit_once,
            self.no_subtours,
            self.flow_conservation,
            self.one_departure,
            self.depot_capacity,
            self.route_implies_assignment,
            *(fleet if data.fleet else (self.one_route_per_open_depot,)),
            self.route_limits,
            *((self.vehicle_limits, self.depot_limits) if data.rules.limits_counts else ()),
        ):
            draft.add_rows(family())

    def total_cost(self) -> Any:
        """Equation 12, and in the fleet variant a fixed cost for each departure."""
        data, n = self.data, self.data.n
        opening = weighted_sum((data.opening_cost[j - n], y) for j, y in self.y.items())
        return opening + weighted_sum(
            (data.cost[i, j] + data.vehicle_cost * (i >= n), x) for (i, j, _), x in self.x.items()
        )

    def visit_once(self) -> Iterator[Row]:
        """Equation 13."""
        for i in self.customers:
            yield ("visit", i), pulp.lpSum(self._leaving(i, k) for k in self.routes) == 1

    def no_subtours(self) -> Iterator[Row]:
        """Equation 14, by Miller, Tucker and Zemlin."""
        n = self.data.n
        for (h, i), k in product((arc for arc in self.arcs if max(arc) < n), self.routes):
            yield (
                ("mtz", h, i, _route(k)),
                self.u[h, k] - self.u[i, k] + n * self.x[h, i, k] <= n - 1,
            )

    def flow_conservation(self) -> Iterator[Row]:
        """Equation 15."""
        for i, k in product(self.nodes, self.routes):
            yield ("flow", i, _route(k)), self._entering(i, k) - self._leaving(i, k) == 0

    def one_departure(self) -> Iterator[Row]:
        """Equation 16."""
        for k in self.routes:
            yield (
                ("departure", _route(k)),
                pulp.lpSum(self._leaving(j, k) for j in self.depots) <= 1,
            )

    def depot_capacity(self) -> Iterator[Row]:
        """Equation 17."""
        demand, capacity = self.loads.demand, self.loads.capacity
        for j, room in zip(self.depots, capacity.tolist(), strict=True):
            load = weighted_sum((demand[i], self.z[j, i]) for i in self.customers)
            yield ("depot_capacity", j), load - room * self.y[j] <= 0

    def route_implies_assignment(self) -> Iterator[Row]:
        """Equation 18."""
        for j, i, k in product(self.depots, self.customers, self.routes):
            yield (
                ("link", j, i, _route(k)),
                self._leaving(j, k) + self._entering(i, k) - self.z[j, i] <= 1,
            )

    def one_route_per_open_depot(self) -> Iterator[Row]:
        """The second repair."""
        for j in self.depots:
            yield ("one_route", j), self._departures(j) - self.y[j] <= 0

    def vehicle_capacity(self) -> Iterator[Row]:
        """The third repair, with `routes_from_open_depots` and `enough_routes`."""
        demand, room = self.loads.demand, self.loads.vehicle_capacity
        for k in self.routes:
            load = weighted_sum((demand[i], self._leaving(i, k)) for i in self.customers)
            yield ("vehicle_capacity", _route(k)), load <= room

    def routes_from_open_depots(self) -> Iterator[Row]:
        for j, i, k in product(self.depots, self.customers, self.routes):
            if (j, i) in self.arcs:
                yield ("open", j, i, _route(k)), self.x[j, i, k] - self.y[j] <= 0

    def route_limits(self) -> Iterator[Row]:
        for (what, spent), k in product(self.loads.budgets.items(), self.routes):
            yield (
                (what, _route(k)),
                weighted_sum((spent[i, j], self.x[i, j, k]) for i, j in self.arcs) <= BUDGET,
            )

    def vehicle_limits(self) -> Iterator[Row]:
        rules = self.data.rules
        for j, most in zip(self.depots, rules.vehicles.tolist(), strict=True):
            yield ("vehicles", j), self._departures(j) <= most
        yield ("vehicles",), pulp.lpSum(map(self._departures, self.depots)) <= rules.most_routes

    def depot_limits(self) -> Iterator[Row]:
        rules = self.data.rules
        for j in self.depots:
            yield ("used", j), self._departures(j) - self.y[j] >= 0
        opened = pulp.lpSum(compress(self.y.values(), rules.counted))
        yield ("least_depots",), opened >= rules.least_depots
        yield ("most_depots",), opened <= rules.most_depots

    def values_of(self, tours: Sequence[Tour]) -> dict[str, float]:
        """A solution as values that satisfy every row."""
        variables = (v for part in (self.x, self.y, self.z, self.u) for v in part.values())
        values = {variable.name: 0.0 for variable in variables} if tours else {}
        for k, (depot, stops) in enumerate(tours):
            j = self.data.n + depot
            arcs = (self.x[a, b, k] for a, b in pairwise([j, *stops, j]))
            values |= {v.name: 1.0 for v in (self.y[j], *arcs, *(self.z[j, i] for i in stops))}
            values |= {self.u[i, k].name: position for position, i in enumerate(stops)}
        return values

    def arcs_in(self, values: dict[str, float]) -> Iterator[tuple[int, int]]:
        return ((i, j) for (i, j, _), x in self.x.items() if values.get(x.name, 0) > 0.5)

    def assigned(self, depot: int, customer: int) -> Any:
        return self.z[self.data.n + depot, customer]

    def driven(self, tail: int, head: int) -> Any:
        return pulp.lpSum(self.x.get((tail, head, k), 0) for k in self.routes)

    def opened(self, depot: int) -> Any:
        return self.y[self.data.n + depot]

    def pin(self, node: int) -> None:
        """The printed rows let a depot's y and a customer's z be 1 in vain. These do not."""
        if node in self.customers:
            row = ("one_depot", node), pulp.lpSum(self.z[j, node] for j in self.depots) == 1
        elif not self.data.rules.limits_counts:
            row = ("used", node), self._departures(node) - self.y[node] >= 0
        else:
            return
        self._draft.add_rows([row])

    def _departures(self, depot: int) -> Any:
        return pulp.lpSum(self._leaving(depot, k) for k in self.routes)

    def _arcs_from(self, node: int, route: int) -> Any:
        return pulp.lpSum(self.x[node, j, route] for j in self.nodes if (node, j) in self.arcs)

    def _arcs_to(self, node: int, route: int) -> Any:
        return pulp.lpSum(self.x[j, node, route] for j in self.nodes if (j, node) in self.arcs)


def _route(k: int) -> str:
    return f"r{k + 1}"
