"""Column generation: solves a node's master over all routes, and so raises the node's bound."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ....instances.values.arrays import Flags, Floats
from ....runtime.run import Run
from ...incumbent import Incumbent
from ...solvers.linear_program import Optimum
from .. import constants
from ..certifying.steps import Witness, priced_step
from ..master.duals import reduced_costs_of
from ..master.point import is_solution
from ..master.program import Master
from ..node import Node, live_depots, live_homes
from ..pricing.pricer import EXACT, Pricer, PricingEffort
from ..pricing.reduced_costs import ReducedCosts
from ..pricing.tabu import routes_near
from ..problem import Problem
from ..routes import Routes
from .efforts import QUICKEST, Efforts
from .smoothing import Smoothing


class Generation:
    prices: ReducedCosts  # the last ones under which every route was priced exactly

    def __init__(
        self, problem: Problem, node: Node, pricer: Pricer, incumbent: Incumbent, run: Run
    ) -> None:
        self.problem, self.node, self.pricer, self.incumbent = problem, node, pricer, incumbent
        self.arcs = node.arcs()
        live = live_depots(problem, self.arcs) | node.opened
        node.opened = node.opened | problem.indispensable(live)
        self.master = Master(problem, node.opened, live, 2 * self._scale, run)
        self.master.add_routes(node.routes[node.routes.keep_to(self.arcs)])
        self.master.add_rows([*node.rules, *node.cuts])
        if node.warm_start:
            self.master.start_from(node.warm_start)
        self._priced_bound = 0.0  # the one that `prices` give
        self._efforts, self._smoothing = Efforts(self.homes), Smoothing(node.centre)
        self._labelled_at = math.inf  # the master's value before the last thorough labelling
        self._rough: Optimum | None = None  # the last one that routes would improve little
        self._final: Optimum | None = None  # and that none is worth adding to
        self._lenient = True
        pricer.remember(node.neighbourhoods)

    @property
    def homes(self) -> Flags:
        """Those that may still have routes."""
        live = self.problem.at_homes(self.master.live)
        return live & live_homes(self.arcs) if len(live) > self.problem.m else live

    @property
    def cutoff(self) -> float:
        return min(self.incumbent.cutoff, self.problem.dearest)

    @property
    def _scale(self) -> float:
        return max(self.cutoff, constants.LEAST_PENALTY)

    @property
    def _kept_routes(self) -> int:
        return max(
            constants.KEPT_ROUTES, int(constants.ROUTES_OF_A_ROW * self.master.program.row_count)
        )

    @property
    def gap(self) -> float:
        return self.cutoff - self._priced_bound

    @property
    def ruled_out(self) -> bool:
        return self.node.bound >= self.cutoff

    @property
    def likely_gap(self) -> float:
        """By the master's value, which is a bound only once no route is worth adding."""
        return self.cutoff - self.master.value

    def converge(self, roughly: bool = False) -> None:
        """Until no route is worth adding, or the node is ruled out. Raises `TooHardError`.

        `roughly` saves the long tail of small gains, and so mostly proves no bound.
        """
        if self.master.optimum is not self._rough:
            self._begin(roughly)
        while not (
            self.ruled_out or self.master.optimum is (self._rough if roughly else self._final)
        ):
            self._smoothing.move_to(self.master, duals := self._duals())
            if (pool := self.node.pool) is not None:
                more = self._inspect(reduced_costs_of(self.master, self.arcs, duals), pool)
            else:
                more = self._price(self._lowered_prices(duals), roughly)
            if not more:
                self._end()

    def insist(self) -> None:
        """The next `converge` prices again, and gives up nothing of the bound."""
        self._final, self._lenient = None, False

    def _begin(self, roughly: bool) -> None:
        self._efforts, self._labelled_at = Efforts(self.homes), math.inf
        if self.node.pool is None and not self.ruled_out:
            self._price_smoothly()
            if roughly and self.likely_gap > constants.WIDE_GAP * self.cutoff:
                self._end_roughly()

    def _end_roughly(self) -> bool:
        """Never with the stand-in, which keeps every cut and every branch by itself."""
        if not self.master.needs_stand_in:
            self._rough = self.master.optimum
        return self._rough is self.master.optimum

    def _end(self) -> None:
        """An exact pricing has found no route."""
        master = self.master
        if master.needs_stand_in and master.penalty < constants.MOST_PENALTY * self._scale:
            master.set_penalty(master.penalty * constants.PENALTY_GROWTH)
            return
        if is_solution(self.problem, tours := master.point().rounded()):
            self.incumbent.offer(tours)
        if self.likely_gap <= 0 and self._lenient:
            self._lenient = False  # or the bound could stay under a cutoff that the value has met
        else:
            self._rough = self._final = master.optimum

    @contextmanager
    def pruning(self) -> Iterator[None]:
        """Around the loss of rows, routes or arcs. If that changes no value, no pricing is due."""
        before, value = self.master.optimum, self.master.value
        yield
        if math.isclose(self.master.value, value):
            self._rough = self.master.optimum if self._rough is before else None
            self._final = self.master.optimum if self._final is before else None

    def _lowered_prices(self, duals: Floats) -> ReducedCosts:
        """Customers pay a little less, so that routes which would gain little are not found.

        Any duals give a bound, and this one is under the master's value by that loss.
        """
        master, gap = self.master, self.likely_gap
        share = (
            constants.DEPOT_LOSS if (master.live & ~master.opened).any() else constants.BOUND_LOSS
        )
        loss = max(
            share * min(gap, constants.WIDE_GAP * master.value), -constants.SPARE_LOSS * gap, 0
        )
        weights, lowered = self.problem.weight[:-1], duals.copy()
        lowered[: len(weights)] -= self._lenient * loss * weights / weights.sum()
        return reduced_costs_of(master, self.arcs, lowered)

    def _duals(self) -> Floats:
        if len(self.master.routes) > self._kept_routes + constants.SPARE_ROUTES:
            self.master.keep_cheapest_routes(self._kept_routes)
        self._leave_in_node()
        return self.master.optimum.duals

    def _price_smoothly(self) -> None:
        """With the quickest pricing, until the master's value is near what that can reach."""
        master, smoothing, problem = self.master, self._smoothing, self.problem
        trial = smoothing.begin(master, len(master.routes) > problem.n)
        # New cuts often leave the master no other solution but its stand-in.
        known = Routes.of(problem.n, self.incumbent.tours)
        master.add_routes(known[known.keep_to(self.arcs)])
        duals = self._duals()
        while not smoothing.spent:
            prices = reduced_costs_of(master, self.arcs, trial)
            if problem.has_only_load and len(master.routes) >= problem.n:
                routes, costs = routes_near(problem, prices, master.basic_routes())
            else:
                routes, costs = self._cheapest(prices, QUICKEST, self.homes)
            useful = master.reduced_costs(routes, duals) < 0
            estimate = prices.base + problem.data.fewest_vehicles * costs.min(initial=0)
            smoothing.note(trial, estimate, len(self._add(routes[useful], costs[useful])))
            trial = smoothing.towards(duals := self._duals())
            if master.value - smoothing.estimate < constants.ROUGH_GAIN * self.likely_gap:
                return

    def _inspect(self, prices: ReducedCosts, pool: Routes) -> bool:
        costs = prices.reduced_costs(pool, self.problem)
        self._note_bound(prices, costs)
        return len(self._add(pool, costs)) > 0

    def _price(self, prices: ReducedCosts, roughly: bool) -> bool:
        """Whether it needs to go on. A labelling is needed only if the tabu search finds few."""
        master, found = self.master, 0
        value, tail = master.value, constants.TAIL_GAIN * self.likely_gap
        if self.problem.has_only_load:
            found = len(self._add(*routes_near(self.problem, prices, master.basic_routes())))
        if found >= constants.FEW_ROUTES:
            return True
        if roughly and self._labelled_at - value < tail and self._end_roughly():
            return True
        return self._label(prices, value) or found > 0

    def _label(self, prices: ReducedCosts, value: float) -> bool:
        """Whether any route was added. If none is, the labelling has been exact."""
        while True:
            effort, everywhere = self._efforts.effort, self._efforts.everywhere
            routes, costs = self._cheapest(prices, effort, self._efforts.homes)
            if complete := effort is EXACT and everywhere:
                self._note_bound(prices, costs)
                self.node.exact_work, self.node.blind_splits = self.pricer.work, 0
            if everywhere and effort is not QUICKEST:
                self._labelled_at = value
            self._efforts.note(added := self._add(routes, costs))
            if len(added) or complete:
                return len(added) > 0

    def _cheapest(
        self, prices: ReducedCosts, effort: PricingEffort, homes: Flags
    ) -> tuple[Routes, Floats]:
        # Without subset rows nothing could make the labelling easier, so it may take its time.
        self.pricer.allow(constants.MOST_WORK if len(prices.subsets.prices) else math.inf)
        found = [self.pricer.cheapest(prices, j, effort) for j in np.flatnonzero(homes).tolist()]
        routes = Routes.joined([Routes.of(self.problem.n, []), *(routes for routes, _ in found)])
        return routes, np.concatenate([[], *(costs for _, costs in found)])

    def _add(self, routes: Routes, costs: Floats) -> Routes:
        """The cheapest first, but routes with a customer that few others have before those."""
        useful = np.flatnonzero(costs < -constants.LEAST_SAVING * self.cutoff / self.problem.n)
        routes = routes[useful[np.argsort(costs[useful])[: constants.COMPARED_ROUTES]]]
        visits = routes.visits()
        rarest = np.where(visits > 0, visits.cumsum(axis=0), math.inf).min(axis=1)
        return self.master.add_routes(
            routes[np.argsort(rarest, kind="stable")], constants.NEW_ROUTES
        )

    def _note_bound(self, prices: ReducedCosts, costs: Floats) -> None:
        """No solution has more than `most_routes`, and none of those is under the cheapest."""
        self.prices = prices
        self._priced_bound = prices.base + self.problem.most_routes * float(costs.min(initial=0))
        if self.problem.certifying and self._priced_bound > self.node.witness.bound:
            self.node.witness = Witness(self._priced_bound, self.node.trail, self.step("leaf"))
        self.node.bound = max(self.node.bound, self._priced_bound)

    def step(self, kind: str) -> bytes:
        return priced_step(kind, self.problem, self.prices.duals, self.node.neighbourhoods)

    def forbid_cycles(self, most_neighbours: int) -> bool:
        """Grow the neighbourhoods against the routes in use, and say whether that forbids any."""
        master, node, used = self.master, self.node, self.master.point().routes
        grown = node.neighbourhoods.without_cycles_of(used[~used.elementary()], most_neighbours)
        if grown.allow(used).all():
            return False
        node.neighbourhoods = grown
        self.pricer.remember(grown)
        master.keep_routes(grown.allow(master.routes))
        return True

    def tidy(self) -> None:
        """Drop the cuts and routes that the optimum does not need, since they slow each solve."""
        master = self.master
        kept = master.needed_rows()
        kept[: len(self.node.rules)] = True
        with self.pruning():
            master.keep_cheapest_routes(self._kept_routes)
            master.keep_rows(kept)

    def save(self) -> None:
        """Leave in the node what a new master needs to go on from here."""
        self.tidy()
        self._leave_in_node()
        self.node.warm_start, self.node.centre = self.master.warm_start(), self._smoothing.centre

    def _leave_in_node(self) -> None:
        """Also as it goes, since a checkpoint may be saved at any time."""
        self.node.routes = self.master.routes
        self.node.cuts = self.master.rows[len(self.node.rules) :]
