"""Each member is challenged by children that it has with others, and the worst members leave."""

import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ....instances.problem_data.data import Ints
from ...giant_tour import successors
from .. import tuning
from ..budget import Effort
from ..ils.local_search import Candidate, LocalSearch, Schedule
from ..ils.records import Search
from .crossover import cross, new_graft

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
        self._founders = len(members)
        self._first_distance = float(np.mean([self._distances(links) for links in self._links]))

    def join(self, member: Candidate) -> None:
        self._members.append(member)
        self._links = np.concatenate([self._links, [self._links_of(member)]])

    def breed(self, apply: Mapper, left: float, most_iterations: float) -> list[Candidate]:
        """One child for each member, all of which are returned. `left` falls from 1 to 0."""
        self._shrink(
            max(2, round(self._founders * (tuning.SURVIVORS + (1 - tuning.SURVIVORS) * left)))
        )
        hosts, each = list(self._members), most_iterations / len(self._members)
        donors = [self._donor(host) for host in hosts]
        seeds = self._generator.integers(0, 2**63, len(hosts)).tolist()
        children = list(apply(self._child, hosts, donors, seeds, [each] * len(hosts)))
        kept = max(0, left - tuning.FREE_END) / (1 - tuning.FREE_END)
        distance = kept * tuning.KEPT_DISTANCE * self._first_distance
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

    def _donor(self, host: Candidate) -> Candidate:
        others = [member for member in self._members if member is not host] or [host]
        kin = [member for member in others if member.depots == host.depots]
        choice = kin if kin and self._generator.random() > tuning.OUTSIDERS else others
        return choice[self._generator.integers(len(choice))]

    def _child(
        self, host: Candidate, donor: Candidate, seed: int, most_iterations: float
    ) -> Candidate:
        search, chance = self._local_search.prepared(host.giant, seed), np.random.default_rng(seed)
        search.penalties.vehicle, search.penalties.depot = host.penalties

        def cooled(effort: float, heat: float, spent: int = 0) -> Candidate:
            iterations = 1 + effort * search.counters.focus / tuning.PERTURBATIONS
            allowed = Effort(math.ceil(min(iterations, most_iterations - spent)))
            found = self._local_search.cool(search, Schedule(allowed, heat, depots_fixed_until=0.0))
            return replace(found, iterations=found.iterations + spent)

        if chance.random() < tuning.MUTATION or not self._cross(search, host, donor, chance):
            region = search.near[chance.integers(self._n), : tuning.REGION]
            search.focus[: len(region)], search.counters.focus = region, len(region)
            return cooled(tuning.REGION_EFFORT, 1.0)
        first = cooled(tuning.TRIAL_EFFORT, tuning.TRIAL_HEAT)
        behind = min(first.cost, search.best.potential) - host.cost
        hopeless = behind > tuning.TRIAL_MARGIN * self._local_search.terrain(search).edge
        if hopeless or math.isclose(first.cost, host.cost) or first.iterations >= most_iterations:
            return first
        return cooled(tuning.SEAM_EFFORT, tuning.SEAM_HEAT, first.iterations)

    def _cross(
        self, search: Search, host: Candidate, donor: Candidate, chance: np.random.Generator
    ) -> bool:
        if not hasattr(self._local, "graft"):
            self._local.graft = new_graft(self._n)
        routes = len(host.giant) - self._n
        seam = int(tuning.LONGEST_SEAM * math.sqrt(len(host.giant) / routes))
        for _ in range(tuning.OVERLOADING_TRIES):
            # Small grafts are mended fastest, and gain the most for their time.
            steps = 2 + int(chance.random() ** 2 * routes)
            if not cross(search, self._local.graft, host.giant, donor.giant, steps, seam):
                return False
            if search.totals.depot_excess <= tuning.MENDABLE * self._local_search.mean_demand:
                break
        return True
