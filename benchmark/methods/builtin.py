"""The methods, by name. Their modules are heavy, and are imported only to run them."""

import hashlib
import importlib
import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from ...heuristics.classic.parameters import ClassicParameters, ColonyParameters
from ...heuristics.packing import pack
from ...heuristics.tuned.parameters import TunedParameters
from ...instances import Customer, Depot, Instance, Limits, Solution, Vehicle, check
from ...instances.problem_data.arrays import Arrays, Tour
from ...instances.problem_data.infeasibility import InfeasibleError
from ...instances.runtime.parameters import Parameters
from ...instances.runtime.run import Outcome, Run, SolverError
from ...models.counting import table_count
from ...models.parameters import PriceParameters, WarmParameters
from ...models.proof import PRECISION
from .rounding import relaxed_first

Settings = Mapping[str, Any]
_WARM_UP = threading.Lock()
_DP_STEPS = 1.5e9  # about two seconds; beyond, a search is usually faster
# Customers on each of the fewest routes, with and without a fleet, beyond which cuts are faster.
_LONGEST_PRICED_ROUTE = {True: 20, False: 14}


def checked_cost(instance: Instance, solution: Solution) -> float:
    """Of a method's answer, whatever cost that states."""
    verdict = check(instance, Solution(solution.routes))
    if not verdict.ok:
        raise SolverError(f"the solution fails the check: {'; '.join(verdict.violations[:3])}")
    return verdict.cost


class Method(ABC):
    name: str
    exact = False  # it proves, takes no seed and counts no iterations
    uses_solver = False

    @abstractmethod
    def settings(self, given: Settings) -> dict[str, Any]:
        """Every parameter's value, checked. Raises `InputError`."""

    @abstractmethod
    def accepts(self, parameter: str) -> bool: ...

    @abstractmethod
    def version(self) -> str:
        """Changes whenever the method's code does."""

    @abstractmethod
    def run(self, arrays: Arrays, settings: Settings, run: Run) -> Outcome: ...

    def resolved(self, arrays: Arrays) -> "Method":
        """The method that will run on this instance. Raises `TooLargeError` if none can."""
        return self

    def warm_up(self, limited: bool = False) -> None:  # noqa: B027
        """Import and compile, off the clock. `limited` is for an instance with limits."""


@dataclass(frozen=True)
class Builtin(Method):
    name: str = ""
    about: str = ""
    module_name: str = ""
    parameters: type[Parameters] = Parameters
    exact: bool = False
    uses_solver: bool = False
    kernels: tuple[str, ...] = ()  # the methods whose compiled code it runs

    @property
    def module(self) -> ModuleType:
        return importlib.import_module(f"..{self.module_name}", __package__)

    def settings(self, given: Settings) -> dict[str, Any]:
        return asdict(self.parameters.from_settings(given))

    def accepts(self, parameter: str) -> bool:
        return parameter.replace("-", "_") in self.parameters.__dataclass_fields__

    def version(self) -> str:
        packages = {"instances", "heuristics", self.module_name.split(".")[0]}
        return _source_version(*sorted(packages))

    def resolved(self, arrays: Arrays) -> Method:
        if self.name == "exact":
            return BUILTIN[_suited(arrays)].resolved(arrays)
        if self.exact:
            self.module.require_size(arrays)
        return self

    def warm_up(self, limited: bool = False) -> None:
        _ = self.module
        with _WARM_UP:
            for name in self.kernels:
                _compile(name, limited)

    def run(self, arrays: Arrays, settings: Settings, run: Run) -> Outcome:
        parameters = self.parameters(**{k: v for k, v in settings.items() if self.accepts(k)})
        notes = []
        if isinstance(parameters, WarmParameters) and parameters.warm_start and not run.start:
            start = _short_search(arrays, run, isinstance(parameters, PriceParameters))
            run = replace(run, start=start.solution)
            notes = ["started from aco-ils"] if start.solution else []
        outcome = relaxed_first(partial(self._search, parameters), arrays, run, self.exact)
        return replace(outcome, message="; ".join(filter(None, [*notes, outcome.message])))

    def _search(self, parameters: Parameters, arrays: Arrays, run: Run) -> Outcome:
        packed = _packing(arrays) if self.exact and not run.start else None
        outcome: Outcome = self.module.solve(arrays, parameters, run)
        return _held_against(outcome, packed, arrays) if packed else outcome


