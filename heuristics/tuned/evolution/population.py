"""Each member is challenged by children that it has with others, and the worst members leave."""

import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ....instances.values.arrays import Ints
from ...giant_tour import successors
from .. import constants
from ..budget import Effort
from ..ils.local_search import Candidate, Cooling, LocalSearch
from ..ils.penalties import DEPOT_LOAD, LOAD
from ..ils.records import Search
from .crossover import cross, new_crossover

Mapper = Callable[..., Iterable[Candidate]]


class Population:
    """Members keep a distance from better ones, which falls to 0 as the time runs out.

    So the population converges just in time, however long it has (Segura et al., 2016).
    """

    def __init__(
        self,
        members: list[Candidate],
        n: int,
        local_search: LocalSearch,
        generator: np.random.Generator,
    ) -> None:
        self._members, self._n = members, n
        self._local_search, self._generator = local_search, generator
        self._local = threading.local()
        self._links = np.array([self._links_of(member) for member in members])
        self._initial_size = len(members)
        self._first_distance = float(np.mean([self._distances(links) for links in self._links]))

    def join(self, member: Candidate) -> None:
        self._members.append(member)
        self._links = np.concatenate([self._links, [self._links_of(member)]])

    def next_generation(
        self, apply: Mapper, left: float, most_iterations: float
    ) -> list[Candidate]:
        """One child for each member, all of which are returned. `left` falls from 1 to 0."""
        staying = constants.SURVIVORS + (1 - constants.SURVIVORS) * left
        self._shrink(max(2, round(self._initial_size * staying)))
        parents, each = list(self._members), most_iterations / len(self._members)
        mates = [self._mate(parent) for parent in parents]
        seeds = self._generator.integers(0, 2**63, len(parents)).tolist()
        children = list(apply(self._child, parents, mates, seeds, [each] * len(parents)))
        kept = max(0, left - constants.FREE_END) / (1 - constants.FREE_END)
        distance = kept * constants.KEPT_DISTANCE * self._first_distance
        for place, child in enumerate(children):
            if child.cost < self._members[place].cost * (1 - 1e-10):
                self._offer(child, place, distance)
        return children

    def _offer(self, child: Candidate, place: int, distance: float) -> None:
        """A member that is too near a better one already may still improve, but come no nearer."""
        links = self._links_of(child)
        allowed = np.minimum(distance, self._distances(self._links[place]))
        near = np.flatnonzero(self._distances(links) < np.maximum(1, allowed))
        if all(child.cost < self._members[other].cost for other in near):
            self._members[place], self._links[place] = child, links

    def _shrink(self, size: int) -> None:
        if size < len(self._members):
            kept = np.argsort([member.cost for member in self._members], kind="stable")[:size]
            self._members, self._links = [self._members[k] for k in kept], self._links[kept]

    def _links_of(self, member: Candidate) -> Ints:
        """Each customer's two neighbours on its route, the lower one first."""
        giant, links = member.giant, np.empty((2, self._n), np.int64)
        visits = giant < self._n
        links[:, giant[visits]] = np.roll(giant, 1)[visits], successors(giant, self._n)[visits]
        return np.sort(links, axis=0)

    def _distances(self, links: Ints) -> Ints:
        """To each member: the number of customers that have other neighbours there."""
        return np.asarray((self._links != links).any(axis=1).sum(axis=1))

    def _mate(self, parent: Candidate) -> Candidate:
        others = [member for member in self._members if member is not parent] or [parent]
        kin = [member for member in others if member.depots == parent.depots]
        choice = kin if kin and self._generator.random() > constants.OUTSIDERS else others
        return choice[self._generator.integers(len(choice))]

    def _child(
        self, parent: Candidate, mate: Candidate, seed: int, most_iterations: float
    ) -> Candidate:
        search = self._local_search.prepared(parent.giant, seed)
        generator = np.random.default_rng(seed)
        search.penalty[LOAD].price, search.penalty[DEPOT_LOAD].price = parent.penalties

        def cooled(effort: float, temperature: float, spent: int = 0) -> Candidate:
            effort *= self._local_search.style.mending
            iterations = 1 + effort * search.counters.focus / constants.PERTURBATIONS
            allowed = Effort(math.ceil(min(iterations, most_iterations - spent)))
            cooling = Cooling(allowed, temperature, depots_fixed_until=0.0)
            found = self._local_search.cool(search, cooling)
            return replace(found, iterations=found.iterations + spent)

        if generator.random() < constants.MUTATION or not self._cross(
            search, parent, mate, generator
        ):
            region = search.near[generator.integers(self._n), : constants.REGION]
            search.focus[: len(region)], search.counters.focus = region, len(region)
            return cooled(constants.REGION_EFFORT, 1.0)
        first = cooled(constants.TRIAL_EFFORT, constants.TRIAL_TEMPERATURE)
        behind = min(first.cost, search.best.penalised_cost) - parent.cost
        hopeless = behind > constants.TRIAL_MARGIN * self._local_search.open_depots(search).edge
        if hopeless or math.isclose(first.cost, parent.cost) or first.iterations >= most_iterations:
            return first
        return cooled(constants.SEAM_EFFORT, constants.SEAM_TEMPERATURE, first.iterations)

    def _cross(
        self, search: Search, parent: Candidate, mate: Candidate, generator: np.random.Generator
    ) -> bool:
        if not hasattr(self._local, "crossover"):
            self._local.crossover = new_crossover(self._local_search.data)
        routes = len(parent.giant) - self._n
        seam = int(constants.LONGEST_SEAM * math.sqrt(len(parent.giant) / routes))
        for _ in range(constants.CROSSOVER_TRIES):
            # Small exchanges are mended fastest, and gain the most for their time.
            steps = 2 + int(generator.random() ** 2 * routes)
            if not cross(search, self._local.crossover, parent.giant, mate.giant, steps, seam):
                return False
            if search.totals.depot_excess <= constants.MENDABLE * self._local_search.mean_demand:
                break
        return True
