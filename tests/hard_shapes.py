"""Generators of instances that are packed full, or have very many depots or very few roads."""

import math
import random
from dataclasses import replace
from itertools import pairwise

from lrpbench.instances import Customer, Depot, Instance, Limits, Vehicle


def scattered(seed, demands, capacities, vehicle, **more):
    draw = random.Random(seed)

    def place():
        return round(draw.uniform(0, 1000), 2), round(draw.uniform(0, 1000), 2)

    depots = [
        Depot(f"D{j}", room, draw.randint(2000, 4000), *place())
        for j, room in enumerate(capacities)
    ]
    customers = [Customer(str(i), demand, *place()) for i, demand in enumerate(demands)]
    return Instance("scattered", depots, customers, vehicle=vehicle, **more)


def full_fleet(seed, vehicles=120):
    """Ten customers fill a vehicle to 99 %, and there is no other."""
    draw, demands = random.Random(seed), []
    for _ in range(vehicles):
        shifts = [draw.randint(0, 25) for _ in range(5)]
        demands += [99 + sign * shift for shift in shifts for sign in (1, -1)]
    limits = Limits(max_vehicles=vehicles)
    return scattered(seed, demands, [10**7] * 10, Vehicle(1000, 100), limits=limits)


def full_depots(seed, customers=1200, depots=20):
    """All depots together hold the demand exactly."""
    draw = random.Random(seed)
    demands = [draw.randint(100, 999) for _ in range(customers)]
    capacities = [sum(demands[j::depots]) for j in range(depots)]
    return scattered(seed, demands, capacities, Vehicle(5000, 100))


def many_depots(seed, count=2000):
    """Each depot fills one vehicle, and a tenth of them are needed."""
    draw = random.Random(seed)
    demands = [draw.randint(10, 20) for _ in range(count)]
    return scattered(seed, demands, [150] * count, Vehicle(150, 100))


def one_way(seed, customers=100, depots=5):
    """Routes of seven customers are planted, and each site has four more roads, all one-way."""
    draw = random.Random(seed)
    demands = [draw.randint(10, 20) for _ in range(customers)]
    plain = scattered(seed, demands, [10**6] * depots, Vehicle(150, 100))
    sites, order = range(depots + customers), draw.sample(range(customers), customers)
    roads = {(site, other) for site in sites for other in (site, *draw.sample(sites, 4))}
    for first in range(0, customers, 7):
        home = draw.randrange(depots)
        roads |= set(pairwise([home, *(depots + c for c in order[first : first + 7]), home]))
    places = [(site.x, site.y) for site in plain.sites]
    matrix = [
        [round(math.dist(places[a], places[b])) if (a, b) in roads else math.inf for b in sites]
        for a in sites
    ]
    return replace(plain, distance="matrix", matrix=matrix)