_EXACT: dict[str, Any] = {"exact": True}
_WARM: dict[str, Any] = _EXACT | {
    "parameters": WarmParameters,
    "kernels": ("aco-ils", "branch-cut"),
}
BUILTIN = {
    method.name: method
    for method in (
        Builtin(
            "aco-ils",
            "the tuned hybrid; the default",
            "heuristics.tuned.search",
            TunedParameters,
            kernels=("aco-ils",),
        ),
        Builtin(
            "aco",
            "the thesis's three colonies",
            "heuristics.classic.search",
            ColonyParameters,
            kernels=("aco",),
        ),
        Builtin(
            "aco-ils-classic",
            "the thesis's colonies with its local search",
            "heuristics.classic.search",
            ClassicParameters,
            kernels=("aco-ils-classic",),
        ),
        Builtin(
            "two-stage", "facility location, then PyVRP: a baseline", "heuristics.two_stage.search"
        ),
        Builtin(
            "exact",
            "dp, branch-cut or branch-price, whichever suits the instance",
            "models.branch_cut.search",
            PriceParameters,
            exact=True,
        ),
        Builtin(
            "dp",
            "dynamic programming, up to 20 customers",
            "models.dynamic_programming",
            **_EXACT,
            kernels=("dp",),
        ),
        Builtin("branch-cut", "branch-and-cut in SCIP", "models.branch_cut.search", **_WARM),
        Builtin(
            "branch-price",
            "branch-cut-and-price, for routes of up to about 20 customers",
            "models.branch_price.search",
            PriceParameters,
            exact=True,
            kernels=("aco-ils", "branch-price"),
        ),
        Builtin(
            "milp-tight",
            "a strengthened MTZ model in PuLP",
            "models.milp.tight",
            **_WARM,
            uses_solver=True,
        ),
        Builtin(
            "milp",
            "the Wu/Yu model with MTZ in PuLP, as printed",
            "models.milp.wu_yu",
            **_EXACT,
            uses_solver=True,
        ),
    )
}


def _suited(arrays: Arrays) -> str:
    """The exact method that is usually fastest; docs/benchmarks.md has the measurements."""
    if arrays.n <= 20 and table_count(arrays) * 3**arrays.n <= _DP_STEPS and arrays.m <= 500:
        return "dp"
    held = np.cumsum(np.sort(arrays.capacity)[::-1].astype(float))
    routes = max(arrays.fewest_vehicles, 1 + int(np.searchsorted(held, arrays.total_demand)))
    return (
        "branch-price" if arrays.n <= _LONGEST_PRICED_ROUTE[arrays.fleet] * routes else "branch-cut"
    )


def _short_search(arrays: Arrays, run: Run, thorough: bool) -> Outcome:
    """`thorough` is for a search that can prove large instances, if its cutoff is close."""
    n = arrays.n
    iterations = min(max(2 * n**2, n**3 // 30), 70_000) if thorough else min(2 * n**2, 12_000)
    short = replace(run.for_at_most(run.remaining / 5), iterations=iterations)
    return BUILTIN["aco-ils"].run(arrays, {}, short)


def _packing(arrays: Arrays) -> list[Tour] | None:
    try:
        return pack(arrays)
    except InfeasibleError:
        return None  # the method is to prove that by itself


def _held_against(outcome: Outcome, packed: list[Tour], arrays: Arrays) -> Outcome:
    """A plain packing stands in where a search was stopped early, and refutes a false claim.

    It is not given to the search as a start, so that a cold run measures the solver alone.
    """
    cost = arrays.cost_of(arrays.tours(outcome.solution)) if outcome.solution else math.inf
    ceiling = arrays.cost_of(packed)
    if (cost if outcome.proven else outcome.bound or 0) > ceiling * (1 + PRECISION):
        raise SolverError(f"the search's claim is refuted by a solution that costs {ceiling:.15g}")
    if outcome.proven or cost <= ceiling:
        return outcome
    return replace(outcome, solution=arrays.solution(packed))


@cache
def _compile(name: str, limited: bool) -> None:
    """Solve a toy that reaches every kernel."""
    from ...instances.kernels.compiled import compiling_alone

    depots = [Depot(f"D{j}", 9, 5, 9 * j, 0) for j in range(3)]
    customers = [Customer(str(i), 1 + i % 3, i * i % 7, 20 + i) for i in range(6)]
    limits = Limits(max_route_length=99, max_vehicles=5) if limited else Limits()
    arrays = Arrays.of(Instance("toy", depots, customers, vehicle=Vehicle(5, 1), limits=limits))
    method = BUILTIN[name]
    with compiling_alone():
        if hasattr(method.module, "reach_every_kernel"):
            method.module.reach_every_kernel(arrays)
        else:
            method.module.solve(arrays, method.parameters(), Run(iterations=2))


@cache
def _source_version(*packages: str) -> str:
    digest = hashlib.sha256()
    for package in packages:
        folder = Path(importlib.import_module(f"..{package}", __package__).__path__[0])
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    digest.update(Path(__file__).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
