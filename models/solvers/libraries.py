"""The solvers that are Python libraries. This file runs as a script, in a child process."""

import json
import signal
import sys
import time
from pathlib import Path
from typing import Any

Values = dict[str, float]
# The best solution, the bound, whether the search ended, its nodes, and the bound at its root.
Report = tuple[Values, float, bool, float, float]


def highs(model: str, start: Values, deadline: float, gap: float, presolve: bool = True) -> Report:
    import highspy

    solver, stop, root = highspy.Highs(), list[bool](), [0.0]

    def watch(event: Any) -> None:
        if not event.data_out.mip_node_count:
            root[0] = event.data_out.mip_dual_bound
        event.interrupt(bool(stop))

    signal.signal(signal.SIGINT, lambda *_: stop.append(True))
    solver.cbMipInterrupt += watch
    solver.readModel(model)
    names = solver.getLp().col_names_
    for name, value in {"threads": 1, "mip_rel_gap": gap, "time_limit": _left(deadline)}.items():
        solver.setOptionValue(name, value)
    solver.setOptionValue("presolve", "choose" if presolve else "off")
    if start:
        solution = highspy.HighsSolution()
        solution.col_value = [start.get(name, 0.0) for name in names]
        solver.setSolution(solution)
    solver.run()
    # Every variable is bounded, or costs nothing, so "unbounded or infeasible" is the latter.
    without_solution = "kInfeasible", "kUnboundedOrInfeasible"
    status, info = solver.getModelStatus().name, solver.getInfo()
    if status in without_solution and presolve:
        # Presolve can lose every solution (HiGHS#2585, #3296), so a search without it must agree.
        return highs(model, start, deadline, gap, presolve=False)
    _require(status, "kOptimal", *without_solution, "kTimeLimit", "kInterrupt")
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = dict(zip(names, solver.getSolution().col_value, strict=True)) if found else {}
    finished = status in ("kOptimal", *without_solution)
    return values, info.mip_dual_bound, finished, info.mip_node_count, root[0]


def scip(model: str, start: Values, deadline: float, gap: float) -> Report:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.readProblem(model)
    solver.setParams({"limits/time": _left(deadline), "limits/gap": gap})
    solver.setParam("propagating/pseudoobj/freq", -1)  # it has been seen to cut off an optimum
    variables = solver.getVars()
    if start:
        solution = solver.createSol()
        for variable in variables:
            solution[variable] = start.get(variable.name, 0.0)
        solver.addSol(solution)
    solver.optimize()
    ended = ("optimal", "gaplimit", "infeasible", "inforunbd")
    _require(solver.getStatus(), *ended, "timelimit", "userinterrupt")
    values = {v.name: solver.getVal(v) for v in variables} if solver.getNSols() else {}
    tree = solver.getNTotalNodes(), solver.getDualboundRoot()
    return values, solver.getDualbound(), solver.getStatus() in ended, *tree


def gurobi(model: str, start: Values, deadline: float, gap: float) -> Report:
    import gurobipy

    solver, codes = gurobipy.read(model), gurobipy.GRB
    solver.Params.Threads, solver.Params.MIPGap, solver.Params.TimeLimit = 1, gap, _left(deadline)
    for variable in solver.getVars() if start else ():
        variable.Start = start.get(variable.VarName, 0.0)
    root = [0.0]

    def watch(search: Any, where: int) -> None:
        if where == codes.Callback.MIP and not search.cbGet(codes.Callback.MIP_NODCNT):
            root[0] = search.cbGet(codes.Callback.MIP_OBJBND)

    solver.optimize(watch)
    ended = (codes.OPTIMAL, codes.INFEASIBLE, codes.INF_OR_UNBD)
    _require(solver.Status, *ended, codes.TIME_LIMIT, codes.INTERRUPTED)
    values = {v.VarName: v.X for v in solver.getVars()} if solver.SolCount else {}
    return (
        values,
        getattr(solver, "ObjBound", 0.0),
        solver.Status in ended,
        solver.NodeCount,
        root[0],
    )


def cplex(model: str, start: Values, deadline: float, gap: float) -> Report:
    import cplex

    solver = cplex.Cplex(model)
    solver.parameters.threads.set(1)
    solver.parameters.timelimit.set(_left(deadline))
    solver.parameters.mip.tolerances.mipgap.set(gap)
    names, result, codes = solver.variables.get_names(), solver.solution, solver.solution.status
    if start:
        values = [start.get(name, 0.0) for name in names]
        solver.MIP_starts.add([names, values], solver.MIP_starts.effort_level.auto)
    root = [0.0]

    class Watch(cplex.callbacks.MIPInfoCallback):  # type: ignore[misc]
        def __call__(self) -> None:
            if not self.get_num_nodes():
                root[0] = self.get_best_objective_value()

    solver.register_callback(Watch)
    solver.solve()
    ended: tuple[int, ...] = (codes.MIP_optimal, codes.optimal_tolerance, codes.MIP_infeasible)
    ended += (codes.MIP_infeasible_or_unbounded,)
    timed_out = (codes.MIP_time_limit_feasible, codes.MIP_time_limit_infeasible)
    aborted = codes.MIP_abort_feasible, codes.MIP_abort_infeasible
    _require(result.get_status(), *ended, *timed_out, *aborted)
    values = result.get_values() if result.is_primal_feasible() else []
    found = dict(zip(names, values, strict=False))
    tree = result.progress.get_num_nodes_processed(), root[0]
    return found, result.MIP.get_best_objective(), result.get_status() in ended, *tree


def _left(deadline: float) -> float:
    return min(1e8, max(0.01, deadline - time.time()))


def _require(status: Any, *expected: Any) -> None:
    if status not in expected:
        sys.exit(f"the solver ended with status {status}")


def main(solver: str, folder: Path) -> None:
    request = json.loads((folder / "request").read_text())
    try:
        report = globals()[solver](str(folder / "model.mps"), *request)
    except ImportError as error:
        sys.exit(f"the Python package {error.name} is not installed")
    (folder / "answer").write_text(json.dumps(report))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
