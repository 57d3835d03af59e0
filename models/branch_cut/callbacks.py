"""What SCIP calls during its search: the lazy constraint on routes, and the branching rule."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT

from ...instances.values.arrays import Floats
from ...runtime.run import Run
from ..depot_indexed.cuts import as_row
from ..depot_indexed.formulation import DepotIndexed, LinearRow
from ..depot_indexed.integer_values import routes_and_faults
from ..depot_indexed.separator import Separator
from ..incumbent import Incumbent

Reply = dict[str, Any]


def add_constraint(scip: Any, variables: list[Any], row: LinearRow, **flags: bool) -> None:
    terms = zip(row.columns.tolist(), row.weights.tolist(), strict=True)
    total = pyscipopt.quicksum(weight * variables[column] for column, weight in terms)
    scip.addCons(pyscipopt.ExprCons(total, *_sides(row)), **flags)


def _sides(row: LinearRow) -> list[float | None]:
    return [None if math.isinf(side) else float(side) for side in (row.low, row.high)]


def _guarded(result: int) -> Callable[[Callable[..., Reply]], Callable[..., Reply]]:
    """An exception cannot pass through SCIP. It is kept, and SCIP gets `result` and stops."""

    def decorate(callback: Callable[..., Reply]) -> Callable[..., Reply]:
        @wraps(callback)
        def guarded(plugin: Any, *arguments: Any) -> Reply:
            try:
                return callback(plugin, *arguments)
            except BaseException as error:
                plugin.failures.append(error)
                plugin.model.interruptSolve()
                return {"result": result}

        return guarded

    return decorate


class RouteConstraint(pyscipopt.Conshdlr):  # type: ignore[misc]
    """The constraint that the edges form routes within capacity."""

    def __init__(
        self, model: DepotIndexed, variables: list[Any], incumbent: Incumbent, run: Run
    ) -> None:
        self.formulation = model
        self.variables = variables
        self._incumbent = incumbent
        self._run = run
        self._separator, self.failures = Separator(model), list[BaseException]()

    def consinitsol(self, constraints: Any) -> None:
        self.variables = [self.model.getTransformedVar(variable) for variable in self.variables]

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        for variable in self.variables:
            self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)

    @_guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> Reply:
        return {
            "result": SCIP_RESULT.INFEASIBLE if self._faults(solution) else SCIP_RESULT.FEASIBLE
        }

    @_guarded(SCIP_RESULT.CUTOFF)
    def consenfolp(self, *_: Any) -> Reply:
        faults = self._faults(None)
        for fault in faults:
            add_constraint(self.model, self.variables, fault, removable=True)
        return {"result": SCIP_RESULT.CONSADDED if faults else SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: Any) -> Reply:
        return self.conscheck(None, None)

    @_guarded(SCIP_RESULT.DIDNOTRUN)
    def conssepalp(self, *_: Any) -> Reply:
        if self._run.interrupt.is_set():
            self.model.interruptSolve()
        cuts = self._separator.violated(_relaxed(self.variables))
        if any(self._cuts_off(as_row(self.formulation, cut)) for cut in cuts):
            return {"result": SCIP_RESULT.CUTOFF}
        return {"result": SCIP_RESULT.SEPARATED if cuts else SCIP_RESULT.DIDNOTFIND}

    def _faults(self, solution: Any) -> list[LinearRow]:
        """Sound routes go straight to the incumbent, which all depot sets share."""
        values = np.array([self.model.getSolVal(solution, variable) for variable in self.variables])
        tours, faults = routes_and_faults(self.formulation, self._separator, values)
        visited = sorted(customer for _, stops in tours for customer in stops)
        complete = visited == list(range(self.formulation.data.n))
        if (
            complete
            and not faults
            and np.array_equal(self.formulation.values_of(tours), values.round())
        ):
            self._incumbent.offer(tours)
        return faults

    def _cuts_off(self, row: LinearRow) -> bool:
        """Add a cut, and say whether it shows the node to be infeasible."""
        scip = self.model
        cut = scip.createEmptyRowUnspec(row.family, *_sides(row), local=False)
        scip.cacheRowExtensions(cut)
        for column, weight in zip(row.columns.tolist(), row.weights.tolist(), strict=True):
            scip.addVarToRow(cut, self.variables[column], weight)
        scip.flushRowExtensions(cut)
        infeasible = scip.addCut(cut)
        scip.addPoolCut(cut)
        scip.releaseRow(cut)
        return bool(infeasible)


class RemoteCustomerFirst(pyscipopt.Branchrule):  # type: ignore[misc]
    """Branch on an undecided customer who is far from what each of its depots surely serves.

    Either branch then forces a long detour. SCIP's strong branching picks no better, and slowly.
    """

    def __init__(self, routes: RouteConstraint) -> None:
        self._routes, self.failures = routes, routes.failures

    @_guarded(SCIP_RESULT.DIDNOTRUN)
    def branchexeclp(self, *_: Any) -> Reply:
        model, variables = self._routes.formulation, self._routes.variables
        values = _relaxed(variables[: model.z.max() + 1])
        undecided = np.abs(values - values.round()) > 0.02
        # Depots and numbers of routes come first, by SCIP's own rule.
        if undecided[: model.z.min()].any() or not undecided.any():
            return {"result": SCIP_RESULT.DIDNOTRUN}
        scores = np.where(undecided[model.z], _expected_gains(model, values[model.z]), -1)
        self.model.branchVar(variables[model.z.flat[scores.argmax()]])
        return {"result": SCIP_RESULT.BRANCHED}

    def branchexecps(self, *_: Any) -> Reply:
        return {"result": SCIP_RESULT.DIDNOTRUN}


def _expected_gains(model: DepotIndexed, assigned: Floats) -> Floats:
    """For each assignment, the product of the detours that fixing it to 1 and to 0 would add."""
    n, cost = model.data.n, model.data.cost
    sure = (
        np.r_[n + j, np.flatnonzero(z > 0.9)] for j, z in zip(model.depots, assigned, strict=True)
    )
    detour = np.array([cost[nodes, :n].min(axis=0) for nodes in sure])
    detour = np.minimum(detour, model.costs.max())  # there may be no direct road
    elsewhere = (detour * assigned).sum(axis=0) - detour * assigned
    return np.asarray(np.maximum(0, detour * elsewhere * assigned))


def _relaxed(variables: list[Any]) -> Floats:
    return np.array([variable.getLPSol() for variable in variables])
