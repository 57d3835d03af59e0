"""What happens at one node: rounds of pricing and cuts, until it is ruled out or split."""

from collections.abc import Callable
from itertools import chain

from .. import constants
from ..columns.generation import Generation
from ..cuts.capacity import beyond_depots, rounded_capacity
from ..cuts.depots import depot_cover, depot_hull, only_open_depots
from ..cuts.knapsack import route_load_knapsack
from ..cuts.subset_rows import Memory, subset_rows
from ..master.integer import integer_bound
from ..master.point import Point
from ..master.rows import Row
from ..node import Node
from ..pricing.neighbourhoods import MOST_NEIGHBOURS
from ..pricing.pricer import TooHardError
from . import branching
from .branching import Branch
from .shrinking import shrink

# They leave the labelling as easy as it was.
_DEPOT_CUTS = only_open_depots, depot_cover, depot_hull
_CHEAP_CUTS = *_DEPOT_CUTS, rounded_capacity, beyond_depots, route_load_knapsack


class Bounding:
    def __init__(self, generation: Generation, may_enumerate: bool) -> None:
        self._generation, self._may_enumerate = generation, may_enumerate
        self._node, self._master = generation.node, generation.master

    def advance(self, rival: Callable[[], float]) -> list[Node]:
        """What takes the node's place: its children, itself, or nothing.

        It stays itself once its bound is well above `rival`, the lowest of the other nodes.
        Raises `TooHardError` if it can be neither priced nor split.
        """
        generation, node = self._generation, self._node
        try:
            branch = self._settle_depots(rival)
            while not (branch or self._done(rival)):
                progress, branch = self._step()
                if not (progress or branch):
                    return []
            self._converge()
        except TooHardError:
            node.blind_splits += 1
            if node.blind_splits > constants.MOST_BLIND_SPLITS or not (
                branch := self._any_branch()
            ):
                raise
        if generation.ruled_out:
            return []
        generation.save()
        return branching.children(generation.problem, node, branch) if branch else [node]

    def _done(self, rival: Callable[[], float]) -> bool:
        return self._should_wait(rival()) or self._generation.ruled_out

    def _should_wait(self, rival: float) -> bool:
        """A lead that the master's value promises is proven first."""
        enough = rival + constants.PAUSE_LEAD * (self._generation.cutoff - rival)
        if self._node.bound <= enough < self._master.value:
            self._converge()
        return self._node.bound > enough or self._generation.incumbent.off_scale

    def _settle_depots(self, rival: Callable[[], float]) -> Branch | None:
        """Cheap cuts while they pay. Each depot has its own labelling, so they are decided next."""
        self._converge(roughly=True)
        while not self._done(rival) and self._cheap_round():
            self._catch_up()
        if self._done(rival):
            return None
        if undecided := branching.on_depots(self._master.point()):
            self._converge()
        self._shrink(not undecided)
        return branching.on_depots(self._master.point())

    def _cheap_round(self) -> bool:
        """Whether it has closed enough of the gap to call for another."""
        gap, point = self._generation.likely_gap, self._master.point()
        least = constants.DEPOT_GAIN if branching.on_depots(point) else constants.CHEAP_GAIN
        changed = self._round(_cheap_cuts(point), roughly=True)
        return changed and gap - self._generation.likely_gap >= least * gap

    def _catch_up(self) -> None:
        """Rough rounds prove little. Price exactly if the bound lags far, or many arcs could go."""
        generation, node, gap = self._generation, self._node, self._generation.likely_gap
        if gap < min(constants.EARLY_FIXING * generation.cutoff, node.fixing_gap / 2):
            self._shrink(False)
        elif generation.cutoff - node.bound > constants.MOST_LAG * gap:
            self._converge()

    def _step(self) -> tuple[bool, Branch | None]:
        """Whether the node has got further; and if it should be split instead, how."""
        self._shrink(True)
        if self._generation.ruled_out or self._solve_pool():
            return True, None
        if branch := self._early_branch():
            return False, branch
        if self._subset_round():
            return True, None
        self._converge()
        if self._generation.ruled_out:
            return True, None
        if branch := self._any_branch():
            return False, branch
        # Depots and edges are integral, so only a cycle or a cut that was too weak is left.
        if self._round(_cheap_cuts(self._master.point()), last_resort=True):
            return True, None
        # Or a solution, which has become the master's optimum since the last pricing.
        self._generation.insist()
        self._converge()
        return (True, None) if self._generation.ruled_out else (False, self._any_branch())

    def _converge(self, roughly: bool = False) -> None:
        """Where subset rows have made the labelling too hard, the weaker half of them goes."""
        while True:
            try:
                return self._generation.converge(roughly)
            except TooHardError:
                if not self._master.drop_weaker_subset_rows():
                    raise
                self._node.idle_rounds = constants.PATIENCE

    def _shrink(self, may_enumerate: bool) -> None:
        generation, node = self._generation, self._node
        if node.pool is None and generation.likely_gap > constants.FIXING_STEP * node.fixing_gap:
            return
        self._converge()
        if not generation.ruled_out:
            with generation.pruning():
                shrink(generation, may_enumerate and self._may_enumerate)
            self._converge()

    def _round(self, cuts: list[Row], roughly: bool = False, last_resort: bool = False) -> bool:
        """Whether there was anything to add or forbid."""
        self._generation.tidy()
        neighbours = MOST_NEIGHBOURS if last_resort else constants.USUAL_NEIGHBOURS
        changed = self._generation.forbid_cycles(neighbours) or bool(cuts)
        if changed:
            self._master.add_rows(cuts)
            self._converge(roughly)
        return changed

    def _subset_round(self) -> bool:
        generation, node, master = self._generation, self._node, self._master
        if not node.exact_work:
            self._converge()
        heavy = node.pool is None and node.exact_work > constants.HEAVY_WORK
        if heavy or node.idle_rounds >= constants.PATIENCE:
            return False
        gap, point = generation.likely_gap, master.point()
        room = constants.MOST_SUBSET_ROWS - int(
            master.needed_rows()[master.table.subset_places].sum()
        )
        cuts = subset_rows(point, self._memory(point), min(constants.NEW_SUBSET_ROWS, room))
        node.rounds += 1
        changed = self._round(
            [*_cheap_cuts(point), *cuts], roughly=node.rounds % constants.EXACT_EVERY > 0
        )
        least = constants.SUBSET_GAIN if node.pool is None else constants.POOL_GAIN
        node.idle_rounds += gap - generation.likely_gap < least * gap
        return changed

    def _memory(self, point: Point) -> Memory:
        if self._node.pool is not None:
            return "all"
        short = point.problem.n <= constants.SHORT_ROUTE * point.shares.sum()
        light = self._node.exact_work < constants.LIGHT_WORK * point.problem.n**2
        return "vertices" if short or light else "edges"

    def _solve_pool(self) -> bool:
        """Whether the MIP over a small pool has ruled the node out."""
        node, generation = self._node, self._generation
        if node.pool is None or len(node.pool) >= min(constants.MIP_ROUTES, node.failed_pool / 2):
            return False
        generation.tidy()
        bound = integer_bound(self._master, node.pool, generation.incumbent, generation.cutoff)
        node.bound, node.failed_pool = max(node.bound, bound), len(node.pool)
        return generation.ruled_out

    def _early_branch(self) -> Branch | None:
        """A number of routes is often worth more than any cut, and costs the labelling nothing."""
        if self._node.rounds % constants.EARLY_BRANCH_EVERY:
            return None
        gap = self._generation.likely_gap
        self._generation.tidy()
        candidates = branching.on_route_counts(self._master.point())
        branch, gain = branching.strongest(self._master, candidates, gap)
        return branch if gain > constants.EARLY_BRANCH_GAIN * gap else None

    def _any_branch(self) -> Branch | None:
        self._generation.tidy()
        point = self._master.point()
        rules = (
            branching.on_route_counts,
            branching.on_assignments,
            branching.on_edges,
            branching.on_vehicle_types,
        )
        candidates = chain.from_iterable(rule(point) for rule in rules)
        gap = self._generation.likely_gap
        if (branch := branching.on_depots(point)) and branching.splits(self._master, branch):
            return branch
        return branching.strongest(self._master, candidates, gap)[0]


def _cheap_cuts(point: Point) -> list[Row]:
    return [cut for family in _CHEAP_CUTS for cut in family(point)]
