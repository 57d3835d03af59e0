"""Random limits and windows that bind, and a route's length and duration by the manual's words."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise, permutations

from lrpbench.instances import Depot, Limits

ROOM, LOAD_ROOM = 1 + 1e-9, 1 + Fraction(1, 10**12)  # as the manual states them
TIME_ROOM = 1 + Fraction(1, 10**9)
UNIX = 1_700_000_000


def leg(instance, a, b):
    if instance.matrix is not None:
        return float(instance.matrix[a][b])
    one, other = instance.sites[a], instance.sites[b]
    return math.dist((one.x, one.y), (other.x, other.y))


def length(instance, depot, order):
    path = [depot, *(len(instance.depots) + i for i in order), depot]
    return math.fsum(leg(instance, a, b) for a, b in pairwise(path))


def leg_time(instance, a, b):
    if instance.time_matrix is None:
        return leg(instance, a, b) / instance.limits.speed
    return float(instance.time_matrix[a][b])


def window(site):
    """In fractions, and with False for no end."""
    return moment(site.earliest or 0, -1), site.latest is not None and moment(site.latest, 1)


@cache
def moment(time, outwards):
    """A time of over 15 digits is not quite sure."""
    computed = float(f"{time:.15g}") != time
    return Fraction(str(time)) * (1 + Fraction(outwards * computed, 10**15))


def duration(instance, depot, order):
    """The shortest over all departures, or infinity if the route is late whenever it leaves.

    The best departure is the depot's opening, or one that reaches some stop, without waiting, just
    as its window opens or closes. Each is tried, in exact fractions. It drives and serves as much
    quicker as the tolerance allows.
    """
    path = [depot, *(len(instance.depots) + i for i in order), depot]
    sites = [instance.sites[k] for k in path]
    times = [leg_time(instance, a, b) for a, b in pairwise(path)]
    if math.inf in times:
        return math.inf
    services = [getattr(site, "service_time", 0) for site in sites[:-1]]
    steps = [(Fraction(t) + Fraction(s)) / TIME_ROOM for t, s in zip(times, services, strict=True)]
    return shortest_time(steps, [window(site) for site in sites])


def shortest_time(steps, ends):
    """`ends` has the window of the start, and of each step's end."""

    def lasts(departure):
        clock = departure
        for step, (earliest, latest) in zip(steps, ends[1:], strict=True):
            clock = max(clock + step, earliest)
            if latest is not False and clock > latest:
                return math.inf
        return clock - departure

    opening, busy = ends[0][0], accumulate(steps)
    if not any(map(any, ends)) or lasts(opening) == math.inf:
        return float(lasts(opening))
    reached = zip(busy, ends[1:], strict=True)
    tried = {Fraction(end) - so_far for so_far, own in reached for end in own}
    return float(min(lasts(departure) for departure in {opening, *tried} if departure >= opening))


def with_random_windows(instance, draw):
    """Windows near, or exactly at, the times of some random routes. Times may be anything."""
    m, n, nodes = len(instance.depots), len(instance.customers), range(len(instance.sites))
    legs = [x for a in nodes for b in nodes if 0 < (x := leg_time(instance, a, b)) < 1e13]
    unit = min(1e12, draw.choice(legs or [1.0]))
    if draw.random() < 0.5:
        times = [[unit * draw.choice([0, 1, 1, 3, draw.random()]) for _ in nodes] for _ in nodes]
        instance = replace(instance, time_matrix=times)
    depots = [replace(d, earliest=draw.choice([None, 0, unit])) for d in instance.depots]
    customers, clock, place, longest = list(instance.customers), None, 0, 0
    for i in draw.sample(range(n), n):
        if clock is None or draw.random() < 0.4:
            place = draw.randrange(m)
            clock = (depots[place].earliest or 0) + draw.choice([0, 0, 2 * unit])
        clock += min(leg_time(instance, place, m + i), 30 * unit) + draw.choice([0, 0, unit])
        before, after = (draw.choice([None, 0, 0, unit, 3 * unit * draw.random()]) for _ in "ab")
        earliest = None if before is None else max(0, clock - before)
        latest = None if after is None else (clock + after) * draw.choice([1] * 9 + [1 - 1e-6])
        service = draw.choice([0, unit / 3])
        earliest = earliest and min(earliest, clock if latest is None else latest)
        customers[i] = replace(customers[i], earliest=earliest, latest=latest, service_time=service)
        clock, place, longest = clock + service, m + i, max(longest, clock + service)
    closing = [None, None, longest + unit, 2 * longest + 9 * unit]
    depots = [replace(d, earliest=d.earliest or 0, latest=draw.choice(closing)) for d in depots]
    instance = replace(instance, depots=depots, customers=customers)
    order = sorted(draw.sample(range(n), min(n, 2)), key=lambda i: customers[i].earliest or 0)
    sample = duration(instance, draw.randrange(m), order) * ROOM * draw.choice([1, 1, 1.3, 2])
    day = sample if sample < 1e14 and draw.random() < 0.6 else None
    return replace(instance, limits=replace(instance.limits, max_route_duration=day))


