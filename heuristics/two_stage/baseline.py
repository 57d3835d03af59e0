"""A facility location MILP, then routing by PyVRP.

To be fair to it, the MILP prices an assignment as its share of a full vehicle's round trip, and
PyVRP may afterwards move customers between the open depots.
"""

from ...instances.values.arrays import Ints
from ...runtime.parameters import Parameters
from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Outcome, Run
from ..packing import depots_in, pack
from ..roads import Roads, best_of
from ..vehicle_choice import at_mean_rates
from .location import assignment
from .routing import mixed_routing, routings


def solve(data: ProblemData, _: Parameters, run: Run) -> Outcome:
    run = run.limited_for(data.n)
    packed = pack(data)
    roads = Roads.of(at_mean_rates(data))
    depot_of = assignment(roads, run.for_at_most(0.4 * run.remaining))
    if depot_of is not None and _overloads(data, depot_of):
        depot_of = None
    if depot_of is None and packed:
        depot_of = depots_in(packed, data.n)
    found = [data.tours(run.start)] if run.start else []
    if depot_of is not None and data.rules.typed:
        found += filter(None, [mixed_routing(roads, depot_of, run)])
    elif depot_of is not None:
        found += routings(roads, depot_of, run)
    return best_of(data, found)


def _overloads(data: ProblemData, depot_of: Ints) -> bool:
    """The MILP's solver overlooks what lies within its tolerances."""
    return any(data.demand[depot_of == j].sum() > room for j, room in enumerate(data.capacity))
