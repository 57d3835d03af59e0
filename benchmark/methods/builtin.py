"""lrpbench's own methods, and what each supports."""

import importlib
from dataclasses import KW_ONLY, asdict, dataclass, replace
from functools import partial
from importlib.util import resolve_name
from types import ModuleType
from typing import Any

from ...heuristics.classic.parameters import ClassicParameters, ColonyParameters
from ...heuristics.tuned.constants import RENUMBERED
from ...heuristics.tuned.parameters import TunedParameters
from ...instances import Instance, TooLargeError
from ...instances.instance import NETWORK
from ...models.parameters import PriceParameters, WarmParameters
from ...runtime.parameters import Parameters
from ...runtime.problem_data.data import ProblemData
from ...runtime.problem_data.rules import Rules
from ...runtime.run import Outcome, Run
from ...runtime.sources import digest_of, with_imports
from ..judging import Judge
from .choice import fastest_first
from .compiling import collecting_seldom, compile_kernels, steps_of
from .echelons import prove_echelons
from .method import Method, Settings
from .network.solving import plain_parts, solve_network
from .rounding import relaxed_first
from .standing_in import StandIn
from .starting import held_against, improved, packing, warm_start

_RACING = "...heuristics.two_echelon.racing"


@dataclass(frozen=True)
class Builtin(Method):
    name: str
    about: str
    module_name: str
    parameters: type[Parameters] = Parameters
    _: KW_ONLY
    features: frozenset[str] = frozenset()
    exact: bool = False
    uses_solver: bool = False
    resumes: bool = False
    kernels: tuple[str, ...] = ()  # the methods whose compiled code it runs

    @property
    def module(self) -> ModuleType:
        return importlib.import_module(f"...{self.module_name}", __package__)

    def settings(self, given: Settings) -> dict[str, Any]:
        return asdict(self.parameters.from_settings(given))

    def accepts(self, parameter: str) -> bool:
        return parameter.replace("-", "_") in self.parameters.__dataclass_fields__

    def version(self) -> str:
        """Of what it can run. The table of methods imports them all, so it counts alone."""
        own = [f"...{self.module_name}", ".rounding"]
        own += [".network.solving"] if self.features & NETWORK else []
        own += [_RACING] if "plants" in self.features else []
        own += [".echelons"] if "plants" in self.features and self.exact else []
        own += [".starting"] if self.exact else []
        chosen = ".choice", "...models.dynamic_programming", "...models.trip_price.search"
        own += chosen if self.name == "exact" else []
        modules = with_imports(*(resolve_name(name, __package__) for name in own))
        return digest_of({*modules, __name__})[:12]

    def under(self, judge: Judge) -> Method:
        return StandIn(self, judge) if judge.problem else self

    def lacks(self, instance: Instance) -> list[str]:
        return sorted(instance.features - self.features)

    def resolved(self, instance: Instance) -> Method:
        if lacking := self.lacks(instance):
            able = ", ".join(name for name, other in BUILTIN.items() if not other.lacks(instance))
            raise TooLargeError(
                f"{self.name} does not support {' and '.join(lacking)}, which {instance.name} has. "
                + (f"Use {able}" if able else "No other method does")
            )
        if instance.features & NETWORK:
            for part in plain_parts(instance):
                self.resolved(part)
            return replace(self, resumes=False) if self.resumes else self
        if self.name == "exact":
            return _chosen_by_exact(instance).resolved(instance)
        if self.exact:
            self.module.require_size(ProblemData.of(instance))
        return replace(self, resumes=False) if instance.plants and self.resumes else self

    @collecting_seldom()
    def warm_up(self, instance: Instance) -> None:
        if instance.features & NETWORK:
            for part in plain_parts(instance):
                for method in (self, BUILTIN["aco-ils"]):
                    method.resolved(part).warm_up(part)
            return
        _, rich = self.module, Rules.of(instance).limits_anything or bool(instance.plants)
        # SciPy takes long to import, and a heuristic on a small, plain instance needs none of it.
        large = len(instance.customers) >= RENUMBERED
        if self.exact or rich or large or instance.matrix is not None:
            from scipy import spatial  # noqa: F401
            from scipy.sparse import csgraph  # noqa: F401
        methods = []
        for method in map(BUILTIN.__getitem__, self.kernels):
            timed = "time windows" in instance.features & method.features
            methods.append(tuple(steps_of(method.module, rich, timed)))
        if instance.plants:
            methods.append(tuple(steps_of(_racing(), False, False)))
        compile_kernels(*methods)

    def run(self, instance: Instance, settings: Settings, run: Run) -> Outcome:
        if not instance.features & NETWORK:
            return self._run(instance, ProblemData.of(instance), settings, run)
        own = partial(self._on_a_day, settings)
        if not self.exact:
            return solve_network(instance, run, own, None)
        warm = partial(BUILTIN["aco-ils"]._on_a_day, {}) if settings.get("warm_start") else None
        return solve_network(instance, run, warm, own, sizes_first=self.uses_solver)

    def _on_a_day(self, settings: Settings, day: Instance, data: ProblemData, run: Run) -> Outcome:
        method = _chosen_by_exact(day) if self.name == "exact" else self
        return method._run(day, data, settings, run)

    def _run(self, instance: Instance, data: ProblemData, settings: Settings, run: Run) -> Outcome:
        parameters = self.parameters(**{k: v for k, v in settings.items() if self.accepts(k)})
        earlier = run.checkpoint if run.checkpoint and run.checkpoint.search else None
        notes = [f"resumed after {earlier.seconds:.1f} s"] if earlier else []
        warm = isinstance(parameters, WarmParameters) and parameters.warm_start
        if warm and not (run.start or earlier):
            search = partial(BUILTIN["aco-ils"]._run, instance, data, {})
            run = replace(run, start=warm_start(search, data.n, run, self.name == "branch-price"))
            notes = ["started from aco-ils"] if run.start else []
        run = replace(run, improve=partial(improved, data, run) if warm else None)
        outcome = relaxed_first(partial(self._search, parameters), instance, data, run, self.exact)
        return replace(outcome, message="; ".join(filter(None, [*notes, outcome.message])))

    def _search(self, parameters: Parameters, data: ProblemData, run: Run) -> Outcome:
        if data.supply and self.exact:
            return prove_echelons(data, self.module.solve, parameters, run)
        packed = packing(data) if self.exact and not run.start else None
        outcome: Outcome = (_racing() if data.supply else self.module).solve(data, parameters, run)
        return held_against(outcome, packed, data) if packed else outcome


