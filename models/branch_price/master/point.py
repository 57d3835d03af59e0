"""A solution of the master, in the terms that cuts and branches are stated in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.problem_data.data import Tour
from ..problem import Problem
from ..routes import Routes


@dataclass(frozen=True)
class Point:
    problem: Problem
    opened: Flags  # the depots that must be open
    live: Flags  # and those that may be
    openings: Floats
    routes: Routes  # those in use
    shares: Floats

    @cached_property
    def visits(self) -> Floats:
        return self.routes.visits()

    @cached_property
    def depots(self) -> Ints:
        """The depot of each route."""
        return self.problem.depots_of(self.routes)

    @cached_property
    def served(self) -> Floats:
        """Type × depot × customer."""
        served = np.zeros((self.problem.homes, self.problem.n))
        np.add.at(served, self.routes.homes, self.visits * self.shares[:, None])
        return self.problem.by_type(served)

    @cached_property
    def assigned(self) -> Floats:
        """Depot × customer."""
        return np.asarray(self.served.sum(axis=0))

    @cached_property
    def home_counts(self) -> Floats:
        return np.bincount(self.routes.homes, self.shares, self.problem.homes).astype(float)

    @cached_property
    def route_counts(self) -> Floats:
        return np.bincount(self.depots, self.shares, self.problem.m).astype(float)

    def flow(self, depots: Flags | None = None) -> Floats:
        """How much these depots' routes use each edge, with all depots as the vertex n."""
        n, routes = self.problem.n, self.routes
        shares = self.shares if depots is None else self.shares * depots[self.depots]
        flow = np.zeros((n + 1, n + 1))
        np.add.at(flow, (routes.previous(), routes.stops), shares[:, None])
        flow[n, n] = 0
        return flow + flow.T

    def rounded(self) -> list[Tour]:
        """The routes with the largest shares that do not overlap, each in its cheapest form."""
        routes = self.routes[elementary := self.routes.elementary()]
        tours, costs = routes.tours(), self.problem.route_costs(routes)
        shares = self.shares[elementary]
        served: dict[tuple[int, frozenset[int]], tuple[float, Tour]] = {}
        for index in np.argsort(-costs):
            home, stops = tours[index]
            key = home, frozenset(stops)
            served[key] = served.get(key, (0.0,))[0] + shares[index], tours[index]
        return [tour for share, tour in served.values() if share > 0.5]


def is_solution(problem: Problem, tours: list[Tour]) -> bool:
    """In integers, which a floating-point solver cannot be trusted with."""
    data, depots = problem.data, [depot for depot, _ in tours]
    complete = sorted(stop for _, stops in tours for stop in stops) == list(range(problem.n))
    enough_vehicles = data.fleet or len(set(depots)) == len(depots)
    return complete and enough_vehicles and not any(data.overloads(tours))
