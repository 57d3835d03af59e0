"""Computes a lower bound for a location-routing instance from a certificate.

    python checker.py INSTANCE.json CERTIFICATE.zip

This file runs alone, with NumPy and Numba. It believes nothing in the certificate. That has a tree
of branches, and prices for some rows at its steps. The checker derives each row from the instance,
finds the cheapest route under those prices itself, and adds up the bound in integers.
docs/certificates.md has the format and the argument.

Customers are the vertices 0 to n − 1, and vertex n is the depot at hand.
"""

import json
import math
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from os import PathLike
from typing import IO, Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

FORMAT = "lrpbench-certificate/1"
HEADER, STEPS = "certificate.json", "steps.jsonl"
PRECISION = Fraction(9, 10**7)  # of a cost; with the rounding of distances, under a millionth
MOST_BYTES, MOST_LINE_BYTES, MOST_DEPTH = 2**31, 2**24, 2000
MOST_ARCS, MOST_BUCKETS, MOST_SUBSETS, MOST_LISTED = 12_000_000, 8192, 1024, 16
MOST_LABELS, MOST_AT_A_VERTEX = 2**23, 2**17

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Json = dict[str, Any]
Function = TypeVar("Function", bound=Callable[..., Any])

NONE = 2**61  # the cost of what is not there. Two of them still add up within 64 bits
BITS = 50  # that any one price has, so that a path of a thousand stops stays under 2**60


