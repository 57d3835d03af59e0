"""What the stages of a run share: its ants, its searches, its budget and the best found so far."""

import math
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from ...instances.values.arrays import Ints
from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.run import Run
from .. import giant_tour
from ..roads import Roads
from . import constants
from .budget import Budget, Effort
from .colonies.pheromones import Colonies
from .evolution.population import Mapper
from .geometry import Geometry
from .ils.local_search import Candidate, Cooling, LocalSearch
from .long_routes.intra_route import IntraRouteSearch
from .parameters import TunedParameters


class Hybrid:
    def __init__(
        self,
        data: ProblemData,
        parameters: TunedParameters,
        run: Run,
        threads: Executor,
        first: list[Tour] | None,
    ) -> None:
        self.geometry = geometry = Geometry.of(data)
        self.data, self.parameters = data, parameters
        self.apply: Mapper = threads.map if run.jobs > 1 else map
        self.generator = np.random.default_rng(run.seed)
        most_routes = max(
            Counter(data.depot_of(home) for home, _ in first or ()).values(), default=0
        )
        self.local_search = LocalSearch(geometry, parameters, run, most_routes)
        insertion = self.local_search.by_insertion
        self.colonies = Colonies(geometry, parameters, self.generator, insertion)
        self.budget = Budget(run)
        self.ant_iterations = math.ceil(parameters.ant_effort * data.n / constants.PERTURBATIONS)
        # Below 1 if the run is short for the instance; it then explores less, and cooler.
        effort = self.budget.planned_iterations * constants.PERTURBATIONS / data.n
        self.ease = math.sqrt(min(1.0, effort / constants.AMPLE_EFFORT))
        self._leaders: dict[tuple[int, ...], Candidate] = {}  # the best of each depot set
        self.best: Candidate | None = None
        if first:
            self.improve([giant_tour.joined(first, data.n)], Cooling(Effort(0)))

    def needed_arc(self) -> float:
        """The dearest arc of the best solution, if that keeps to the roads; else 0."""
        dearest = self.dearest_arc(self.best) if self.best else 0.0
        return dearest if dearest < math.inf else 0.0

    def dearest_arc(self, candidate: Candidate) -> float:
        giant = giant_tour.sites_of(candidate.giant, self.data)
        return float(self.data.cost[giant, giant_tour.successors(giant, self.data.n)].max())

    def allow_needed_arcs(self) -> None:
        """An arc that long searches could not do without was no big-M, and so sets the scales."""
        if self.needed_arc() > self.geometry.roads.longest:
            self.geometry = self.geometry.with_roads(Roads(self.data, self.needed_arc()))
            self.local_search = self.local_search.on(self.geometry)

    def improve(self, giants: Sequence[Ints], cooling: Cooling | list[Cooling]) -> list[Candidate]:
        seeds = self.generator.integers(0, 2**63, len(giants)).tolist()
        coolings = cooling if isinstance(cooling, list) else [cooling] * len(giants)
        found = list(self.apply(self.improver.improve, giants, coolings, seeds))
        for candidate in found:
            self.note(candidate)
        return found

    def note(self, found: Candidate) -> None:
        self.budget.spent += found.iterations
        self._leaders[found.depots] = better_of(found, self._leaders.get(found.depots, found))
        if found.cost < (self.best.cost if self.best else math.inf):
            self.best = found

    @property
    def improver(self) -> IntraRouteSearch | LocalSearch:
        return self.intra_route if self.parameters.chains else self.local_search

    @property
    def intra_route(self) -> IntraRouteSearch:
        return IntraRouteSearch(self.geometry, self.local_search, self.budget.run)

    def ranking(self, count: int, margin: float = math.inf) -> list[Candidate]:
        first, *others = sorted(self._leaders.values(), key=merit)[:count]
        most = first.penalised_cost * (1 + margin)
        return [first, *(other for other in others if other.penalised_cost <= most)]

    @property
    def as_found(self) -> list[Candidate]:
        """The best of each depot set, in the order in which the sets were met.

        That is roughly the order of their estimates, which ants follow. The first packing and the
        sets that a search moved to stand between them.
        """
        return list(self._leaders.values())


def better_of(*rivals: Candidate) -> Candidate:
    better = min(rivals, key=lambda rival: (rival.cost, rival.penalised_cost))
    return replace(better, penalised_cost=min(rival.penalised_cost for rival in rivals))


def merit(candidate: Candidate) -> float:
    """Mostly the penalised cost, but a depot set with a good feasible solution is safer."""
    low = candidate.penalised_cost
    return low + constants.SAFETY_WEIGHT * min(
        constants.MOST_SAFETY_GAP * low, candidate.cost - low
    )
