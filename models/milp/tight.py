"""`milp-tight`: the depot-indexed model on arcs, with lifted MTZ rows and root cuts, in PuLP."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import pulp

from ...runtime.parameters import Parameters
from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.run import Outcome, Run
from ..depot_indexed import formulation
from ..depot_indexed.cuts import Cut, as_row
from ..depot_indexed.formulation import DepotIndexed
from ..depot_indexed.relaxation import Relaxation
from ..incumbent import Incumbent
from ..loads import BUDGET, Loads
from ..proof import USE_EXACT, Finding, too_large
from ..solvers.adapter import weighted_sum
from .along_routes import BudgetRows, LoadRows
from .compact import solve_compact
from .draft import Draft, Name, Row
from .fleet import FleetRows
from .schedule import ScheduleRows
from .written import with_model_figures

_MOST_ARCS = 250_000
_CUT_ROUNDS = 200


def fits(data: ProblemData) -> bool:
    layers = 2 * data.rules.typed + data.m * (data.rules.most_trips > 1)
    return (data.m + layers * len(data.types)) * data.n**2 <= _MOST_ARCS


def require_size(data: ProblemData) -> None:
    if not fits(data):
        raise too_large(data, "milp-tight", USE_EXACT)


def build(data: ProblemData, draft: Draft) -> "Tight":
    """The whole model: no arc is eliminated, and no cut added."""
    whole = DepotIndexed.of(data, range(data.m), all_open=False, directed=True)
    return Tight(replace(whole, loads=Loads.exact(data)), [], draft, coarse=False)


def solve(data: ProblemData, _: Parameters, run: Run) -> Outcome:
    require_size(data)
    return with_model_figures(build, search, data, run)


def search(data: ProblemData, incumbent: Incumbent, run: Run) -> Finding:
    whole = DepotIndexed.of(data, range(data.m), all_open=False, directed=True)
    root = Relaxation(whole)
    root.tighten(incumbent.cutoff, _CUT_ROUNDS, run.for_at_most(run.remaining / 2))
    if root.bound >= incumbent.cutoff:
        return Finding(root.bound, finished=True)
    # With the start's arcs kept, "nothing better exists" comes back as optimal, not infeasible.
    driven = whole.values_of(incumbent.tours)[whole.x] > 0
    model = whole.with_edges(whole.shared_with(root.model) | driven)
    tight = Tight(model, root.cuts, Draft(data, run))
    finding = solve_compact(tight, data, incumbent, run, root.bound)
    return finding._replace(bound=max(finding.bound, root.bound))


class Tight:
    def __init__(
        self, model: DepotIndexed, cuts: Sequence[Cut], draft: Draft, coarse: bool = True
    ) -> None:
        self.model, self.problem = model, draft.problem
        data = model.data
        limits = zip(_names(model), *(side.tolist() for side in model.bounds), strict=True)
        self.columns = [draft.integer(*column) for column in limits]
        self.position = [draft.variable(("u", i), 1, data.n) for i in range(data.n)]
        self.arcs: dict[tuple[int, int], list[Any]] = defaultdict(list)  # each in all its layers
        for column, i, j in zip(model.x, *(end.tolist() for end in model.ends), strict=True):
            self.arcs[i, j].append(self.columns[column])
        self.inner = [arc for arc in self.arcs if max(arc) < data.n]
        self.along = list(self._along_routes(draft))
        self.fleet = FleetRows(data, self.arcs, draft, coarse) if data.rules.typed else None
        costs = weighted_sum(zip(model.costs, self.columns, strict=True))
        self.problem += costs + self.fleet.surcharge() if self.fleet else costs
        draft.add_rows(self.linear([*model.rows(), *(as_row(model, c) for c in cuts)]))
        draft.add_rows(self.lifted_order())
        for family in self.along:
            draft.add_rows(family.rows())
        shared = None if data.rules.daily else data.windows  # or each type has its own
        self.schedule = ScheduleRows(data, shared, draft, coarse) if shared else None
        if self.schedule:
            draft.add_rows(self.schedule.rows(list(self.arcs), self.driven))
        if self.fleet:
            draft.add_rows(self.fleet.rows(self.driven))
        if self.fleet and data.rules.most_trips > 1:
            draft.add_rows(self._days([self.fleet.days_at(j) for j in range(data.m)]))

    def _days(self, days: Sequence[Any]) -> Iterator[Row]:
        """The rows that count a depot's trips, once more for its vehicles."""
        model, n, rules = self.model, self.model.data.n, self.model.data.rules
        yield ("all_vehicles",), pulp.lpSum(days) <= rules.most_days
        for j, most in enumerate(rules.depot_days.tolist()):
            yield ("depot_vehicles", n + j), self.opened(j) * most >= days[j]
            yield ("depot_used", n + j), self.opened(j) <= days[j]
            arcs = [self.columns[column] for column in model.x[model.layer == j]]
            for what, spent in model.loads.budgets.items():
                total = weighted_sum(zip(spent[model.ends][model.layer == j], arcs, strict=True))
                yield (f"day_{what}", n + j), total <= BUDGET * days[j]

    def linear(self, rows: Iterable[formulation.LinearRow]) -> Iterator[Row]:
        for number, row in enumerate(rows):
            name: Name = (row.family, *row.nodes) if row.nodes else (row.family, f"n{number}")
            columns = (self.columns[c] for c in row.columns)
            total = weighted_sum(zip(row.weights, columns, strict=True))
            if row.low == row.high:
                yield name, total == float(row.low)
            elif row.high == math.inf:
                yield name, total >= float(row.low)
            else:
                yield name, total <= float(row.high)

    def lifted_order(self) -> Iterator[Row]:
        """MTZ as lifted by Desrochers and Laporte (1991), on arcs summed over the depots."""
        n, u = self.model.data.n, self.position
        for i, j in self.inner:
            arcs = n * self.driven(i, j) + (n - 2) * self.driven(j, i)
            yield ("order", i, j), u[i] - u[j] + arcs <= n - 1

    def _along_routes(self, draft: Draft) -> Iterator[LoadRows | BudgetRows]:
        """Vehicle types have their own rows for loads."""
        data, loads = self.model.data, self.model.loads
        driven = {arc: self.driven(*arc) for arc in self.arcs}
        if data.fleet and not data.rules.typed:
            yield LoadRows(draft, ("load",), loads.demand.tolist(), loads.vehicle_capacity, driven)
        for what, steps in loads.budgets.items():
            yield BudgetRows(draft, (what,), data.n, steps, driven)

    def values_of(self, tours: Sequence[Tour]) -> dict[str, float]:
        """A solution as values that satisfy every row."""
        if not tours:
            return {}
        values = dict(
            zip(
                (column.name for column in self.columns),
                self.model.values_of(tours).tolist(),
                strict=True,
            )
        )
        for _, stops in tours:
            values |= {self.position[i].name: position for position, i in enumerate(stops, 1)}
        for family in self.along:
            values |= dict(family.values_of(list(map(self.model.data.path, tours))))
        for part in filter(None, [self.schedule, self.fleet]):
            values |= dict(part.values_of(tours))
        return values

    def arcs_in(self, values: dict[str, float]) -> Iterator[tuple[int, int]]:
        arcs = zip(self.model.x, *(end.tolist() for end in self.model.ends), strict=True)
        return ((i, j) for column, i, j in arcs if values.get(self.columns[column].name, 0) > 0.5)

    def assigned(self, depot: int, customer: int) -> Any:
        return self.columns[self.model.z[depot, customer]]

    def opened(self, depot: int) -> Any:
        return self.columns[self.model.y[depot]]

    def pin(self, node: int) -> None:
        """Its y and z are 1 only where the routes say so."""

    def driven(self, tail: int, head: int) -> Any:
        return pulp.lpSum(self.arcs.get((tail, head), []))


def _names(model: DepotIndexed) -> list[Name]:
    n = model.data.n
    depots = (n + model.depots).tolist()
    names: list[Name] = [(letter, j) for letter in "yt" for j in depots]
    names += [("z", j, i) for j in depots for i in range(n)]
    arcs = zip(model.layer.tolist(), *(end.tolist() for end in model.ends), strict=True)
    return names + [("x", depots[k], i, j) for k, i, j in arcs]
