"""SCIP's branch-and-cut on one depot-indexed model, with its cuts added as they are violated."""

import math
from collections.abc import Sequence

import pyscipopt
from pyscipopt import SCIP_PARAMSETTING

from ...runtime.run import Run, SolverError
from ..depot_indexed.cuts import Cut, as_row
from ..depot_indexed.formulation import DepotIndexed
from ..incumbent import Incumbent
from .callbacks import RemoteCustomerFirst, RouteConstraint, add_constraint

_MOST_ROUNDING = 1e-3  # the share of a cost that values which are nearly integral can explain
_SETTINGS = {
    # These reductions would take the rows that SCIP has seen for the whole model.
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": True,
    "misc/usesymmetry": 0,
    "propagating/pseudoobj/freq": -1,  # it cuts off the optimum of the audit's instance 2870
    "presolving/maxrestarts": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "misc/catchctrlc": False,
    "nodeselection/bfs/stdpriority": 300_000,
    "branching/pscost/priority": 100_000,  # strong branching took seconds for each node
    "separating/maxroundsroot": 10,
    "separating/maxrounds": 2,
    "lp/pricing": "d",
}


class LazySearch:
    """A search that can be paused, so that the depot set with the lowest bound always runs."""

    def __init__(
        self, model: DepotIndexed, cuts: Sequence[Cut], incumbent: Incumbent, run: Run
    ) -> None:
        self._incumbent, self._run, self.finished = incumbent, run, False
        self._scip = scip = pyscipopt.Model()
        scip.hideOutput()
        scip.setPresolve(SCIP_PARAMSETTING.OFF)
        scip.setHeuristics(SCIP_PARAMSETTING.OFF)
        scip.setSeparating(SCIP_PARAMSETTING.OFF)
        scip.setParams(_SETTINGS)
        columns = zip(*model.bounds, model.costs, strict=True)
        variables = [
            scip.addVar(vtype="I", lb=low, ub=high, obj=cost) for low, high, cost in columns
        ]
        for priority, group in enumerate((model.z.ravel(), model.t, model.y), 1):
            for column in group:
                scip.chgVarBranchPriority(variables[column], priority)
        for row in model.rows():
            add_constraint(scip, variables, row)
        for cut in cuts:
            add_constraint(scip, variables, as_row(model, cut), removable=True, dynamic=True)
        routes = RouteConstraint(model, variables, incumbent, run)
        self._failures = routes.failures
        # Its priorities are below those of integrality and of linear rows, which it relies on.
        scip.includeConshdlr(
            routes, "routes", "", enfopriority=-2_000_000, chckpriority=-4_000_000, sepafreq=1
        )
        scip.addPyCons(scip.createCons(routes, "routes"))
        scip.includeBranchrule(RemoteCustomerFirst(routes), "remote", "", 1_000_000, -1, 1.0)

    def advance(self, seconds: float) -> float:
        """Search on, and return the bound for all solutions below the cutoff."""
        scip, limit = self._scip, self._incumbent.cutoff
        if limit < scip.getObjlimit():
            scip.setObjlimit(limit)
        # Pauses fall between nodes: a time limit would throw away the LP that it interrupts.
        pause, counted = self._run.for_at_most(seconds), max(1, scip.getNNodes())
        while True:
            scip.setParam("limits/nodes", scip.getNNodes() + 1)
            scip.setParam("limits/time", min(1e8, scip.getSolvingTime() + self._run.remaining))
            scip.optimize()
            if self._failures:
                raise self._failures[0]
            if pause.over or scip.getStatus() != "nodelimit":
                break
        self._run.count_nodes(max(0, scip.getNNodes() - counted))  # its root is counted already
        self.finished = scip.getStatus() in ("optimal", "infeasible")
        believed = scip.getSolObjVal(scip.getBestSol()) if scip.getNSols() else math.inf
        if believed < self._incumbent.cutoff * (1 - _MOST_ROUNDING):
            raise SolverError("SCIP accepted a solution that is not a set of routes")
        if self.finished:
            return float(believed)
        if scip.getStatus() not in ("nodelimit", "timelimit", "userinterrupt"):
            raise SolverError(f"SCIP ended with status {scip.getStatus()}")
        return float(min(scip.getDualbound(), believed))

    def close(self) -> None:
        self._scip.freeProb()