class RefusalError(Exception):
    """The files give no bound. The message says why."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise RefusalError(fault)


# 1. The instance, in integers


class WholeInstance(NamedTuple):
    """Costs are whole multiples of 1 / `unit`, rounded down where they are not `exact`."""

    depots: list[str]
    customers: list[str]
    demand: Ints
    room: Ints  # of each depot
    vehicle: Ints  # the most that a route of each depot carries
    fleet: bool  # whether a depot may run several routes
    unit: int
    legs: list[list[int | None]]  # depots first; None where there is no road
    opening: list[int]
    fixed: int
    exact: bool

    @property
    def total(self) -> int:
        return int(self.demand.sum())


_HARMLESS = {"format", "name", "comment", "id", "extra", "current_depot", "x", "y", "lat", "lon"}
_HARMLESS |= {"distance_unit", "time_unit", "clock_times", "time_matrix", "service_time", "speed"}
_COVERED = {"distance", "matrix", "cost_per_distance", "periods", "vehicle", "limits"}
_COVERED |= {"depots", "customers"}


def instance_from(record: Json) -> WholeInstance:
    depots, customers, vehicle = record["depots"], record["customers"], record.get("vehicle")
    _require_only(_COVERED, [record])
    _require_only({"capacity", "fixed_cost"}, [vehicle or {}])
    _require_only({"capacity", "opening_cost"}, depots)
    _require_only({"demand"}, [*customers, record.get("limits") or {}])
    require(0 < len(depots) * len(customers) ** 2 <= MOST_ARCS, "the instance is too large")
    demand, units = _whole_loads([_amount(customer["demand"]) for customer in customers])
    most = units(vehicle["capacity"]) if vehicle else sum(demand)
    room = np.array([units(depot["capacity"]) for depot in depots], np.int64)
    periods = _amount(record.get("periods", 1))
    lengths, per, exact = _lengths(record, [*depots, *customers])
    rate = periods * _amount(record.get("cost_per_distance", 1)) / per
    fixed = periods * _amount((vehicle or {}).get("fixed_cost", 0))
    opening = [_amount(depot["opening_cost"]) for depot in depots]
    unit = math.lcm(*(cost.denominator for cost in (rate, fixed, *opening)))
    each = int(rate * unit)
    return WholeInstance(
        [str(depot["id"]) for depot in depots],
        [str(customer["id"]) for customer in customers],
        np.array(demand, np.int64),
        room,
        np.minimum(room, most),
        bool(vehicle),
        unit,
        [[None if leg is None else leg * each for leg in row] for row in lengths],
        [int(cost * unit) for cost in opening],
        int(fixed * unit),
        exact,
    )


def _require_only(keys: set[str], parts: Iterable[Json]) -> None:
    for key in (key for part in parts for key, value in part.items() if value is not None):
        require(key in keys | _HARMLESS, f"certificates do not cover the instance's {key}")


def _written(number: Any) -> Fraction:
    """As the decimal that it is written as."""
    require(
        type(number) in (int, float) and abs(number) < 1e300, "a number is missing or too large"
    )
    return Fraction(repr(number))


def _amount(number: Any) -> Fraction:
    require(_written(number) >= 0, "a cost, a load or a price is negative")
    return _written(number)


def _whole_loads(demands: list[Fraction]) -> tuple[list[int], Callable[[Any], int]]:
    """The demands in their largest common unit, and what a capacity holds of that unit."""
    scale, total = Fraction(math.lcm(*(load.denominator for load in demands))), sum(demands)
    scale /= math.gcd(*(int(load * scale) for load in demands)) or 1
    scale = min(scale, 2**56 / Fraction(total)) if total else scale
    whole = [math.floor(load * scale) for load in demands]

    def units(capacity: Any) -> int:
        room = _amount(capacity) * (1 + Fraction(1, 10**12))  # which a solution is allowed
        return sum(whole) if room >= total else min(sum(whole), math.floor(room * scale))

    return whole, units


def _lengths(record: Json, sites: list[Json]) -> tuple[Sequence[Sequence[int | None]], int, bool]:
    """Of each leg, times the second value. The third says that none was rounded down."""
    rule = record["distance"]
    if rule == "matrix":
        rows = [[None if leg is None else _amount(leg) for leg in row] for row in record["matrix"]]
        require({len(rows), *map(len, rows)} == {len(sites)}, "the matrix does not fit the sites")
        per = math.lcm(*(leg.denominator for row in rows for leg in row if leg))
        return [[None if leg is None else int(leg * per) for leg in row] for row in rows], per, True
    places = [
        [_written(s.get("x", s.get("lon"))), _written(s.get("y", s.get("lat")))] for s in sites
    ]
    if rule == "great-circle":
        return [[_on_the_earth(a, b) for b in places] for a in places], 2**48, False
    per = math.lcm(*(value.denominator for place in places for value in place))
    whole = [(int(x * per), int(y * per)) for x, y in places]
    squares = [[(x - u) ** 2 + (y - v) ** 2 for u, v in whole] for x, y in whole]
    if rule == "euclidean":
        exact = all(math.isqrt(square) ** 2 == square for row in squares for square in row)
        return [[math.isqrt(square << 96) for square in row] for row in squares], per << 48, exact
    require(rule in _ROUNDINGS, f"the distance {rule} is not known")
    times, rounded, parts = _ROUNDINGS[rule]
    return [[rounded(times**2 * square, per**2) for square in row] for row in squares], parts, True


def _root_down(above: int, below: int) -> int:
    return math.isqrt(above // below)


def _root_up(above: int, below: int) -> int:
    return math.isqrt(-(-above // below) - 1) + 1 if above else 0


def _root_nearest(above: int, below: int) -> int:
    return (_root_down(4 * above, below) + 1) // 2


# A length is multiplied by the first, is rounded, and is then divided by the last.
_ROUNDINGS = {
    "euclidean-ceil": (1, _root_up, 1),
    "euclidean-ceil10": (10, _root_up, 1),
    "euclidean-ceil100": (100, _root_up, 1),
    "euclidean-round": (1, _root_nearest, 1),
    "euclidean-round1": (10, _root_nearest, 10),
    "euclidean-trunc1": (10, _root_down, 10),
}


def _on_the_earth(a: list[Fraction], b: list[Fraction]) -> int:
    """The only length that is taken in doubles. It loses a margin far above their error."""
    east, one, other = map(math.radians, (b[0] - a[0], a[1], b[1]))
    north = math.cos(one) * math.sin(other) - math.sin(one) * math.cos(other) * math.cos(east)
    along = math.sin(one) * math.sin(other) + math.cos(one) * math.cos(other) * math.cos(east)
    km = 6371.0088 * math.atan2(math.hypot(math.cos(other) * math.sin(east), north), along)
    return max(0, math.floor((km * (1 - 1e-12) - 1e-10) * 2**48))


def cost_of(instance: WholeInstance, routes: Sequence[tuple[int, list[int]]]) -> Fraction | None:
    """None unless they are a solution."""
    m, depots = len(instance.depots), [depot for depot, _ in routes]
    loads = [int(instance.demand[stops].sum()) for _, stops in routes]
    paths = ([depot, *(m + stop for stop in stops), depot] for depot, stops in routes)
    legs = [instance.legs[tail][head] for path in paths for tail, head in pairwise(path)]
    held = {j: sum(load for k, load in zip(depots, loads, strict=True) if k == j) for j in depots}
    feasible = (
        sorted(stop for _, stops in routes for stop in stops) == list(range(len(instance.demand)))
        and all(load <= instance.vehicle[j] for j, load in zip(depots, loads, strict=True))
        and all(load <= instance.room[j] for j, load in held.items())
        and (instance.fleet or len(held) == len(routes))
        and None not in legs
    )
    fixed = instance.fixed * len(routes) + sum(instance.opening[j] for j in held)
    return Fraction(fixed + sum(filter(None, legs)), instance.unit) if feasible else None


# 2. The certificate's steps, read and checked for their form


class StatedRow(NamedTuple):
    """A priced row, or what a branch counts. Each family uses some of the fields."""

    family: str
    price: Fraction
    customers: Flags
    depots: Flags
    numbers: Any  # a depot's weight, a knapsack's rounding, a memory's edges, or a branch's depth


class Pricing(NamedTuple):
    """A leaf, or a step that drops the arcs which no solution under the target can use."""

    leaf: bool
    visits: list[Fraction]
    rooms: list[Fraction]
    cuts: list[StatedRow]
    neighbours: Flags  # customer × the customers that a path there remembers


class Split(NamedTuple):
    """The first subtree has `counted` at most `most`, and the second has it above."""

    counted: StatedRow
    most: int


def _whole(number: Any, low: int, end: int) -> int:
    require(type(number) is int and low <= number < end, "a whole number is out of its range")
    return int(number)


def _members(numbers: Any, count: int) -> Flags:
    members = np.zeros(count, np.bool_)
    members[[_whole(number, 0, count) for number in numbers]] = True
    return members


def _cut_from(record: Json, n: int, m: int) -> StatedRow:
    family = record["family"]
    numbers: Any = None
    customers, depots = (
        _members(record.get("customers", ()), n),
        _members(record.get("depots", ()), m),
    )
    if family in ("used", "single", "link", "knapsack"):
        require(depots.sum() == 1, f"a row {family} needs one depot")
    if family == "cover":
        numbers = [_amount(weight) for weight in record["weights"]]
        require(len(numbers) == m, "a cover needs a weight for each depot")
    elif family == "knapsack":
        numbers = _whole(record["times"], 1, 33), _whole(record["divisor"], 1, 2**57)
    elif family == "subset":
        numbers = np.array([_whole(end, 0, n) for end in record["memory"]], np.int64).reshape(-1, 2)
    elif family == "branch":
        numbers = _whole(record["depth"], 0, MOST_DEPTH)
    else:
        known = "used", "single", "link", "capacity", "beyond", "open", "entries"
        require(family in known, "a row's family is not known")
    return StatedRow(family, _amount(record.get("price", 0)), customers, depots, numbers)


def _step_from(record: Json, n: int, m: int) -> Pricing | Split:
    if record["step"] == "branch":
        require(record["family"] in ("open", "entries"), "a branch counts depots or entries")
        return Split(_cut_from(record, n, m), _whole(record["most"], -(2**20), 2**20))
    require(record["step"] in ("leaf", "fix"), "a step is a branch, a fix or a leaf")
    visits, rooms = list(map(_written, record["visits"])), list(map(_amount, record["rooms"]))
    neighbours = np.array([_members(own, n) for own in record["neighbours"]])
    require((len(visits), len(rooms), len(neighbours)) == (n, m, n), "a list has the wrong length")
    cuts = [_cut_from(cut, n, m) for cut in record["rows"]]
    require(sum(cut.family == "subset" for cut in cuts) <= MOST_SUBSETS, "too many subset rows")
    require(not {"open", "entries"} & {cut.family for cut in cuts}, "a row's family is not known")
    return Pricing(record["step"] == "leaf", visits, rooms, cuts, neighbours)


def _steps_in(archive: zipfile.ZipFile, n: int, m: int) -> Iterator[Pricing | Split]:
    """In preorder. The last leaf must close the last subtree, so the leaves cover all solutions."""
    waiting = 1
    with archive.open(STEPS) as file:
        for number, line in enumerate(iter(lambda: file.readline(MOST_LINE_BYTES), b""), 1):
            try:
                require(waiting and line.endswith(b"\n"), "it is too long, or after the last leaf")
                step = _step_from(json.loads(line), n, m)
                waiting += 1 if isinstance(step, Split) else -step.leaf
                require(waiting < MOST_DEPTH, "the tree is too deep")
            except (RefusalError, *_DAMAGE) as fault:
                raise RefusalError(f"{STEPS}, line {number}: {_said(fault)}") from None
            yield step
    require(not waiting, f"{STEPS} ends before its tree does")


_DAMAGE = ValueError, TypeError, LookupError, AttributeError, RecursionError


def _said(fault: Exception) -> str:
    return f"{fault} is missing" if isinstance(fault, KeyError) else str(fault)


# 3. A part of the solutions, and the rows that hold in it


class Inequality(NamedTuple):
    """openings · y + Σ over routes of weights[depot] × its entries into `members` ≥ low.

    y says which depots are open. With `every_visit`, a step within `members` counts as an entry.
    """

    low: int
    openings: Ints
    members: Flags
    weights: Ints
    every_visit: bool = False


class Region(NamedTuple):
    """The solutions that keep `branches` and use only `arcs`, which is depot × tail × head."""

    branches: tuple[tuple[Split, bool], ...]  # True for the side with at most so many
    arcs: Flags

    def side(self, split: Split, at_most: bool) -> "Region":
        arcs, (family, _, customers, depots, _) = self.arcs.copy(), split.counted
        inside, count = np.flatnonzero(customers), split.most + (not at_most)
        if at_most and count <= 0:
            _bar(arcs, depots, inside if family == "entries" else np.arange(len(customers)))
        elif family == "entries" and not at_most and count >= len(inside):
            # Each member is visited once, so all must be entered from outside, and by these depots.
            _bar(arcs, ~depots, inside)
            arcs[:, inside[:, None], inside] = False
        return Region((*self.branches, (split, at_most)), arcs)

    def depots(self, instance: WholeInstance) -> tuple[Flags, Flags] | None:
        """Those that may be open and those that must be. None if no solution is left."""
        live = np.asarray(self.arcs[:, -1].any(axis=1) & self.arcs[:, :, -1].any(axis=1))
        opened, before = np.zeros_like(live), -1
        counts = [
            (s.counted.depots, s.most, at_most)
            for s, at_most in self.branches
            if s.counted.family == "open"
        ]
        while before != (before := int(opened.sum() + (~live).sum())):
            for depots, most, at_most in counts:
                spare = (
                    most - (opened & depots).sum() if at_most else (live & depots).sum() - most - 1
                )
                if spare < 0:
                    return None
                if spare == 0 and at_most:
                    live &= opened | ~depots
                elif spare == 0:
                    opened |= live & depots
            spare = sum(instance.room[live].tolist()) - instance.total
            if spare < 0 or not live.any():
                return None
            opened |= live & [room > spare for room in instance.room.tolist()]
        return live, opened


def _bar(arcs: Flags, depots: Flags, customers: Ints) -> None:
    for depot in np.flatnonzero(depots):
        arcs[depot, customers, :] = arcs[depot, :, customers] = False


def inequality(cut: StatedRow, instance: WholeInstance, region: Region, live: Flags) -> Inequality:
    """Every solution of the region keeps it."""
    own, everyone = cut.depots.astype(np.int64), np.ones_like(cut.customers)
    nothing, load = 0 * own, int(instance.demand[cut.customers].sum())
    if cut.family == "used":  # an open depot runs a route
        return Inequality(0, -own, everyone, own)
    if cut.family == "single":  # a closed depot runs none, and without a fleet an open one only one
        return Inequality(0, own * (len(everyone) if instance.fleet else 1), everyone, -own)
    if cut.family == "link":  # a closed depot visits nobody, and an open one nobody twice
        return Inequality(0, own * int(cut.customers.sum()), cut.customers, -own, True)
    if cut.family == "capacity":  # so many routes must enter, to carry its load
        sizes = sorted(instance.vehicle[live].tolist(), reverse=True)
        held = accumulate(sizes[:1] * len(everyone) if instance.fleet else sizes)
        needed = sum(carried < load for carried in held) + bool(cut.customers.any())
        return Inequality(needed, nothing, cut.customers, nothing + 1)
    if cut.family == "beyond":  # these depots must fetch what the others cannot hold
        rest = load - sum(instance.room[live & ~cut.depots].tolist())
        vehicle = int(instance.vehicle[live & cut.depots].max(initial=1))
        needed = min(max(0, -(-rest // vehicle)), len(everyone))
        return Inequality(needed, nothing, cut.customers, own)
    require(cut.numbers < len(region.branches), "a row names a branch that is not above it")
    (counted, most), at_most = region.branches[cut.numbers]
    own = counted.depots.astype(np.int64) * (-1 if at_most else 1)
    openings, weights = (own, nothing) if counted.family == "open" else (nothing, own)
    return Inequality(-most if at_most else most + 1, openings, counted.customers, weights)


def least_cover(weights: list[int], instance: WholeInstance, live: Flags) -> int:
    """No set of live depots that holds the demand weighs less."""
    if not instance.total:  # a customer without demand needs a depot too
        return min((weights[j] for j in np.flatnonzero(live)), default=0)
    pairs = list(zip(weights, instance.room.tolist(), strict=True))
    short = instance.total - sum(pairs[j][1] for j in np.flatnonzero(live) if not weights[j])
    others = [pairs[j] for j in np.flatnonzero(live) if weights[j]]
    if len({weight for weight, _ in others}) > 1 and len(others) <= MOST_LISTED:
        sets = [(0, 0)]
        for weight, room in others:
            sets += [(heavy + weight, held + room) for heavy, held in sets]
        return min(heavy for heavy, held in sets if held >= short)
    rooms = accumulate(sorted((room for _, room in others), reverse=True), initial=0)
    return sum(sorted(weight for weight, _ in others)[: sum(held < short for held in rooms)])


# 4. From prices to reduced costs


class Prices:
    """Any solution costs at least `base`, plus `openings` of its depots, plus its routes' charges.

    All are integers, in units of 1 / `scale`. A route is charged for its arcs, its visits, every
    second visit to a subset, and its load. A row's price is rounded before it is used, which gives
    just another price. A cost or a charge is only ever rounded down.
    """

    def __init__(
        self, step: Pricing, instance: WholeInstance, region: Region, live: Flags, goal: Fraction
    ) -> None:
        n, m, own = len(instance.demand), len(instance.room), step.cuts
        linear = [c for c in own if c.family not in ("cover", "knapsack", "subset")]
        rows = [(cut.price, inequality(cut, instance, region, live)) for cut in linear]
        size = goal + sum(map(abs, step.visits)) + sum(step.rooms) * instance.total
        size += sum(cut.price * _largest_factor(cut, instance) for cut in own)
        self.scale = Fraction(2) ** (
            BITS - 1 - size.numerator.bit_length() + size.denominator.bit_length()
        )
        visits = [round(price * self.scale) for price in step.visits]
        self.base, self.openings = sum(visits), [0] * m
        self.visits = np.tile(-np.array(visits, np.int64), (m, 1))  # depot × customer
        self.arcs = np.zeros((m, n + 1, n + 1), np.int64)
        self.knapsacks: list[list[tuple[int, int, int, int]]] = [[] for _ in range(m)]
        self.subsets: list[tuple[int, StatedRow]] = []
        for depot in np.flatnonzero(live).tolist():
            self._add_room(depot, step.rooms[depot] * self.scale, instance)
        for price, row in rows:
            self._add_row(round(price * self.scale), row, live)
        for cut in own:
            self._add_other(cut, instance, live)

    def _add_room(self, depot: int, price: Fraction, instance: WholeInstance) -> None:
        """A depot's routes carry no more than its room, and nothing if it is closed."""
        above, below = price.as_integer_ratio()
        self.openings[depot] -= math.ceil(price * int(instance.room[depot]))
        self.visits[depot] += [above * load // below for load in instance.demand.tolist()]

    def _add_row(self, price: int, row: Inequality, live: Flags) -> None:
        """A route enters a set as often as it visits it, less its arcs within it."""
        self.base += price * row.low
        inside = np.flatnonzero(row.members)
        for depot in np.flatnonzero(live).tolist():
            self.openings[depot] -= price * int(row.openings[depot])
            if charge := price * int(row.weights[depot]):
                self.visits[depot, inside] -= charge
                self.arcs[depot, inside[:, None], inside] += 0 if row.every_visit else charge

    def _add_other(self, cut: StatedRow, instance: WholeInstance, live: Flags) -> None:
        price = round(cut.price * self.scale)
        if cut.family == "cover":
            weights = [round(cut.price * self.scale * weight) for weight in cut.numbers]
            self.base += least_cover(weights, instance, live)
            self.openings = [own - less for own, less in zip(self.openings, weights, strict=True)]
        elif cut.family == "knapsack":
            depot, (times, divisor) = int(cut.depots.argmax()), cut.numbers
            allowed, spare = divmod(times * int(instance.room[depot]), divisor)
            self.openings[depot] -= price * allowed
            self.knapsacks[depot].append((price, times, divisor, spare))
        elif cut.family == "subset":
            self.base -= price * (int(cut.customers.sum()) // 2)
            self.subsets.append((price, cut))


def _largest_factor(cut: StatedRow, instance: WholeInstance) -> int:
    """By which its price is multiplied in any one charge."""
    if cut.family == "knapsack":
        return int(1 + cut.numbers[0] * instance.total // cut.numbers[1])
    return 1


# 5. The cheapest route through each arc


class PathGraph(NamedTuple):
    """One depot's routes, in one direction.

    A path's state has a bit for each customer that it may not visit next, and then one for each
    subset that it has visited an odd number of times. An arc lets it forget some of both. That
    only adds routes and lowers charges, so no true route is lost or made dearer.
    """

    onward: Ints  # tail × head: each arc's charge
    visits: Ints
    demand: Ints
    capacity: int
    weight: Ints  # at least 1, and the weights of a route add up to at most `top`
    top: int
    kept: Ints  # head × tail × word
    marks: Ints  # vertex × word: its own bit, and those of its subsets
    words: int  # that are for customers
    subset_prices: Ints
    knapsacks: Ints  # price, multiplier, divisor, and what the last two leave of the depot's room
    fixed: int
    least_charges: Ints  # for the load of a true route in each bucket


class PathStore(NamedTuple):
    """Paths from the depot, by bucket, then by last vertex, then by cost.

    A path's bucket is the sum of its weights.
    """

    facts: Ints  # path × (cost, load, vertex)
    states: Ints
    starts: Ints  # bucket × vertex, and one more for the end of the bucket
    cheapest: Ints  # bucket × vertex: of its paths in that bucket or a lower one
    ranks: Ints  # vertex × place × (cost, its customers' bits in one word, path), by cost
    counts: Ints  # of each vertex's ranks. One more vertex has the candidates for a bucket


COST, LOAD, VERTEX = 0, 1, 2
FOLDED, PATH = 1, 2
# The kernels allocate nothing, so Numba need not count references, which would triple their time.
_OPTIONS = {"error_model": "numpy", "_nrt": False}


def compiled(function: Function) -> Function:
    return cast(Function, numba.njit(function, cache=bool(__package__), **_OPTIONS))


def inlined(function: Function) -> Function:
    return cast(Function, numba.njit(function, forceinline=True, **_OPTIONS))


@inlined
def subset_charge(prices: Ints, word: int, bits: int) -> int:
    charge = 0
    while bits:
        charge += prices[63 * word + trailing_zeros(bits)]
        bits &= bits - 1
    return charge


@inlined
def load_charge(graph: PathGraph, load: int) -> int:
    """The vehicle's cost, and each knapsack's rounding of the load. It never falls."""
    charge = graph.fixed
    for row in range(len(graph.knapsacks)):
        price, divisor, spare = (
            graph.knapsacks[row, 0],
            graph.knapsacks[row, 2],
            graph.knapsacks[row, 3],
        )
        whole, rest = divmod(graph.knapsacks[row, 1] * load, divisor)
        charge += price * whole + price // (divisor - spare) * max(0, rest - spare)
    return int(charge)


@inlined
def extended(graph: PathGraph, store: PathStore, parent: int, head: int, path: int) -> bool:
    """Write the parent with one more stop as `path`, and say whether it may go there."""
    facts, states, tail = store.facts, store.states, store.facts[parent, VERTEX]
    load = facts[parent, LOAD] + graph.demand[head]
    if load > graph.capacity or states[parent, head // 63] >> head % 63 & 1:
        return False
    cost = facts[parent, COST] + graph.onward[tail, head] + graph.visits[head]
    for word in range(states.shape[1]):
        kept = states[parent, word] & graph.kept[head, tail, word]
        states[path, word] = kept ^ graph.marks[head, word]
        if word >= graph.words:
            second = kept & graph.marks[head, word]
            cost += subset_charge(graph.subset_prices, word - graph.words, second)
    facts[path, COST], facts[path, LOAD], facts[path, VERTEX] = cost, load, head
    return True


@inlined
def folded(graph: PathGraph, store: PathStore, path: int) -> int:
    bits = 0
    for word in range(graph.words):
        bits |= store.states[path, word]
    return bits


@inlined
def dominated(graph: PathGraph, store: PathStore, path: int) -> bool:
    """Whether a stored path can go wherever this one can, and never costs more."""
    facts, states, ranks, vertex = store.facts, store.states, store.ranks, store.facts[path, VERTEX]
    cost, free = facts[path, COST], ~folded(graph, store, path)
    for place in range(store.counts[vertex]):
        lead = cost - ranks[vertex, place, COST]
        if lead < 0:
            break
        if ranks[vertex, place, FOLDED] & free:
            continue
        rival = ranks[vertex, place, PATH]
        for word in range(states.shape[1]):
            ahead = states[rival, word] & ~states[path, word]
            if word >= graph.words:  # the rival may yet pay for each subset that only it has begun
                lead -= subset_charge(graph.subset_prices, word - graph.words, ahead)
            elif ahead:
                lead = -1
            if lead < 0:
                break
        if lead >= 0 and facts[rival, LOAD] <= facts[path, LOAD]:
            return True
    return False


@inlined
def joined(graph: PathGraph, store: PathStore, back: PathStore, path: int, rest: int) -> int:
    """What is charged for a route of these two halves, beyond their costs and their arc."""
    tail, head = store.facts[path, VERTEX], back.facts[rest, VERTEX]
    load, charge = store.facts[path, LOAD] + back.facts[rest, LOAD], 0
    for word in range(store.states.shape[1]):
        both = store.states[path, word] & back.states[rest, word]
        if word >= graph.words:
            both &= graph.kept[head, tail, word]
            charge += subset_charge(graph.subset_prices, word - graph.words, both)
        elif both:
            return NONE
    return charge + load_charge(graph, load) if load <= graph.capacity else NONE


@inlined
def route_under(
    graph: PathGraph,
    store: PathStore,
    back: PathStore,
    path: int,
    bucket: int,
    head: int,
    limit: int,
) -> int:
    """The charge of some route under `limit` on which this path goes on to `head`; or `limit`."""
    cost = store.facts[path, COST] + graph.onward[store.facts[path, VERTEX], head]
    for other in range(graph.top - bucket, -1, -1):
        if cost + back.cheapest[other, head] + graph.least_charges[bucket] >= limit:
            break
        for rest in range(back.starts[other, head], back.starts[other, head + 1]):
            both = cost + back.facts[rest, COST]
            if both + graph.least_charges[bucket + other] >= limit:
                break
            charge = both + joined(graph, store, back, path, rest)
            if charge < limit:
                return int(charge)
    return limit


@inlined
def bound_returns(graph: PathGraph, back: PathStore, bucket: int, returns: Ints) -> None:
    """The least that a path of this bucket pays once it has gone on to each vertex."""
    returns[:] = NONE
    for other in range(graph.top - bucket + 1):
        for head in range(len(returns)):
            home = back.cheapest[other, head] + graph.least_charges[bucket + other]
            returns[head] = min(returns[head], home)


@inlined
def can_end(
    graph: PathGraph,
    store: PathStore,
    back: PathStore,
    returns: Ints,
    path: int,
    bucket: int,
    limit: int,
) -> bool:
    tail, spare = store.facts[path, VERTEX], limit - store.facts[path, COST]
    for head in range(len(returns)):
        near = graph.onward[tail, head] + returns[head] < spare
        if near and route_under(graph, store, back, path, bucket, head, limit) < limit:
            return True
    return False


@inlined
def rank(store: PathStore, vertex: int, cost: int, bits: int, path: int) -> bool:
    """False if there is no room."""
    ranks, place = store.ranks, store.counts[vertex]
    if place == ranks.shape[1]:
        return False
    while place and ranks[vertex, place - 1, COST] > cost:
        for field in range(3):
            ranks[vertex, place, field] = ranks[vertex, place - 1, field]
        place -= 1
    ranks[vertex, place, COST], ranks[vertex, place, FOLDED] = cost, bits
    ranks[vertex, place, PATH] = path
    store.counts[vertex] += 1
    return True


@inlined
def gather(
    graph: PathGraph,
    store: PathStore,
    back: PathStore,
    returns: Ints,
    bucket: int,
    head: int,
    limit: int,
) -> bool:
    """Rank the parents of a bucket's candidates at one vertex. False if they are too many.

    Past half of the buckets, every way home is known already. So only paths that can end under
    `limit` are kept there.
    """
    below, late = bucket - graph.weight[head], 2 * bucket > graph.top
    spare, home = store.starts[bucket, head], NONE
    for after in range(len(returns) if late else 0):
        home = min(home, graph.onward[head, after] + returns[after])
    dearest = limit - graph.visits[head] - home if late else NONE // 2
    for tail in range(len(returns) if below >= 0 else 0):
        for parent in range(store.starts[below, tail], store.starts[below, tail + 1]):
            if store.facts[parent, COST] + graph.onward[tail, head] >= dearest:
                break
            useful = (
                extended(graph, store, parent, head, spare)
                and (not late or can_end(graph, store, back, returns, spare, bucket, limit))
                and not dominated(graph, store, spare)
            )
            if useful and not rank(store, -1, store.facts[spare, COST], 0, parent):
                return False
    return True


@compiled
def fill_bucket(
    graph: PathGraph, store: PathStore, back: PathStore, returns: Ints, bucket: int, limit: int
) -> bool:
    """Store its undominated paths. False if they are too many, or their costs too large."""
    n, path = len(graph.visits), store.starts[bucket - 1, -1]
    for vertex in range(n + 1):
        store.cheapest[bucket, vertex] = store.cheapest[bucket - 1, vertex]
    if 2 * bucket > graph.top:
        bound_returns(graph, back, bucket, returns)
    for head in range(n):
        store.starts[bucket, head], store.counts[-1] = path, 0
        if not gather(graph, store, back, returns, bucket, head, limit):
            return False
        for place in range(store.counts[-1]):
            extended(graph, store, store.ranks[-1, place, PATH], head, path)
            if not dominated(graph, store, path):
                cost, bits = store.facts[path, COST], folded(graph, store, path)
                store.cheapest[bucket, head] = min(store.cheapest[bucket, head], cost)
                fits = rank(store, head, cost, bits, path) and abs(cost) < NONE // 8
                path += 1
                if not fits or path == len(store.facts):
                    return False
    store.starts[bucket, n] = store.starts[bucket, n + 1] = path
    return True


@compiled
def lower_by_arc(
    graph: PathGraph, store: PathStore, back: PathStore, returns: Ints, limit: int, least: Ints
) -> None:
    """`least` is tail × head. It falls under `limit` if a route through the arc does.

    Under 0 it falls to the least charge of any such route.
    """
    for bucket in range(graph.top + 1):
        bound_returns(graph, back, bucket, returns)
        for path in range(store.starts[bucket, 0], store.starts[bucket, -1]):
            tail = store.facts[path, VERTEX]
            for head in range(len(returns)):
                lowest = store.facts[path, COST] + graph.onward[tail, head] + returns[head]
                wanted = limit if least[tail, head] == limit else min(least[tail, head], 0)
                while lowest < wanted:
                    found = route_under(graph, store, back, path, bucket, head, wanted)
                    if found == wanted:
                        break
                    least[tail, head], wanted = found, min(found, 0)


class Labelling:
    """Every true route's first stops are dominated by a stored path, and so are its last ones."""

    def __init__(self, instance: WholeInstance, unit: int) -> None:
        self._instance, self._unit = instance, unit
        self._weight = np.maximum(1, instance.demand // unit)
        self._light = int((instance.demand < unit).sum())
        require(self._top(instance.vehicle.max()) < MOST_BUCKETS, "the bucket is too small")

    def _top(self, capacity: Any) -> int:
        return int(capacity) // self._unit + self._light

    def remember(self, neighbours: Flags, subsets: list[tuple[int, StatedRow]]) -> None:
        n = len(neighbours)
        own = np.eye(n + 1, n, dtype=np.bool_)
        remembered = _packed(np.vstack([neighbours, own[n]]) & ~own)
        members, memory = (
            np.zeros((n + 1, len(subsets)), np.bool_),
            np.zeros((n + 1, n + 1, -(-len(subsets) // 63)), np.int64),
        )
        for place, (_, cut) in enumerate(subsets):
            members[:n, place], (one, other) = cut.customers, cut.numbers.T
            memory[np.r_[one, other], np.r_[other, one], place // 63] |= 1 << place % 63
        self._words, self._marks = remembered.shape[1], np.hstack([_packed(own), _packed(members)])
        self._kept = np.dstack([np.repeat(remembered[:, None], n + 1, axis=1), memory])
        self._subset_prices = np.array([price for price, _ in subsets], np.int64)

    def least_charges(self, depot: int, arcs: Ints, prices: Prices, fixed: int, limit: int) -> Ints:
        """As by `lower_by_arc`. Routes that cost the same both ways need only one labelling."""
        ways = [arcs] if (arcs == arcs.T).all() else [arcs, np.ascontiguousarray(arcs.T)]
        graphs = [self._graph(depot, way, prices, fixed) for way in ways]
        stores, returns = list(map(_first_path, graphs)), np.empty(len(arcs), np.int64)
        for bucket in range(1, graphs[0].top + 1):
            for way, graph in enumerate(graphs):
                stored = fill_bucket(graph, stores[way], stores[way - 1], returns, bucket, limit)
                require(stored, "a labelling has too many paths")
        least = np.full(arcs.shape, limit, np.int64)
        lower_by_arc(graphs[0], stores[0], stores[-1], returns, limit, least)
        return least if len(ways) > 1 else np.maximum(least, least.T)

    def _graph(self, depot: int, arcs: Ints, prices: Prices, fixed: int) -> PathGraph:
        capacity = int(self._instance.vehicle[depot])
        loads = self._instance.demand, capacity, self._weight, (top := self._top(capacity))
        states = self._kept, self._marks, self._words, self._subset_prices
        knapsacks = np.array(prices.knapsacks[depot], np.int64).reshape(-1, 4)
        charges = np.empty(top + 1, np.int64)
        graph = PathGraph(arcs, prices.visits[depot], *loads, *states, knapsacks, fixed, charges)
        # Only the light customers weigh more than their demands.
        charge_loads(graph, (np.arange(top + 1) - self._light).clip(0) * self._unit, charges)
        return graph


@compiled
def charge_loads(graph: PathGraph, loads: Ints, charges: Ints) -> None:
    for place in range(len(loads)):
        charges[place] = load_charge(graph, loads[place])


def _first_path(graph: PathGraph) -> PathStore:
    """The one that has not left the depot. Memory that is never touched costs nothing."""
    vertices, words = graph.marks.shape
    store = PathStore(
        np.empty((MOST_LABELS, 3), np.int64),
        np.empty((MOST_LABELS, words), np.int64),
        np.zeros((graph.top + 1, vertices + 1), np.int64),
        np.full((graph.top + 1, vertices), NONE),
        np.empty((vertices + 1, MOST_AT_A_VERTEX, 3), np.int64),
        np.zeros(vertices + 1, np.int64),
    )
    store.facts[0], store.states[0] = (0, 0, vertices - 1), 0
    store.starts[0, -1], store.cheapest[0, -1] = 1, 0
    return store


def _packed(flags: Flags) -> Ints:
    """63 to a word, which keeps clear of the sign."""
    padded = np.pad(flags, ((0, 0), (0, -flags.shape[1] % 63))).astype(np.int64)
    return np.asarray((padded.reshape(len(flags), -1, 63) << np.arange(63)).sum(axis=2))


# 6. The bound


class TreeBound:
    """Only solutions under the `goal` matter, since the bound is never taken to be above it."""

    def __init__(self, instance: WholeInstance, goal: Fraction, bucket: int) -> None:
        self._instance, self._goal, self._labelling = instance, goal, Labelling(instance, bucket)
        m, n, most = len(instance.room), len(instance.demand), math.ceil(goal * instance.unit)
        legs = np.array(
            [[most if c is None else min(c, most) for c in row] for row in instance.legs], object
        )
        # In units so fine that every step's scale only drops digits from them.
        self._fine = Fraction(2) ** (
            BITS + 2 - goal.numerator.bit_length() + goal.denominator.bit_length()
        )
        above, below = (self._fine / instance.unit).as_integer_ratio()
        cheap, fine = (
            (legs < most).astype(np.bool_),
            ((legs * (legs < most)) * above // below).astype(np.int64),
        )
        sites = [np.ix_(own, own) for own in (np.r_[m : m + n, j] for j in range(m))]
        self._legs = [fine[own] for own in sites]
        arcs = np.array([cheap[own] for own in sites]) & ~np.eye(n + 1, dtype=np.bool_)
        for j, cost in enumerate(instance.opening):
            demand = np.append(instance.demand, 0)
            arcs[j] &= (demand[:, None] + demand <= instance.vehicle[j]) & (
                max(cost, instance.fixed) < most
            )
        self._root = Region((), arcs)

    def of(self, steps: Iterable[Pricing | Split]) -> Fraction:
        bound, regions = self._goal, [self._root]
        for step in steps:
            region = regions.pop()
            if isinstance(step, Split):
                require(len(region.branches) < MOST_DEPTH, "the tree is too deep")
                regions += [region.side(step, False), region.side(step, True)]
                continue
            lowest, rest = self._priced(step, region)
            bound, regions = min(bound, lowest), regions + [rest] * (not step.leaf)
        return self._rounded_up(max(bound, Fraction(0)))

    def _priced(self, step: Pricing, region: Region) -> tuple[Fraction, Region]:
        """A bound for the solutions that the step rules out, and the region of the others."""
        instance, arcs = self._instance, np.zeros_like(region.arcs)
        if (depots := region.depots(instance)) is None:
            return self._goal, Region(region.branches, arcs)
        live, opened = depots
        prices = Prices(step, instance, region, live, self._goal)
        scale, goal = prices.scale, math.ceil(self._goal * prices.scale)
        rents = [
            math.floor(Fraction(cost, instance.unit) * scale) + own
            for cost, own in zip(instance.opening, prices.openings, strict=True)
        ]
        base = prices.base + sum(
            rents[j] if opened[j] else min(0, rents[j]) for j in np.flatnonzero(live)
        )
        routes = len(instance.demand) if instance.fleet else min(len(instance.demand), len(live))
        fixed, least = math.floor(Fraction(instance.fixed, instance.unit) * scale), 0
        self._labelling.remember(step.neighbours, prices.subsets)
        shift = int(self._fine / scale).bit_length() - 1
        for j in np.flatnonzero(live).tolist():
            # A solution with a route of this depot whose charge reaches `room` costs the goal.
            room = _within(goal - base - (0 if opened[j] else max(0, rents[j])))
            limit = _within(min(0, (goal - base) // routes)) if step.leaf else max(0, room)
            costs = np.where(
                region.arcs[j], prices.arcs[j] + (self._legs[j] >> min(shift, 63)), NONE
            )
            charges = self._labelling.least_charges(j, costs, prices, fixed, limit)
            least, arcs[j] = min(least, int(charges.min())), region.arcs[j] & (charges < room)
        lowest = (base if step.leaf else goal) + routes * least
        return lowest / scale, Region(region.branches, arcs)

    def _rounded_up(self, bound: Fraction) -> Fraction:
        """A solution's cost is a multiple of any number that divides all its parts."""
        instance = self._instance
        legs = (
            c
            for i, row in enumerate(instance.legs)
            for j, c in enumerate(row)
            if i != j and max(i, j) >= len(instance.room)
        )
        costs = {*filter(None, legs), *instance.opening, instance.fixed}
        cheap = {cost for cost in costs if cost < self._goal * instance.unit}
        if not instance.exact or not (step := math.gcd(*cheap)):
            return bound
        rounded = step * math.ceil(bound * instance.unit / step)
        return Fraction(min([rounded, *(costs - cheap)]), instance.unit)


def _within(limit: int) -> int:
    require(abs(limit) < NONE // 8, "the prices are too large")
    return limit


class Certified(NamedTuple):
    """`cost` is that of the certificate's solution, if it has one that keeps the rules."""

    bound: Fraction
    cost: Fraction | None
    routes: list[tuple[str, list[str]]]

    @property
    def optimal(self) -> bool:
        return self.cost is not None and self.bound >= self.cost * (1 - PRECISION)


def certified(
    record: Json,
    certificate: str | PathLike[str] | IO[bytes],
    progress: Callable[[int, int], None] = lambda done, steps: None,
) -> Certified:
    """`record` is an instance as its JSON file has it. Raises `RefusalError`."""
    try:
        instance = instance_from(record)
    except _DAMAGE as fault:
        raise RefusalError(f"the instance cannot be read: {_said(fault)}") from None
    try:
        with zipfile.ZipFile(certificate) as archive:
            return _certified(instance, archive, progress)
    except FileNotFoundError:
        raise RefusalError("no such file") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, *_DAMAGE) as fault:
        raise RefusalError(f"it is no certificate, or is damaged: {_said(fault)}") from None


def _certified(
    instance: WholeInstance, archive: zipfile.ZipFile, progress: Callable[[int, int], None]
) -> Certified:
    sizes = [archive.getinfo(name).file_size for name in (HEADER, STEPS)]
    require(sizes[0] <= MOST_LINE_BYTES and sizes[1] <= MOST_BYTES, "it is too large")
    header, n, m = json.loads(archive.read(HEADER)), len(instance.demand), len(instance.room)
    require(header["format"] == FORMAT, f"its format is not {FORMAT}")
    sites = header["depots"], header["customers"]
    require(sites == (instance.depots, instance.customers), "it is of an instance with other sites")
    routes = [(_whole(j, 0, m), [_whole(i, 0, n) for i in stops]) for j, stops in header["routes"]]
    count = sum(1 for _ in _steps_in(archive, n, m))  # so that damage shows before any work
    goal, bound = _amount(header["goal"]), Fraction(0)

    def steps() -> Iterator[Pricing | Split]:
        for done, step in enumerate(_steps_in(archive, n, m), 1):
            yield step
            progress(done, count)

    if goal:
        bound = TreeBound(instance, goal, _whole(header["bucket"], 1, 2**57)).of(steps())
    named = [(instance.depots[j], [instance.customers[i] for i in stops]) for j, stops in routes]
    return Certified(bound, cost_of(instance, [route for route in routes if route[1]]), named)


def rounded_down(bound: Fraction) -> float:
    near = float(bound)
    return near if Fraction(repr(near)) <= bound else math.nextafter(near, 0)


def main(arguments: list[str]) -> int:
    def progress(done: int, steps: int) -> None:
        if sys.stderr.isatty() or done * 10 // steps > (done - 1) * 10 // steps:
            print(
                f"{done}/{steps} steps", end="\r" if sys.stderr.isatty() else "\n", file=sys.stderr
            )

    try:
        require(len(arguments) == 2, "give an instance's JSON file, and a certificate")
        with open(arguments[0], encoding="utf-8-sig") as file:  # noqa: PTH123
            found = certified(json.load(file), arguments[1], progress)
    except (RefusalError, OSError, ValueError) as fault:
        print(f"error: {fault}", file=sys.stderr)
        return 2
    cost = None if found.cost is None else float(found.cost)
    print(json.dumps({"bound": rounded_down(found.bound), "cost": cost, "optimal": found.optimal}))
    return int(bool(found.routes) and cost is None)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
