"""The models of `milp` and `milp-tight` in a user's hands: to read, to change and to solve."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pulp

from ..instances import Customer, Depot, InputError, Instance, Solution, load_instance
from ..instances.catalog.sources import Source
from ..instances.errors import brief
from ..instances.formats.files import PathLike, require_writable
from ..models.milp.compact import Compact, tours_in
from ..models.milp.draft import Draft
from ..models.milp.written import SHARE, joined, model_figures, written
from ..models.solvers.adapter import solve_problem, write_problem
from ..models.solvers.answer import Answer
from ..runtime.problem_data.data import ProblemData
from ..runtime.run import PRECISION, Run
from .methods import BUILTIN
from .solving import MODEL_SUFFIXES, check_limits

Site = Depot | Customer | str
_LEAST_OBJECTIVE, _MOST_COST = 2.0**10, 2.0**30  # within which a solver's tolerances do no harm


def build_model(instance: Source, method: str = "milp", *, without: Sequence[str] = ()) -> "Model":
    """The model of `milp` or `milp-tight`, unscaled, and named by the instance's ids.

    `without` names families of rows to leave out, such as `mtz`, since PuLP cannot remove a row.
    """
    if method not in BUILTIN or not BUILTIN[method].uses_solver:
        raise InputError(f"only milp and milp-tight have a model to export, not {method}")
    instance = load_instance(instance)
    BUILTIN[method].resolved(instance)  # a model without one of the rules is of another problem
    if instance.plants:
        raise InputError(f"{instance.name} has plants, for which {method} solves many models")
    data, without = ProblemData.of(instance), [without] if isinstance(without, str) else without
    draft = Draft(data, Run(), by_id=True, without=without)
    model = written(BUILTIN[method].module.build, data, draft)
    for family in (family for family in without if family not in draft.families):
        known = ", ".join(map(str, draft.families))
        raise InputError(f"this model has no rows {brief(family)}; it has {known}")
    return Model(instance, data, model)


def export_model(instance: Source, path: PathLike, method: str = "milp") -> None:
    """Write the model of `milp` or `milp-tight` as .lp or .mps."""
    require_writable(Path(path), MODEL_SUFFIXES)
    write_problem(build_model(instance, method).problem, path)


class Model:
    """`problem` is the `pulp.LpProblem`, whose objective is the whole cost.

    A site is given by its id, or as itself where a depot and a customer share one.
    """

    def __init__(self, instance: Instance, data: ProblemData, model: Compact) -> None:
        self.instance, self.problem, self._data, self._model = instance, model.problem, data, model
        sites: list[Depot | Customer] = [*instance.customers, *instance.depots]
        self._nodes = {(isinstance(site, Depot), site.id): k for k, site in enumerate(sites)}
        self._pinned = set[int]()

    def open(self, depot: Site) -> Any:
        """1 if it runs a route, or must be open."""
        node = self._node(depot, True)
        if self.instance.depots[node - self._data.n].must_open:
            return pulp.lpSum([1])
        self._pin(node)
        return pulp.lpSum([self._model.opened(node - self._data.n)])

    def serves(self, depot: Site, customer: Site) -> Any:
        """1 if the customer is on a route of the depot."""
        home, node = self._node(depot, True) - self._data.n, self._node(customer, False)
        self._pin(node)
        return pulp.lpSum([self._model.assigned(home, node)])

    def drives(self, a: Site, b: Site) -> Any:
        """1 if a route goes from `a` straight to `b`. It is empty where none could."""
        return self._model.driven(self._node(a), self._node(b))

    def solution(self) -> Solution:
        """The routes that the variables' values give."""
        values = {v.name: v.varValue for v in self.problem.variables() if v.varValue is not None}
        if not values:
            raise InputError("the model's variables have no values; it has not been solved")
        return self._data.solution(tours_in(self._model, values, self._data.n))

    def solve(self, time_limit: float | None = None, solver: str | None = None) -> dict[str, Any]:
        """Routes, bound, status and figures, as a user's method may return them.

        It also sets the variables' values. `solver` is a name, as for `--solver`.
        """
        check_limits(time_limit, None, solver or "cbc")
        if self.problem.sense != pulp.LpMinimize:
            raise InputError("the model's objective is a cost, so it must be minimised")
        run, objective = Run(time_limit, solver=solver or "cbc"), 1.0 * self.problem.objective
        constant = objective.constant  # which no model's file would keep
        try:
            self.problem.setObjective(objective - constant)
            figures = model_figures(self.problem, run.for_at_most(SHARE * run.remaining))
            factor = _factor(figures.get("lp_bound", 0.0), list(objective.values()))
            self.problem.setObjective(factor * (objective - constant))
            answer = solve_problem(self.problem, {}, run)
        finally:
            self.problem.setObjective(objective)
        self._take(answer.values)
        if "lp_bound" in figures:
            figures["lp_bound"] += constant
        scaled = answer.bound, answer.root_bound
        bound, root = (None if own is None else own / factor + constant for own in scaled)
        return self._statement(answer, bound, root, figures)

    def _statement(
        self, answer: Answer, bound: float | None, root: float | None, figures: dict[str, float]
    ) -> dict[str, Any]:
        cost = self.problem.objective.value() if answer.values else math.inf
        # Values that are only nearly integral can make a solver believe in too low a cost.
        proven = answer.finished and (bound is None or bound >= cost - PRECISION * abs(cost))
        statuses = ("feasible", "optimal") if answer.values else ("no-solution", "infeasible")
        known = (own for own in (bound, figures.get("lp_bound")) if own is not None)
        last = cost if proven else min(cost, max(known, default=-math.inf))
        tree = {"nodes": max(1.0, answer.nodes)}
        if math.isfinite(root := last if root is None else min(root, last)):
            tree["root_bound"] = root
        return {
            "routes": list(self.solution().routes) if answer.values else None,
            "bound": last if math.isfinite(last) else None,
            "status": statuses[proven],
            "figures": joined(figures, tree),
        }

    def _take(self, values: dict[str, float]) -> None:
        for variable in self.problem.variables():
            value = values.get(variable.name, 0.0)
            whole = variable.cat == pulp.LpInteger
            variable.varValue = (float(round(value)) if whole else value) if values else None

    def _pin(self, node: int) -> None:
        """After a solve it is too late for a row, so the values themselves are put right."""
        if node in self._pinned:
            return
        self._pinned.add(node)
        self._model.pin(node)
        n, depots = self._data.n, range(self._data.m)
        own = [self._model.assigned(j, node) for j in depots] if node < n else []
        if node >= n and (opened := self._model.opened(node - n)).varValue:
            opened.varValue = float(any(self._model.driven(node, i).value() for i in range(n)))
        elif sum(variable.varValue or 0 for variable in own) > 1.5:
            name = self.instance.customers[node].id
            homes = [route.depot for route in self.solution().routes if name in route.customers]
            for depot, variable in zip(self.instance.depots, own, strict=True):
                variable.varValue = float(depot.id in homes)

    def _node(self, site: Site, is_depot: bool | None = None) -> int:
        name = site.id if isinstance(site, Depot | Customer) else site
        roles = [isinstance(site, Depot)] if name is not site else [False, True]
        keys = [(role, name) for role in roles if is_depot in (None, role)]
        nodes = [self._nodes[key] for key in keys if isinstance(name, str) and key in self._nodes]
        if len(nodes) > 1:
            raise InputError(f"a depot and a customer have the id {brief(name)}; give the site")
        if not nodes:
            what = {None: "site", True: "depot", False: "customer"}[is_depot]
            raise InputError(f"{self.instance.name} has no {what} {brief(name)}")
        return nodes[0]


def _factor(lp_bound: float, costs: Sequence[float]) -> float:
    """A power of two, which lifts costs that are too small for a solver's absolute tolerances."""
    largest = max(map(abs, costs), default=0.0) or 1.0
    wanted = min(_LEAST_OBJECTIVE / (abs(lp_bound) or largest), _MOST_COST / largest)
    return 2.0 ** max(0, math.ceil(math.log2(wanted)))
