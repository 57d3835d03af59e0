"""Where each penalty begins, and between which prices it may move."""

from typing import cast

from .. import constants
from ..geometry import Geometry
from .penalties import COUNT, DEPOT_LOAD, LENGTH, LOAD, MISFIT, SURPLUS, TIME, Penalty
from .records import Search


def reset_penalties(
    search: Search, geometry: Geometry, soft: bool, edge: float, cost: float
) -> None:
    """`edge` is the cost of a short one. Unless `soft`, no overload is worth its price."""
    data, fixed = geometry.data, [vehicle.fixed_cost for vehicle in geometry.data.types]
    whole_cost = cost + data.opening_cost.sum() + edge + (max(fixed) - min(fixed))
    most = constants.MOST_PENALTY * whole_cost
    unit = edge / geometry.mean_demand if soft else most
    least, usual = constants.LEAST_PENALTY * unit, constants.FIRST_PENALTY * unit
    ranges = dict.fromkeys((LOAD, DEPOT_LOAD), (least, usual, most))
    if search.rich is not None:
        finest = most / constants.LEAST_EXCESS
        least, usual = least * geometry.mean_demand, usual * geometry.mean_demand
        ranges[MISFIT] = least, usual, max(usual, finest)
        ranges[SURPLUS] = (constants.SURPLUS_PENALTY * whole_cost,) * 3
        ranges[COUNT] = (
            constants.LEAST_COUNT_PENALTY * edge,
            whole_cost,
            constants.MOST_COUNT_PENALTY * most,
        )
        excess = edge * (1 if soft or data.windows else constants.HARD_EXCESS_PENALTY)
        least = constants.LEAST_EXCESS_PENALTY * excess
        usual = constants.FIRST_EXCESS_PENALTY * excess
        for rule, leg in ((TIME, geometry.edge_time), (LENGTH, geometry.edge_length)):
            ranges[rule] = least / leg, usual / leg, max(usual, finest) / leg
    for rule, (least, usual, most) in ranges.items():
        # All fields at once, since this is done for every child.
        search.penalty[rule] = cast(Penalty, (usual, least, most, usual))
    search.penalties.depot_grace = search.penalties.spread = 0.0
