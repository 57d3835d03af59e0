"""From a solver's search to a claim that holds: optimal, infeasible, or only a bound."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..instances.errors import TooLargeError
from ..runtime.problem_data.data import ProblemData, Tour
from ..runtime.problem_data.reach import within_reach
from ..runtime.run import PRECISION, Claim, Derivation, Outcome, Run, SolverError
from .bounds import simple_bound
from .incumbent import Incumbent
from .scaling import Scaled, without_costs

USE_EXACT = "Use exact for a bound, or aco-ils for a solution"
NO_ROUTES = (
    "no routes serve all customers within the capacities and limits, on the roads that exist"
)


class Finding(NamedTuple):
    """`bound` holds for all solutions below the cutoff. `finished`: the search ended by itself."""

    bound: float
    finished: bool = False
    message: str = ""


@dataclass
class Stage:
    """How far `prove` has come, apart from its search. With both it can go on in another run."""

    bound: float = 0.0
    tours: Sequence[Tour] = ()  # the best of the earlier runs
    scaled_for: Sequence[Tour] | None = None  # the incumbent when the present search began
    nodes: float = 0  # NaN if an earlier run has not counted them
    root_bound: float | None = None  # once a search has branched


# It gets scaled costs, and offers every solution that it finds to the incumbent. It may finish at
# once if that is off scale.
Search = Callable[[ProblemData, Incumbent, Run], Finding]


def too_large(data: ProblemData, method: str, advice: str = "Use aco-ils") -> TooLargeError:
    sites = f"{data.m} depots and {data.n} customers"
    return TooLargeError(f"the {method} model of {sites} is too large to build. {advice}")


def prove(data: ProblemData, search: Search, run: Run, stage: Stage | None = None) -> Outcome:
    stage = stage or Stage()
    outcome = _searched(data, search, run, stage)
    return outcome if math.isnan(stage.nodes) else with_figures(outcome, data, stage)


def with_figures(outcome: Outcome, data: ProblemData, stage: Stage) -> Outcome:
    """The root counts as a node. Without branching, its bound is the last one."""
    figures = {"nodes": float(max(1, stage.nodes))}
    last = outcome.objective if outcome.proven else outcome.bound or 0.0
    root = last if stage.root_bound is None else min(stage.root_bound, last)
    if root < math.inf:
        figures["root_bound"] = root + data.rules.sunk_cost
    return replace(outcome, claim=Claim(figures=figures))


def _searched(data: ProblemData, search: Search, run: Run, stage: Stage) -> Outcome:
    """Search, and search again whenever the answer turns out far below the scale that was used."""
    best, data = Incumbent.of_run(data, run), within_reach(data)
    if stage.tours:
        best.offer(stage.tours)
    if best.cost > run.ceiling and (outcome := _nothing_under(data, search, best, run, stage)):
        return outcome
    while best.cost > 0:
        stage.scaled_for = anchor = best.tours if stage.scaled_for is None else stage.scaled_for
        scaled = Scaled.of(data, anchor, plainly=bool(run.certify))
        incumbent = best.at_costs_of(scaled.data)
        # No finer scale exists for the solution that this one was made from.
        finest = scaled.data.cost_of(anchor) if anchor else math.inf
        incumbent.least_trusted = min(scaled.least_trusted, finest)
        finding = search(scaled.data, incumbent, _reporting(run, scaled, incumbent, stage))
        if finding.finished and not best.tours:
            return _confirmed_infeasible(data, search, best, run, stage.bound)
        stage.bound = max(stage.bound, scaled.true_bound(min(finding.bound, incumbent.cutoff)))
        if not finding.finished:
            return best.outcome(stage.bound, False, finding.message)
        if not incumbent.off_scale:
            return _judged(finding, incumbent, best, stage.bound)
        stage.scaled_for = None
    return best.outcome(proven=True)


def _nothing_under(
    data: ProblemData, search: Search, best: Incumbent, run: Run, stage: Stage
) -> Outcome | None:
    """None if the usual search must go on, mostly from a solution under the run's ceiling."""
    if simple_bound(data) >= run.ceiling:
        return Outcome(proven=True)
    scaled = Scaled.under(data, run.ceiling)
    incumbent = Incumbent(scaled.data, lambda tours, _: best.offer(tours))
    incumbent.begin_at(scaled.objective)
    finding = search(scaled.data, incumbent, _reporting(run, scaled, incumbent, stage))
    if not finding.finished:
        bound = scaled.true_bound(min(finding.bound, incumbent.cutoff))
        return best.outcome(bound, False, finding.message)
    closed = finding.bound >= incumbent.cutoff and not incumbent.tours
    return Outcome(proven=True) if closed else None


def _reporting(run: Run, scaled: Scaled, incumbent: Incumbent, stage: Stage) -> Run:
    """The same run, for a search that reports its bounds in scaled costs."""

    def in_true_costs(_: float, bound: float, open_nodes: int) -> None:
        stage.bound = max(stage.bound, scaled.true_bound(min(bound, incumbent.cutoff)))
        run.report(stage.bound, open_nodes)

    def counted(nodes: int, root_bound: float | None) -> None:
        stage.nodes += nodes
        if stage.root_bound is None and root_bound is not None:
            stage.root_bound = scaled.true_bound(min(root_bound, incumbent.cutoff))

    def certify(derivation: Derivation) -> None:
        assert run.certify
        run.certify(replace(derivation, goal=derivation.goal / scaled.factor, scale=scaled.factor))

    return replace(
        run,
        on_bound=in_true_costs,
        on_nodes=counted,
        certify=run.certify and certify,
        sunk_cost=0.0,
    )


def _judged(finding: Finding, incumbent: Incumbent, best: Incumbent, bound: float) -> Outcome:
    """A solver may take nearly integral values for integral, and so believe in too low a cost."""
    if finding.bound >= min(incumbent.cutoff, incumbent.cost * (1 - PRECISION / 2)):
        return best.outcome(proven=True, message=finding.message)
    return best.outcome(bound, False, "the solver's tolerances cannot tell the last costs apart")


def _confirmed_infeasible(
    data: ProblemData, search: Search, best: Incumbent, run: Run, bound: float
) -> Outcome:
    """Whether there is a solution does not depend on costs, so a model without any must agree."""
    free = without_costs(data)
    finding = search(free, best.at_costs_of(free), replace(run, on_bound=None, certify=None))
    if best.cost < math.inf:
        raise SolverError(
            f"the solver says infeasible, but without costs it finds a solution, "
            f"which costs {best.cost:.15g}"
        )
    if finding.finished:
        return best.outcome(proven=True, message=NO_ROUTES)
    return best.outcome(
        bound, False, "the solver says infeasible, but there was no time to confirm it"
    )
