"""The tuned ACO+ILS: sample depot sets, narrow them by successive halving, and improve the best."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from ...instances.solution import Solution
from ...runtime.preparing import RunOverError, stoppable
from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Outcome, Run
from .. import giant_tour
from ..packing import pack
from ..roads import best_of
from ..vehicle_choice import at_mean_rates
from . import constants
from .colonies.last_resort import in_given_order
from .exploiting import evolve_from, exploit
from .exploring import explore, sample
from .hybrid import Hybrid
from .kernel_groups import KERNEL_GROUPS
from .numbering import renumbered
from .parameters import TunedParameters

_UNPREPARED = "the run ended before the search could begin"


def solve(data: ProblemData, parameters: TunedParameters, run: Run) -> Outcome:
    run, hybrid, packed = _less_winding_up(run.limited_for(data.n), data), None, None
    with ThreadPoolExecutor(run.jobs) as threads:
        try:
            with stoppable(run):
                data = renumbered(data)
                data = at_mean_rates(data)
                first = data.tours(run.start) if run.start else pack(data)
                hybrid = Hybrid(data, parameters, run, threads, first)
                packed = None if run.start else hybrid.best
                _search(hybrid)
        except RunOverError:
            if not (hybrid and hybrid.best and hybrid.budget.spent):
                return Outcome(run.start or _unsearched(data, hybrid), message=_UNPREPARED)
    assert hybrid
    if run.over and packed and hybrid.best is packed:
        return Outcome(_unsearched(data, hybrid))
    return _outcome(hybrid)


def _less_winding_up(run: Run, data: ProblemData) -> Run:
    """Handing over and checking a solution of many thousand sites takes most of a second."""
    if run.time_limit is None:
        return run
    kept = min(constants.WINDING_UP * (data.n + data.m), constants.MOST_WINDING_UP * run.remaining)
    return replace(run, time_limit=run.time_limit - kept)


def _unsearched(data: ProblemData, hybrid: Hybrid | None) -> Solution | None:
    """The packing that a search begins with is blind to rents, so rough routes may be cheaper."""
    rough = in_given_order(data)
    if hybrid and hybrid.best:
        packed = giant_tour.split(hybrid.best.giant, data.n)
        return best_of(data, [packed, rough] if rough else [packed]).solution
    return data.solution(rough) if rough else None


def improve(data: ProblemData, starts: list[Solution], run: Run) -> Outcome:
    """A solution near these, which may leave customers out and break any rule."""
    data = at_mean_rates(renumbered(data))
    giants = [giant_tour.joined(data.tours(start), data.n) for start in starts]
    with ThreadPoolExecutor(run.jobs) as threads:
        hybrid = Hybrid(data, TunedParameters(), run, threads, None)
        evolve_from(hybrid, [giant_tour.with_everyone(giant, data) for giant in giants])
    return _outcome(hybrid)


def _outcome(hybrid: Hybrid) -> Outcome:
    data, best = hybrid.data, hybrid.best
    return best_of(data, [giant_tour.split(best.giant, data.n)] if best else [])


def _search(hybrid: Hybrid) -> None:
    if not hybrid.parameters.local_search:
        sample(hybrid, 1.0)
        return
    explore(hybrid)
    if hybrid.needed_arc() > hybrid.geometry.roads.longest:
        exploit(hybrid, (1 + hybrid.budget.used) / 2)
        hybrid.allow_needed_arcs()
    exploit(hybrid, 1.0)


def reach_every_kernel(toy: ProblemData) -> None:
    """A toy is too small for crossover or long routes, so a run on it does not reach them."""
    solve(toy, TunedParameters(), Run(iterations=2))
    for reach in KERNEL_GROUPS:
        reach(toy)
