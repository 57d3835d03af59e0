"""The arcs that a search tries: to a site's nearest ones, and to the nearest in each direction.

The latter bridge the gaps between clusters. Directions are told from costs alone: a site lies
behind a chosen one if it is much nearer to that than to the start.
"""

import numpy as np

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.compiled import as_int, entry, inline
from .. import constants


@entry
def list_options(cost: Floats, sites: Ints, starts: Ints, spare: Ints, found: Ints) -> None:
    """Fill a row of `found` for each of `starts`. Places that are left over hold the start."""
    for row in range(len(starts)):
        found[row, :] = starts[row]
        _nearest(cost[starts[row]], sites, starts[row], found[row, : constants.NEAREST_OPTIONS])
        _all_round(cost, sites, starts[row], spare, found[row, constants.NEAREST_OPTIONS :])


@inline
def _nearest(costs: Floats, sites: Ints, start: int, found: Ints) -> None:
    count, worst = 0, np.inf
    for site in sites:
        if costs[np.uint64(site)] < worst and site != start:
            place = min(count, len(found) - 1)
            while place and costs[found[place - 1]] > costs[site]:
                found[place], place = found[place - 1], place - 1
            found[place], count = site, min(count + 1, len(found))
            worst = costs[found[count - 1]] if count == len(found) else np.inf


@inline
def _all_round(cost: Floats, sites: Ints, start: int, spare: Ints, found: Ints) -> None:
    own, left, chosen = cost[start], len(sites), start
    for place in range(left):
        spare[place] = sites[place]
    for rank in range(len(found)):
        behind, kept, cheapest, last = cost[chosen], 0, np.inf, chosen
        for place in range(left):
            site = np.uint64(spare[place])
            away = own[site]
            # A site in the very same place lies in no direction.
            if behind[site] * constants.DIRECTION_SLACK >= away > 0 and spare[place] != last:
                spare[kept], kept = site, kept + 1
                if away < cheapest:
                    cheapest, chosen = away, as_int(site)
        if chosen == last:
            return
        found[rank], left = chosen, kept
