"""The middle tier: 13 to 25 customers, where a search must cut, fix, enumerate and branch.

No search gets the heuristic's start, which is mostly the optimum and would hide its loss. It starts
with nothing, or with a solution just above the optimum, whose small gap lets it throw most away.
"""

import contextlib
import itertools
import math
import random
from dataclasses import replace
from unittest.mock import patch

from audit import listing
from audit.parts import watching
from audit.trials import Trial, cramped, stopped_after
from limited import UNIX, leg, leg_time, length, on_a_later_clock
from lrpbench.benchmark import solve
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.instances import Customer, Depot, Instance, Limits, Route, Solution, Vehicle, check
from lrpbench.models.branch_price import constants
from lrpbench.models.branch_price.tree import branching
from mixed import price, with_random_fleet

METHODS = ("branch-price", "branch-cut", "trip-price", "milp-tight", "dp")
CAPPED = "branch-price/capped"  # it is stopped early, and need not end in a proof
_MOST_GROUPS = 4000  # of customers that fit one vehicle, so that all routes can be listed
_CAPPED_LOOKS = 1500  # at the clock


def middle_instance(seed):
    draw = random.Random(f"middle {seed}")
    mixed = seed % 5 in (2, 4)  # each vehicle type lists the routes again
    n, m = draw.randint(13, 17 if mixed else 25), draw.choice([2, 3, 3, 4, 4])
    fleet = n > 18 or draw.random() < 0.75
    m, demands = m if fleet else 5, _demands(draw, n)
    for stops in itertools.count(draw.choice([-5, -4, -4, -3]) if fleet else -6):
        instance = _with_costs(_with_capacities(draw, demands, m, -stops, fleet), draw)
        if listing.groups_by_size(instance, _MOST_GROUPS // 3 if mixed else _MOST_GROUPS):
            instance = replace(_with_limits(instance, draw), name=f"middle-{seed}")
            instance = _with_windows(instance, draw) if seed % 3 == 1 else instance
            return with_random_fleet(instance, draw) if mixed else instance


def _demands(draw, n):
    """Whole, decimal or computed; some are 0, or too small for the unit of load."""
    kind = draw.choice(
        [
            lambda: draw.randint(3, 9),
            lambda: draw.randint(300, 900),
            lambda: draw.randint(3, 9) * 0.1,
            lambda: draw.randint(3, 9) * 4000 / 3,
            lambda: draw.uniform(3, 9) * 1000,
        ]
    )
    demands = [kind() for _ in range(n)]
    demands[0] = draw.choice([demands[0], demands[0], 0, demands[0] * 1e-5 / 3])
    return demands


def _with_capacities(draw, demands, m, stops, fleet):
    """A vehicle holds exactly some `stops` customers, and some depots exactly their nearest."""
    n, total = len(demands), sum(demands)
    customers = [Customer(f"c{i}", d, *_place(draw)) for i, d in enumerate(demands)]
    room, share, depots = sum(draw.sample(demands[1:], stops)), draw.uniform(1.15, 2.6) / m, []
    for j in range(m):
        place = _place(draw)
        near = sorted(customers, key=lambda c, place=place: math.dist(place, (c.x, c.y)))
        exact = sum(c.demand for c in near[: math.ceil(n * share) if fleet else stops])
        usual = total * share * draw.uniform(0.9, 1.3) if fleet else room
        capacity = draw.choice([exact, exact, exact * (1 - 1e-9), usual])
        depots.append(
            Depot(f"D{j}", capacity, draw.choice([10, 40, 90]) + draw.randint(0, 20), *place)
        )
    if 0 < demands[0] < 1e-3 * demands[1]:
        depots.append(Depot("kiosk", demands[0], 0, customers[0].x, customers[0].y))
    vehicle = Vehicle(room, draw.choice([0, 10, 60])) if fleet else None
    return Instance("middle", depots, customers, vehicle=vehicle)


def _place(draw):
    return draw.randint(0, 99), draw.randint(0, 99)


def _with_costs(instance, draw):
    """The plane, or whole numbers that are not metric, on one-way or missing roads."""
    kind, nodes = (
        draw.choice(["plane", "plane", "symmetric", "one-way"]),
        range(len(instance.sites)),
    )
    if kind == "plane":
        return instance
    noise, missing = draw.choice([5, 40, 200]), draw.choice([0, 0, 0.15])
    matrix = [
        [
            math.inf
            if draw.random() < missing
            else round(leg(instance, a, b)) + draw.randint(0, noise)
            for b in nodes
        ]
        for a in nodes
    ]
    if kind == "symmetric":
        matrix = [[matrix[min(a, b)][max(a, b)] for b in nodes] for a in nodes]
    return replace(instance, distance="matrix", matrix=matrix)


def _with_limits(instance, draw):
    if instance.vehicle and draw.random() < 0.45:
        instance = _with_route_limits(instance, draw)
    if draw.random() < 0.25:
        instance = _with_counts(instance, draw)
    return instance


def _with_route_limits(instance, draw):
    """A little more than the farthest customer needs, or exactly that."""
    depots, n = range(len(instance.depots)), len(instance.customers)
    trips = [min(length(instance, j, [i]) for j in depots) for i in range(n)]
    longest = max(t for t in trips if t < math.inf) * draw.choice([1, 1.15, 1.3, 1.5])
    if draw.random() < 0.4:
        return replace(instance, limits=Limits(max_route_length=longest))
    speed = draw.choice([1, 0.3, 40])
    times = [draw.uniform(0, 0.3 * longest) / speed for _ in range(n)]
    customers = [replace(c, service_time=t) for c, t in zip(instance.customers, times, strict=True)]
    limits = Limits(draw.choice([None, longest]), longest / speed + max(times), speed)
    return replace(instance, customers=customers, limits=limits)


def _with_counts(instance, draw):
    m, total = len(instance.depots), sum(customer.demand for customer in instance.customers)
    routes = math.ceil(total / instance.vehicle.capacity) if instance.vehicle else m
    routes += 3 * bool(instance.features - {"fleet", "missing roads"})
    name, value = draw.choice(
        [("max_vehicles", routes), ("min_depots", m), ("max_depots", max(2, m - 1))]
    )
    first, second, *others = instance.depots
    first = replace(first, max_vehicles=draw.choice([None, 1 + routes // 3]))
    depots = [first, replace(second, must_open=draw.random() < 0.3), *others]
    return replace(instance, depots=depots, limits=replace(instance.limits, **{name: value}))


def _with_windows(instance, draw):
    """Narrow, wide or one-sided, on times that may have nothing to do with the distances."""
    m, nodes, speed = len(instance.depots), range(len(instance.sites)), instance.limits.speed
    if draw.random() < 0.5:
        spread = draw.choice([(0.8, 1.3), (0.2, 2.5)])
        times = [[leg_time(instance, a, b) * draw.uniform(*spread) for b in nodes] for a in nodes]
        instance = replace(instance, time_matrix=times)
    day, share = 700 / speed, draw.choice([0.05, 0.2, 0.6] if instance.vehicle else [0.4, 0.7])

    def with_window(k, customer):
        way = min(min(leg_time(instance, j, k) for j in range(m)), day / 3)
        centre, half = draw.uniform(way, day - way), share * day * draw.random()
        ends = (draw.choice([end] * 5 + [None]) for end in (max(0, centre - half), centre + half))
        service = customer.service_time or draw.choice([0, 10, 30]) / speed
        return replace(customer, service_time=service, earliest=next(ends), latest=next(ends))

    customers = [with_window(k, customer) for k, customer in enumerate(instance.customers, m)]
    closing = draw.choice([None, 1.2 * day, 1.2 * day])
    depots = [
        replace(d, earliest=draw.choice([0, day / 20]), latest=closing) for d in instance.depots
    ]
    longest = draw.choice([None, None, 0.45 * day, 0.7 * day]) if instance.vehicle else None
    limits = replace(instance.limits, max_route_duration=longest)
    instance = replace(instance, depots=depots, customers=customers, limits=limits)
    return on_a_later_clock(instance, draw.choice([0, UNIX]))


def as_solution(instance, routes):
    depots, customers = instance.depots, instance.customers
    return Solution(
        [Route(depots[j].id, [customers[i].id for i in s], t and t.id) for j, s, t in routes if s]
    )


def slightly_worse(instance, routes, optimum):
    """The cheapest solution above the optimum that one move or swap of customers gives."""

    def travel(changed):
        return sum(price(instance, kind, j, stops) for j, stops, kind in changed if stops)

    lowest = travel(routes)
    near = sorted(
        ((extra, other) for other in _neighbours(routes) if (extra := travel(other) - lowest) > 0),
        key=lambda pair: pair[0],
    )
    for _, other in near:
        verdict = check(instance, solution := as_solution(instance, other))
        if verdict.ok and verdict.cost > optimum * (1 + 1e-5):
            return solution
    return None


def _neighbours(routes):
    places = [(r, k) for r, (_, stops, _) in enumerate(routes) for k in range(len(stops))]
    for (r, k), (other, place) in itertools.permutations(places, 2):
        moved, swapped = ([(j, list(stops), t) for j, stops, t in routes] for _ in range(2))
        moved[other][1].insert(place, moved[r][1].pop(k))
        swapped[r][1][k], swapped[other][1][place] = routes[other][1][place], routes[r][1][k]
        yield from (moved, swapped)


def with_truth(seed):
    """The rare instance that the listing cannot decide gives way to another."""
    for instance in map(middle_instance, itertools.count(seed, 10**7)):
        with contextlib.suppress(listing.UndecidedError):
            return instance, *listing.optimum(instance)


def trials(seed, methods=METHODS, time_limit=None):
    instance, truth, routes = with_truth(seed)
    near = None
    if truth is not None:
        verdict = check(instance, as_solution(instance, routes))
        assert verdict.ok and math.isclose(verdict.cost, truth), (seed, verdict)
        near = slightly_worse(instance, routes, truth)
    found = []
    for name, start, circumstances in _runs(seed, instance, near):
        method = name.partition("/")[0]
        if method in methods and not BUILTIN[method].lacks(instance):
            BUILTIN[method].warm_up(instance)
            cold = {} if method == "dp" else {"warm_start": False}
            with circumstances, watching() as parts:
                result = solve(instance, method, settings=cold, start=start, time_limit=time_limit)
            found.append(Trial.of(seed, name, result, truth, parts))
    return found


def _runs(seed, instance, near):
    """The other methods take seconds at this size, so they get some of the smaller instances."""
    n, usual, either = len(instance.customers), contextlib.nullcontext(), near if seed % 2 else None
    yield "branch-price/near", near, usual
    yield "branch-price/cold", None, usual
    yield "branch-price/cramped", either, cramped(seed)
    yield "branch-price/few-routes", either, _few_routes()
    yield CAPPED, near, _capped(seed)
    if n <= 16:
        yield "trip-price", either, usual
        yield "dp", None, usual
    if n <= 14:
        yield "branch-cut", either, usual
    if n == 13 and seed % 2:
        yield "milp-tight", near, usual


@contextlib.contextmanager
def _capped(seed):
    """So few labels that some labellings overflow, and a clock that counts how often it is read."""
    labels = random.Random(seed).choice([10, 20, 40])
    with patch.object(constants, "MOST_LABELS_AT_A_VERTEX", labels), stopped_after(_CAPPED_LOOKS):
        yield


@contextlib.contextmanager
def _few_routes():
    """The master drops routes, as a large one does, and the rarest kind of branch is taken."""
    strongest = branching.strongest

    def last(master, branches, gap):
        return strongest(master, [b for b in branches if branching.splits(master, b)][-1:], gap)

    settings = {"KEPT_ROUTES": 1, "ROUTES_OF_A_ROW": 0, "NEW_ROUTES": 10, "MOST_POOL": -1}
    settings |= {"MIP_ROUTES": 0, "PATIENCE": 1, "EARLY_BRANCH_GAIN": 2}
    with patch.multiple(constants, **settings), patch.object(branching, "strongest", last):
        yield