def _racing() -> ModuleType:
    return importlib.import_module(_RACING, __package__)


# They are spelt out, so that no method is taken to support a feature that is added later.
# fmt: off
_LIMITED = frozenset({"fleet", "missing roads", "route length", "route duration", "vehicle counts",
                      "depot counts", "forced depots", "closing costs", "periods"})
_TIMED = _LIMITED | {"time windows", "travel times"}
_MIXED = _TIMED | {"vehicle types", "further loads", "time costs", "allowed depots",
                   "handling costs"}
_PACED = _MIXED | {"speed factors", "shifts"}
_DAILY = _PACED | {"trips", "release times"}
_SUPPLIED = frozenset({"plants"})
_YEARLY = _DAILY | _SUPPLIED | {"days", "sizes"}
BUILTIN = {method.name: method for method in (
    Builtin("aco-ils", "the tuned hybrid; the default",
            "heuristics.tuned.aco_ils", TunedParameters, features=_YEARLY, kernels=("aco-ils",)),
    Builtin("aco", "the thesis's three colonies",
            "heuristics.classic.thesis", ColonyParameters, features=_LIMITED, kernels=("aco",)),
    Builtin("aco-ils-classic", "the thesis's colonies with its local search",
            "heuristics.classic.thesis", ClassicParameters, features=_LIMITED,
            kernels=("aco-ils-classic",)),
    Builtin("two-stage", "facility location, then PyVRP: a baseline",
            "heuristics.two_stage.baseline", features=_DAILY),
    Builtin("exact", "whichever of the next four suits the instance",
            "models.handing_over", PriceParameters, features=_YEARLY, exact=True,
            resumes=True),
    Builtin("dp", "dynamic programming, up to 20 customers",
            "models.dynamic_programming", features=_LIMITED | {"travel times"}, exact=True,
            kernels=("dp",)),
    Builtin("branch-cut", "branch-and-cut in SCIP",
            "models.branch_cut.branch_and_cut", WarmParameters, features=_LIMITED, exact=True,
            kernels=("aco-ils", "branch-cut")),
    Builtin("branch-price", "branch-cut-and-price, for routes of up to about 20 customers",
            "models.branch_price.branch_and_price", PriceParameters, exact=True,
            features=_PACED | _SUPPLIED, resumes=True, kernels=("aco-ils", "branch-price")),
    Builtin("trip-price", "branch-cut-and-price over listed trips, for vehicles that reload",
            "models.trip_price.search", WarmParameters, features=_DAILY | _SUPPLIED, exact=True,
            kernels=("aco-ils", "branch-cut", "trip-price")),
    Builtin("milp-tight", "a strengthened MTZ model in PuLP",
            "models.milp.tight", WarmParameters, features=_YEARLY, exact=True, uses_solver=True,
            kernels=("aco-ils", "branch-cut")),
    Builtin("milp", "the Wu/Yu model with MTZ in PuLP, as printed",
            "models.milp.wu_yu", features=_LIMITED, exact=True, uses_solver=True),
)}
# fmt: on
_MOST_CUT_CUSTOMERS = 150  # beyond, branch-cut hardly gets to a bound
_HANDING_OVER = replace(
    BUILTIN["branch-price"],
    module_name="models.handing_over",
    kernels=("aco-ils", "branch-price", "branch-cut"),
)


def _chosen_by_exact(instance: Instance) -> Builtin:
    data = ProblemData.of(instance)
    choices = [BUILTIN[name] for name in fastest_first(data)]
    chosen = min(choices, key=lambda method: bool(method.lacks(instance)))
    cuts_may_help = data.n <= _MOST_CUT_CUSTOMERS and not BUILTIN["branch-cut"].lacks(instance)
    return _HANDING_OVER if chosen.name == "branch-price" and cuts_may_help else chosen
