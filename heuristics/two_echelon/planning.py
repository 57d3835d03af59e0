"""Supply plans for given loads, and promising ones that have not been tried yet."""

import math

import numpy as np

from ...instances.solution import Solution
from ...instances.values.arrays import Flags, Floats, Ints
from ...runtime.kernels.records import column
from ...runtime.problem_data.data import ProblemData
from ...runtime.problem_data.supply import SupplyPlan, SupplyTour
from ...runtime.run import Run
from ..giant_tour import NOWHERE
from ..random_numbers import stream
from ..tuned.colonies.depot_sets import Estimator, Singles
from .annealing import anneal_plan
from .estimate import Holder, PlanSearch, Terms, keys_of

_STEPS = 25  # for each pair of a depot and a depot or plant
_MOST_STEPS, _MOST_WORK = 20_000, 3e7  # the second in steps times depots
_TEMPERATURE = 0.03  # of a plan's value, at first, over the root of the number of depots
_SLICES = 20  # of one search, between which it cools and looks at the clock


class Planner:
    def __init__(self, data: ProblemData, generator: np.random.Generator, run: Run) -> None:
        assert data.supply
        self._data, self._supply, self._run = data, data.supply, run
        self._random, self._tried, m = stream(generator), set[int](), data.m
        plants = len(data.supply.capacity)
        self._keys = generator.integers(2**62, size=2 * m + plants) * 2 + 1
        self.steps = int(min(_STEPS * m * (m + plants), _MOST_STEPS, _MOST_WORK / m))

    def with_supply(self, solution: Solution) -> Solution | None:
        """The same routes, with the cheapest supply routes that are found for just their loads."""
        data, none = self._data, np.zeros((self._data.m, 0), np.float32)
        tours = data.tours(solution)
        used = np.isin(np.arange(data.m), [data.depot_of(home) for home, stops in tours if stops])
        search = self._search(data.loads(tours), used, none, np.zeros(0))
        search.terms.keeps_depots = True
        search.terms.first_step = np.median(search.leg).clip(max=1e15) / (1 + data.total_demand)
        plan = self._best(search._replace(tried=search.tried[:0]))
        return plan and self._supply.joined(plan, solution)

    def propose(self, estimator: Estimator, weight: float, by_set: bool) -> SupplyPlan | None:
        """Routing counts with `weight`. If `by_set`, even its set of depots is a new one."""
        data, reach = self._data, (weight * estimator.reach).astype(np.float32)
        wanted = data.rules.vehicles > 0
        search = self._search(data.capacity, wanted, reach, estimator.demand)
        search.terms.first_step, search.terms.by_set = estimator.first_step, by_set
        if plan := self._best(search):
            self._tried |= set(keys_of(search._replace(holder=search.best)))
        return plan

    def _search(self, rooms: Ints, wanted: Flags, reach: Singles, demand: Floats) -> PlanSearch:
        data, supply, m = self._data, self._supply, self._data.m
        holder, terms = Holder.zeros(len(self._keys)), Terms.zero()
        nodes, whole = np.arange(len(holder)), data.total_demand
        rooms = np.r_[rooms, [supply.vehicle_capacity] * m, supply.capacity]
        values = {
            Holder.parent: np.where((m <= nodes) & (nodes < 2 * m), 2 * m, NOWHERE),
            Holder.next: nodes,
            Holder.prev: nodes,
            Holder.site: np.where(nodes < m, nodes, (nodes - m).clip(m)),
            Holder.key: self._keys,
            Holder.room: rooms,
            Holder.cost: np.r_[data.opening_cost, [supply.vehicle_cost] * m, supply.opening_cost],
        }
        for field, value in values.items():
            column(holder, field)[:] = value
        column(holder, Holder.wanted)[:m], column(holder, Holder.load)[:m] = wanted, rooms[:m]
        # A depot without a vehicle counts for more than the limit allows.
        rules = data.rules
        column(holder, Holder.counted)[:m] = np.where(rules.vehicles, rules.counted, m + 1)
        terms.depots, terms.demand, terms.most_routes = m, whole, rules.most_routes
        terms.least_depots, terms.most_depots = rules.least_depots, rules.most_depots
        terms.faults = terms.value = terms.best = math.inf
        groups = reach, demand, np.zeros(len(demand), np.float32), np.zeros(len(demand), np.int32)
        kept, best = Holder.zeros(len(holder)), Holder.zeros(len(holder))
        tried = np.array(sorted(self._tried), np.int64)
        return PlanSearch(holder, kept, best, terms, supply.cost, *groups, tried, self._random)

    def _best(self, search: PlanSearch) -> SupplyPlan | None:
        terms = search.terms
        for left in range(_SLICES, 0, -1):
            scale = terms.value if terms.value < math.inf else 0.0
            temperature = _TEMPERATURE * scale * (left / _SLICES) ** 2 / math.sqrt(terms.depots)
            anneal_plan(search, math.ceil(self.steps / _SLICES), temperature)
            if self._run.over and terms.best < math.inf:
                break
        if terms.best == math.inf:
            return None
        return self._supply.plan(_tours_in(search), self._data.capacity)


def _tours_in(search: PlanSearch) -> list[SupplyTour]:
    m, tours = search.terms.depots, []
    following, parents = (column(search.best, f).tolist() for f in (Holder.next, Holder.parent))
    for truck in range(m, 2 * m):
        stops = [following[truck]]
        while stops[-1] != truck:
            stops.append(following[stops[-1]])
        tours += [(parents[truck] - 2 * m, tuple(stops[:-1]))] if stops[1:] else []
    return tours
