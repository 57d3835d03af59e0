"""SCIP's branch-and-cut on one layered model, with its cuts added as they are violated."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT

from ..instances.arrays import Floats
from ..instances.run import Run, SolverError
from .bounds import Incumbent
from .cuts import Cut, Separator, as_row
from .layered import Layered, Row

_SETTINGS = {
    # These reductions would take the rows that SCIP has seen for the whole model.
    "misc/allowstrongdualreds": False,
    "misc/allowweakdualreds": True,
    "misc/usesymmetry": 0,
    "presolving/maxrestarts": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "misc/catchctrlc": False,
    "nodeselection/bfs/stdpriority": 300_000,
    "separating/maxroundsroot": 30,
    "separating/maxrounds": 4,
}
import os, json
_SETTINGS |= json.loads(os.environ.get("SC", "{}"))


class LazySearch:
    """A search that can be paused, so that the depot set with the lowest bound always runs."""

    def __init__(
        self, model: Layered, cuts: Sequence[Cut], incumbent: Incumbent, scale: float, run: Run
    ) -> None:
        self._incumbent, self._scale, self._run = incumbent, scale, run
        self._scip = scip = pyscipopt.Model()
        scip.hideOutput()
        scip.setPresolve(SCIP_PARAMSETTING.OFF)
        scip.setHeuristics(SCIP_PARAMSETTING.OFF)
        if not os.environ.get("SEPA"): scip.setSeparating(SCIP_PARAMSETTING.OFF)
        scip.setParams(_SETTINGS)
        columns = zip(*model.limits, model.costs * scale, strict=True)
        variables = [scip.addVar(vtype="I", lb=low, ub=high, obj=cost) for low, high, cost in columns]
        for priority, group in enumerate((model.z.ravel(), model.t, model.y), 1):
            for column in group:
                scip.chgVarBranchPriority(variables[column], priority if not os.environ.get("NOZ") else priority - 1)
        for row in model.rows():
            _add_constraint(scip, variables, row)
        for cut in cuts:
            _add_constraint(scip, variables, as_row(model, cut), removable=True, dynamic=True)
        self._handler = _Routes(model, variables, incumbent, run)
        scip.includeConshdlr(
            self._handler, "routes", "", enfopriority=-2_000_000, chckpriority=-4_000_000, sepafreq=1
        )
        scip.addPyCons(scip.createCons(self._handler, "routes"))

    def advance(self, seconds: float) -> float:
        """Search on; return the bound, which is infinite once no better solution is left."""
        scip, limit = self._scip, self._incumbent.cutoff * self._scale
        if limit < scip.getObjlimit():
            scip.setObjlimit(limit)
        scip.setParam("limits/time", scip.getSolvingTime() + min(seconds, self._run.remaining))
        scip.optimize()
        if os.environ.get("V"): print(self._handler._layered.depots, len(self._handler._variables), scip.getStatus(), scip.getNNodes(), scip.getDualbound(), limit, self._run.elapsed)
        if scip.getStatus() in ("optimal", "infeasible"):
            return math.inf
        if scip.getStatus() not in ("timelimit", "userinterrupt"):
            raise SolverError(f"SCIP ended with status {scip.getStatus()}")
        return float(scip.getDualbound() / self._scale)

    def close(self) -> None:
        self._scip.freeProb()


def _add_constraint(scip: Any, variables: list[Any], row: Row, **flags: bool) -> None:
    terms = zip(row.columns.tolist(), row.weights.tolist(), strict=True)
    total = pyscipopt.quicksum(weight * variables[column] for column, weight in terms)
    low, high = (None if math.isinf(side) else float(side) for side in (row.low, row.high))
    scip.addCons(pyscipopt.ExprCons(total, low, high), **flags)


class _Routes(pyscipopt.Conshdlr):  # type: ignore[misc]
    """The constraint that the edges form routes within capacity."""

    def __init__(self, model: Layered, variables: list[Any], incumbent: Incumbent, run: Run) -> None:
        self._layered, self._variables, self._incumbent, self._run = model, variables, incumbent, run
        self._separator = Separator(model)

    def consinitsol(self, constraints: Any) -> None:
        self._variables = [self.model.getTransformedVar(variable) for variable in self._variables]

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        for variable in self._variables:
            self.model.addVarLocksType(variable, kind, positive + negative, positive + negative)

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        faults = self._faults(self._values(solution))
        return {"result": SCIP_RESULT.INFEASIBLE if faults else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        faults = self._faults(self._values(None))
        for fault in faults:
            _add_constraint(self.model, self._variables, fault, removable=True)
        return {"result": SCIP_RESULT.CONSADDED if faults else SCIP_RESULT.FEASIBLE}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return self.conscheck(None, None)

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        if self._run.interrupt.is_set():
            self.model.interruptSolve()
        values = np.array([variable.getLPSol() for variable in self._variables])
        cuts = self._separator.fractional(values)
        for cut in cuts:
            if self._add_cut(as_row(self._layered, cut)):
                return {"result": SCIP_RESULT.CUTOFF}
        return {"result": SCIP_RESULT.SEPARATED if cuts else SCIP_RESULT.DIDNOTFIND}

    def _values(self, solution: Any) -> Floats:
        return np.array([self.model.getSolVal(solution, variable) for variable in self._variables])

    def _faults(self, values: Floats) -> list[Row]:
        """Sound routes go straight to the incumbent, which all depot sets share."""
        tours, faults = self._separator.integral(values)
        visited = sorted(customer for _, stops in tours for customer in stops)
        if not faults and np.array_equal(self._layered.values_of(tours), values.round()):
            if visited == list(range(self._layered.arrays.n)):
                self._incumbent.offer(tours)
        return faults

    def _add_cut(self, row: Row) -> bool:
        """Returns whether the cut shows the node to be infeasible."""
        scip = self.model
        low, high = (None if math.isinf(side) else side for side in (row.low, row.high))
        cut = scip.createEmptyRowUnspec(row.family, low, high, local=False)
        scip.cacheRowExtensions(cut)
        for column, weight in zip(row.columns.tolist(), row.weights.tolist(), strict=True):
            scip.addVarToRow(cut, self._variables[column], weight)
        scip.flushRowExtensions(cut)
        infeasible = scip.addCut(cut)
        scip.addPoolCut(cut)
        scip.releaseRow(cut)
        return bool(infeasible)
