"""What a search knows of the further rules.

Its own costs are those of the cheapest vehicle at the types' mean rates. A route's vehicle type and
its depot add to them.
"""

from typing import NamedTuple

import numpy as np

from .....instances.values.arrays import Ints
from .....runtime.kernels.by_reference import by_reference
from .....runtime.kernels.records import Record, Records, column
from ....giant_tour import NOWHERE
from .segments import StoredSegment
from .tables import InForce, RuleTables, VehicleTerms


class RouteState(Record):
    vehicle: int  # its type
    capacity: int
    quoted_at: int  # the last customer that has asked for the next three
    quoted_type: int
    quoted_rate: float
    charge: float
    warp: float  # this and the next three are its `Worth`, as it stands in the totals
    overlength: float
    misfit: float
    cost: float
    travel: float  # this and the next five are its `Way`
    length: float
    drive: float
    service: float
    duration: float
    lateness: float
    counted: int  # one more than the type among whose routes it is counted, or 0
    touched_at: int  # the last perturbation that has changed it
    changed: int  # the customer from whom its segments are stale; its head if all are
    stale: bool
    pace: float  # its type's
    reloaded: float  # 1 if it follows another trip of its vehicle
    other_length: float  # of that vehicle's other trips


class Trip(Record):
    """A route's place in its vehicle's day. Every trip's `Worth` has the day's warp and length."""

    earlier: int  # this and the next are heads, or NOWHERE
    later: int
    trips: int  # of the day
    release: float
    merged_at: int  # the last perturbation that has changed its segments
    booked: bool  # whether its day is up to date, while routes are settled
    quoted_earlier: int  # between which two an empty route would go
    quoted_later: int


# Of a trip's segments: itself from depot to depot, and its vehicle's day before and after it.
OWN, EARLIER, LATER = range(3)


class Breaches(Record):
    """Over all routes. The counts of routes tell exactly when a sum is 0."""

    warp: float
    overlength: float
    misfit: float
    late_routes: int
    long_routes: int
    misfit_routes: int
    surplus: int  # routes beyond the numbers of their types


class Tally(Record):
    """It follows the solution also through an undo, and so needs no copy."""

    spare: int  # vehicles that run no route
    depots: int  # the counted ones that are open
    barred_stops: int  # at depots without vehicles
    days: int  # vehicles in use, where they reload
    quotes: int  # customers that have asked for them
    touched: int  # this and the next count the entries in use of a scratch array
    stale: int


@by_reference
class Rich(NamedTuple):
    tables: RuleTables
    rules: InForce
    vehicle: Records[VehicleTerms]
    route: Records[RouteState]  # by head
    # Of the arc that leaves each node: the route up to the node, and the rest of it. A head's
    # `before` and the last node's `after` are the depot alone.
    before: Records[StoredSegment]
    after: Records[StoredSegment]
    cargo: Ints  # a row for each node, as in `RuleTables.cargo`; then one for trials, and one of 0
    breaches: Breaches
    marked: Breaches  # as they were before the current perturbation
    tally: Tally
    touched: Ints  # the heads that the current perturbation has changed
    saved: Records[RouteState]  # this and the next hold them as they were
    saved_cargo: Ints
    stale: Ints  # the heads whose `Worth` is out of date
    trip: Records[Trip]  # this and the next three are empty unless there are `days`
    saved_trip: Records[Trip]
    span: Records[StoredSegment]  # three for each head
    saved_span: Records[StoredSegment]
    depot_days: Ints
    shared_load: Ints  # of each room in `RuleTables.shared`


def new_rich(
    tables: RuleTables, rules: InForce, vehicles: Records[VehicleTerms], sites: Ints
) -> Rich:
    """`sites` has the site of each node."""
    nodes, (n, columns) = len(sites), tables.cargo.shape
    routes, cargo = RouteState.zeros(nodes), np.zeros((nodes + 2, columns), np.int64)
    column(routes, RouteState.capacity)[:], cargo[:n] = vehicles[0].capacity, tables.cargo
    column(routes, RouteState.pace)[:], trips = vehicles[0].pace, Trip.zeros(nodes * rules.days)
    column(trips, Trip.earlier)[:] = column(trips, Trip.later)[:] = NOWHERE
    timed = sites if rules.windows else sites[:0]
    tally = Tally.zero()
    tally.spare = column(vehicles, VehicleTerms.most).sum()
    return Rich(
        tables,
        rules,
        vehicles,
        routes,
        tables.window[timed],  # type: ignore[call-overload]
        tables.window[timed],  # type: ignore[call-overload]
        cargo,
        Breaches.zero(),
        Breaches.zero(),
        tally,
        np.zeros(nodes, np.int64),
        RouteState.zeros(nodes),
        np.zeros((nodes, columns), np.int64),
        np.zeros(nodes, np.int64),
        trips,
        Trip.zeros(len(trips)),
        StoredSegment.zeros(3 * len(trips)),
        StoredSegment.zeros(3 * len(trips)),
        np.zeros(len(tables.depot), np.int64),
        np.zeros(len(tables.shared), np.int64),
    )