def on_a_later_clock(instance, by, depots_too=True):
    """Every window moves by a whole number. A depot that does not move opens long before all."""

    def later(site):
        ends = {name: getattr(site, name) for name in ("earliest", "latest")}
        ends = {k: float(Fraction(str(end)) + by) for k, end in ends.items() if end is not None}
        if isinstance(site, Depot):
            ends["earliest"] = ends.get("earliest", by) if depots_too else None
        return replace(site, **ends)

    depots, customers = (list(map(later, own)) for own in (instance.depots, instance.customers))
    return replace(instance, depots=depots, customers=customers)


def with_times_of_all_sizes(instance, draw):
    """Tenths beside millions, on a clock that may start late.

    Its windows close exactly as some random routes arrive, or a tenth before or after.
    """
    m, n, nodes = len(instance.depots), len(instance.customers), range(len(instance.sites))
    long, hurried = 10 ** draw.randint(5, 11), draw.random() < 0.5

    def tenths(rarely):
        return Fraction(draw.randint(0, 9), 10) + long * (draw.random() < rarely)

    times = [[tenths(0.05 * (not hurried)) for _ in nodes] for _ in nodes]
    customers, clock, place = list(instance.customers), None, 0
    for i in draw.sample(range(n), n):
        if clock is None:
            place, clock = draw.randrange(m), 0
        # A hurried route never waits, and its one long service comes last.
        last = draw.random() < 0.4
        clock += times[place][m + i] + (0 if hurried else draw.choice([0, 0, tenths(0.3)]))
        service = tenths(last if hurried else 0.3)
        latest = max(0, clock + Fraction(draw.choice([0] * (4 + 20 * hurried) + [1, -1]), 10))
        ends = draw.choice([None, min(clock, latest)]), draw.choice([None, *[latest] * 5])
        earliest, latest = (end and float(end) for end in ends)
        customers[i] = replace(
            customers[i], earliest=earliest, latest=latest, service_time=float(service)
        )
        clock, place = None if last else clock + service, m + i
    depots = [replace(d, earliest=0, latest=draw.choice([None, 1e14])) for d in instance.depots]
    days = [None, None, long + 2.5, None if hurried else 2.5]
    limits = replace(instance.limits, max_route_duration=draw.choice(days))
    matrix = [list(map(float, row)) for row in times]
    timed = replace(instance, depots=depots, customers=customers, limits=limits, time_matrix=matrix)
    return on_a_later_clock(timed, draw.choice([0, UNIX, 1000 * UNIX]), draw.random() < 0.7)


def with_random_limits(instance, draw):
    """Each limit is near to what some random split of the customers needs, or exactly that."""
    m, n = len(instance.depots), len(instance.customers)
    group = draw.sample(range(n), draw.randint(1, min(n, 4)))
    sample = min(length(instance, draw.randrange(m), order) for order in permutations(group))
    sample = sample if sample < 1e14 else draw.choice([10, 1e14])
    speed, unit = draw.choice([1, 1, 0.3, 40]), sample / 4
    times = [draw.choice([0, unit, unit * draw.random()]) / speed for _ in range(n)]

    def perhaps(value, chance=0.35):
        return value if draw.random() < chance else None

    def near(value):
        return min(1e15, value * draw.choice([1, 1, 1 - 1e-6, 1.2, 1.7]))

    least, most = sorted([draw.randint(1, m), draw.randint(1, m)])
    limits = Limits(
        perhaps(near(sample)),
        perhaps(near(sample / speed + sum(times[i] for i in group))),
        speed,
        perhaps(draw.randint(1 + n // 3, n)),
        perhaps(least),
        perhaps(most),
    )
    depots = [
        replace(
            d,
            max_vehicles=perhaps(draw.choice([0, 1, 1, 2, 3]), 0.25),
            must_open=draw.random() < 0.15,
        )
        for d in instance.depots
    ]
    customers = [replace(c, service_time=t) for c, t in zip(instance.customers, times, strict=True)]
    return replace(instance, depots=depots, customers=customers, limits=limits)
