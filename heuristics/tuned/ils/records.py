"""The state of one local search: a record for each concern, and its scratch arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.by_reference import by_reference
from ....runtime.kernels.records import Record, Records, column
from ....runtime.problem_data.data import ProblemData
from ...giant_tour import NOWHERE
from ...random_numbers import Stream
from .. import constants
from .penalties import RULES, Penalty
from .rich.state import Rich, new_rich
from .rich.tables import RuleTables, rules_in_force, vehicle_terms


class ListNode(Record):
    """A customer, or the head of a route. A route is a circular list through its head."""

    next: int
    prev: int
    route: int  # the head of its route; NOWHERE while a customer is removed
    site: int  # its row of the cost matrix
    load: int  # a customer's demand, or a route's load
    stops: int  # of a route
    ruined_at: int  # the last perturbation that took a string from a route
    arc: float  # the cost of going on to `next`


class DepotState(Record):
    """It owns the route heads from `first` to `end`, of which those before `top` have been used."""

    capacity: int
    load: int
    stops: int
    first: int
    top: int
    end: int
    key: int  # 63 random bits
    opening_cost: float


class VehicleState(Record):
    capacity: int  # the largest
    per_load: float  # one over the capacity
    cost: float


class Totals(Record):
    """The sums of the current solution."""

    cost: float
    routes: int
    vehicle_excess: int
    depot_excess: int
    spread: float  # over all routes; the lower, the more their free room is gathered in a few
    room: int  # the open depots' capacity, less all the demand
    depots_key: int  # the open depots' keys, combined by exclusive or


class Penalties(Record):
    """Those that are not simply a `Penalty`."""

    depot_grace: float  # the overload of depots up to which their penalty does not rise
    spread: float  # for a unit of `Totals.spread`
    ceiling: float  # for a forbidden arc; infinite if the instance has none
    lowest_ceiling: float
    no_road: float


class Mix(Record):
    """Which perturbations are drawn, and how large they are."""

    neighbours: int  # beside which a customer may be reinserted
    partners: int  # and to which it may be joined
    mean_removed: float
    route_moves: float  # this and the next seven are chances
    exchanges: float  # cross-exchange or SWAP*
    swaps: float  # that an exchange is SWAP*
    type_moves: float
    trip_moves: float
    downsizing: float  # that ruined routes change their types before the repair
    depot_moves: float
    rebalancing: float
    overloaded_share: float  # of the time, at which each penalty aims
    depots_fixed: bool
    keeps_order: bool  # whether no move turns or rotates stops, as under time windows


class Counters(Record):
    clock: int  # perturbations so far
    centre: int  # the customer around whom a large instance is being perturbed
    logged: int  # this and the next three count the entries in use of a scratch array
    removed: int
    gaps: int
    focus: int


class Best(Record):
    """The best feasible solution of this search, whose routes are in `Search.best_tour`."""

    cost: float
    length: int
    saved_at: int
    penalised_cost: float  # the lowest cost on the first depots, if overloads are paid for
    first_depots_key: int


class Change(Record):
    """An entry of the undo log: a removal from behind `place`, or an insertion if NOWHERE."""

    customer: int
    place: int
    arc: float  # this and the next are the arcs from the place and the customer, as they were
    own_arc: float


class Transfer(Record):
    """A customer who could change depot."""

    customer: int
    target: int
    shift: int  # how much it would relieve the overloaded depot
    cost: float
    trail: int  # this field and the next hold the subset on trial and the best, as positions
    chosen: int


@by_reference
class Search(NamedTuple):
    node: Records[ListNode]
    depot: Records[DepotState]
    vehicle: VehicleState
    totals: Totals
    marked: Totals  # as they were before the current perturbation
    penalty: Records[Penalty]  # of each rule
    penalties: Penalties
    mix: Mix
    counters: Counters
    best: Best
    cost: Floats
    cost_to: Floats  # the transpose: all that an insertion reads lies in its customer's two rows
    near: NDArray[np.int32]  # each customer's nearest customers, itself first
    nearest_depots: NDArray[np.int32]  # each customer's nearest usable depots
    depots_around: NDArray[np.int32]  # and its nearest of all
    log: Records[Change]
    removed: Ints  # the customers that the current perturbation has taken out
    gaps: Ints  # the nodes behind which they were
    focus: Ints  # the customers near whom to perturb; if there are none, anywhere
    best_tour: Ints
    transfers: Records[Transfer]
    random: Stream
    rich: Rich | None


def new_search(
    data: ProblemData,
    near: NDArray[np.int32],
    depots_around: NDArray[np.int32],
    tables: RuleTables | None,
    routes_per_depot: int = 0,
) -> Search:
    n, slots, vehicle = data.n, _route_slots(data, routes_per_depot), VehicleState.zero()
    vehicle.capacity, vehicle.cost = data.vehicle_capacity, data.vehicle_cost
    vehicle.per_load = 1 / max(1, vehicle.capacity)
    steps = 6 * n + 4  # no perturbation takes a customer out and in more than three times
    nodes, totals = _nodes(data, slots), Totals.zero()
    totals.room = -data.total_demand
    return Search(
        node=nodes,
        depot=_depots(data, slots),
        vehicle=vehicle,
        totals=totals,
        marked=Totals.zero(),
        penalty=Penalty.zeros(len(RULES)),
        penalties=Penalties.zero(),
        mix=Mix.zero(),
        counters=Counters.zero(),
        best=Best.zero(),
        cost=data.cost,
        cost_to=data.cost if data.symmetric else data.cost.T.copy(),
        near=near,
        nearest_depots=np.zeros((n, 2), np.int32),
        depots_around=depots_around,
        log=Change.zeros(steps),
        removed=np.zeros(steps, np.int64),
        gaps=np.zeros(steps, np.int64),
        focus=np.zeros(n, np.int64),
        best_tour=np.zeros(2 * n, np.int64),
        transfers=Transfer.zeros(constants.MOST_TRANSFERS),
        random=np.zeros(1, np.uint64),
        rich=tables
        and new_rich(
            tables, rules_in_force(data), vehicle_terms(data), column(nodes, ListNode.site)
        ),
    )


def _route_slots(data: ProblemData, at_least: int) -> Ints:
    """In a good solution no two routes of a depot are half empty, unless they cannot be joined.

    A depot without vehicles has a slot too, whose use is penalised.
    """
    half_full = 2 * (data.capacity // max(1, data.vehicle_capacity))
    unsure = data.rules.limits_routes or data.rules.typed
    enough = data.n if unsure else half_full + max(constants.SPARE_ROUTES, at_least)
    return np.asarray(np.minimum(data.rules.vehicles, enough).clip(1))


def _nodes(data: ProblemData, slots: Ints) -> Records[ListNode]:
    n, nodes = data.n, ListNode.zeros(data.n + slots.sum())
    for link in (ListNode.next, ListNode.prev, ListNode.route):
        column(nodes, link)[:] = np.arange(len(nodes))
    column(nodes, ListNode.site)[:] = np.r_[np.arange(n), n + np.repeat(np.arange(data.m), slots)]
    column(nodes, ListNode.load)[:n], column(nodes, ListNode.route)[:n] = data.demand, NOWHERE
    return nodes


def _depots(data: ProblemData, slots: Ints) -> Records[DepotState]:
    depots, ends = DepotState.zeros(data.m), data.n + np.cumsum(slots)
    column(depots, DepotState.capacity)[:] = data.capacity
    column(depots, DepotState.opening_cost)[:] = data.opening_cost
    column(depots, DepotState.first)[:] = column(depots, DepotState.top)[:] = ends - slots
    column(depots, DepotState.end)[:] = ends
    column(depots, DepotState.key)[:] = np.random.default_rng(0).integers(2**63, size=data.m)
    return depots
