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
from ..loads import Loads
from ..proof import USE_EXACT, Finding, prove, too_large
from ..solvers.adapter import Row, add_rows, weighted_sum
from .along_routes import BudgetRows, LoadRows
from .compact import solve_compact
from .fleet import FleetRows
from .schedule import ScheduleRows

_MOST_ARCS = 250_000
_CUT_ROUNDS = 200


def require_size(data: ProblemData) -> None:
    if (data.m + 2 * len(data.types) * data.rules.typed) * data.n**2 > _MOST_ARCS:
        raise too_large(data, "milp-tight", USE_EXACT)


def build(data: ProblemData) -> Any:
    """The whole model: no arc is eliminated, and no cut added."""
    require_size(data)
    whole = DepotIndexed.of(data, range(data.m), all_open=False, directed=True)
    return Tight(replace(whole, loads=Loads.exact(data)), [], Run(), coarse=False).problem


def solve(data: ProblemData, _: Parameters, run: Run) -> Outcome:
    require_size(data)
    return prove(data, _search, run)


def _search(data: ProblemData, incumbent: Incumbent, run: Run) -> Finding:
    whole = DepotIndexed.of(data, range(data.m), all_open=False, directed=True)
    root = Relaxation(whole)
    root.tighten(incumbent.cutoff, _CUT_ROUNDS, run.for_at_most(run.remaining / 2))
    if root.bound >= incumbent.cutoff:
        return Finding(root.bound, finished=True)
    # With the start's arcs kept, "nothing better exists" comes back as optimal, not infeasible.
    driven = whole.values_of(incumbent.tours)[whole.x] > 0
    model = whole.with_edges(whole.shared_with(root.model) | driven)
    finding = solve_compact(Tight(model, root.cuts, run), data, incumbent, run)
    return finding._replace(bound=max(finding.bound, root.bound))


class Tight:
    def __init__(
        self, model: DepotIndexed, cuts: Sequence[Cut], run: Run, coarse: bool = True
    ) -> None:
        self.model, self.problem = model, pulp.LpProblem("tight")
        data, add = model.data, self.problem.add_variable
        limits = zip(_names(model), *(side.tolist() for side in model.bounds), strict=True)
        self.columns = [add(name, low, high, "Integer") for name, low, high in limits]
        self.position = [add(f"u_{i}", 1, data.n) for i in range(data.n)]
        self.arcs: dict[tuple[int, int], list[Any]] = defaultdict(list)  # each in all its layers
        for column, i, j in zip(model.x, *(end.tolist() for end in model.ends), strict=True):
            self.arcs[i, j].append(self.columns[column])
        self.inner = [arc for arc in self.arcs if max(arc) < data.n]
        self.along = list(self._along_routes())
        self.fleet = FleetRows(data, self.arcs, self.problem, coarse) if data.rules.typed else None
        costs = weighted_sum(zip(model.costs, self.columns, strict=True))
        self.problem += costs + self.fleet.surcharge() if self.fleet else costs
        add_rows(self.problem, self.linear([*model.rows(), *(as_row(model, c) for c in cuts)]), run)
        add_rows(self.problem, self.lifted_order(), run)
        for family in self.along:
            add_rows(self.problem, family.rows(), run)
        self.schedule = (
            ScheduleRows(data, data.windows, self.problem, coarse) if data.windows else None
        )
        if self.schedule:
            add_rows(self.problem, self.schedule.rows(list(self.arcs), self.driven), run)
        if self.fleet:
            add_rows(self.problem, self.fleet.rows(self.driven), run)

    def linear(self, rows: Iterable[formulation.LinearRow]) -> Iterator[Row]:
        for number, row in enumerate(rows):
            columns = (self.columns[c] for c in row.columns)
            total = weighted_sum(zip(row.weights, columns, strict=True))
            if row.low == row.high:
                yield f"{row.family}_{number}", total == float(row.low)
            elif row.high == math.inf:
                yield f"{row.family}_{number}", total >= float(row.low)
            else:
                yield f"{row.family}_{number}", total <= float(row.high)

    def lifted_order(self) -> Iterator[Row]:
        """MTZ as lifted by Desrochers and Laporte (1991), on arcs summed over the depots."""
        n, u = self.model.data.n, self.position
        for i, j in self.inner:
            arcs = n * self.driven(i, j) + (n - 2) * self.driven(j, i)
            yield f"order_{i}_{j}", u[i] - u[j] + arcs <= n - 1

    def _along_routes(self) -> Iterator[LoadRows | BudgetRows]:
        """Vehicle types have their own rows for loads."""
        data, loads = self.model.data, self.model.loads
        driven = {arc: self.driven(*arc) for arc in self.arcs}
        if data.fleet and not data.rules.typed:
            yield LoadRows(
                self.problem, "load", loads.demand.tolist(), loads.vehicle_capacity, driven
            )
        for what, steps in loads.budgets.items():
            yield BudgetRows(self.problem, what, data.n, steps, driven)

    def values_of(self, tours: Sequence[Tour]) -> dict[str, float]:
        """A solution as values that satisfy every row."""
        if not tours:
            return {}
        values = dict(zip(_names(self.model), self.model.values_of(tours).tolist(), strict=True))
        for _, stops in tours:
            values |= {f"u_{i}": position for position, i in enumerate(stops, 1)}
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

    def driven(self, tail: int, head: int) -> Any:
        return pulp.lpSum(self.arcs.get((tail, head), []))


def _names(model: DepotIndexed) -> list[str]:
    layers = range(len(model.depots))
    names = [f"{letter}_{k}" for letter in "yt" for k in layers]
    names += [f"z_{k}_{i}" for k in layers for i in range(model.data.n)]
    arcs = zip(model.layer, model.tail, model.head, strict=True)
    return names + [f"x_{k}_{i}_{j}" for k, i, j in arcs]
