"""Ruin and recreate for the prize-collecting problem, with one vehicle at each depot."""

import random
from itertools import pairwise

from lrpbench.instances import Route


def solve(instance, cost_matrix, seed, iterations=300, ruin=0.3, boldness=2.0):
    """`ruin` is the share of customers taken out. `boldness` raises prizes for a while."""
    sites, cost, draw = instance.sites, cost_matrix.tolist(), random.Random(seed)
    depots, customers = range(len(instance.depots)), range(len(instance.depots), len(sites))
    prize = {k: sites[k].extra["prize"] for k in customers}

    def total(tours):
        used = [tour for tour in tours if len(tour) > 2]
        driving = sum(cost[a][b] for tour in used for a, b in pairwise(tour))
        won = sum(prize[k] for tour in used for k in tour[1:-1])
        return driving + sum(sites[tour[0]].opening_cost for tour in used) - won

    def insert(k, tours, worth):
        places = [
            (cost[a][k] + cost[k][b] - cost[a][b], place, tour)
            for tour in tours
            if sum(sites[c].demand for c in [k, *tour[1:-1]]) <= sites[tour[0]].capacity
            for place, (a, b) in enumerate(pairwise(tour), 1)
        ]
        if places and min(places)[0] < worth:
            _, place, tour = min(places)
            tour.insert(place, k)

    best = [[depot, depot] for depot in depots]
    for _ in range(iterations):
        toggled = draw.choice(depots) if draw.random() < 0.5 else None
        tours = [
            [tour[0], *(k for k in tour[1:-1] if draw.random() > ruin), tour[0]]
            for tour in best
            if (len(tour) > 2) != (tour[0] == toggled)
        ]
        out = [k for k in customers if not any(k in tour for tour in tours)]
        for k in draw.sample(out, len(out)):
            insert(k, tours, prize[k] * draw.uniform(1, boldness))
        if total(tours) < total(best):
            kept = {tour[0]: tour for tour in tours}
            best = [kept.get(depot, [depot, depot]) for depot in depots]
    return [Route(sites[t[0]].id, [sites[k].id for k in t[1:-1]]) for t in best if len(t) > 2]
