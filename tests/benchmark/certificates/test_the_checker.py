"""Each step of the checker's argument against plain enumeration, and faults planted in it."""

import json
import math
import random
import types
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, permutations, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.benchmark.certificates import checker
from lrpbench.benchmark.certificates.files import plain_record
from lrpbench.instances import Customer, Depot, Instance, Route, Solution, check
from lrpbench.instances.instance import DISTANCES
from support import brute_force, feasible_groupings, random_instance

SOURCE = Path(checker.__file__).read_text()


def some(draw, count, least=0):
    return sorted(draw.sample(range(count), draw.randint(min(least, count), count)))


def random_branch(draw, n, m):
    counted = draw.choice(
        [{"family": "open"}, {"family": "entries", "customers": some(draw, n)[:2]}]
    )
    depots = draw.choice([some(draw, m), list(range(m))])
    return {"step": "branch", **counted, "depots": depots, "most": draw.randint(-1, 2)}


def random_row(draw, n, m, depth):
    family = draw.choice(
        ["used", "single", "link", "capacity", "beyond", "cover", "knapsack", "subset", "subset"]
        + ["branch"] * (depth > 0)
    )
    row = {"family": family, "price": draw.uniform(0, 30), "customers": some(draw, n, 1)}
    row["depots"] = some(draw, m) if family == "beyond" else [draw.randrange(m)]
    row["weights"] = draw.choice(
        [[draw.randint(0, 1) for _ in range(m)], [draw.random() for _ in range(m)]]
    )
    row |= {
        "times": draw.randint(1, 3),
        "divisor": draw.randint(1, 9),
        "depth": draw.randrange(depth or 1),
    }
    return row | {"memory": [draw.randrange(n) for _ in range(2 * draw.choice([2, 20]))]}


def random_pricing(draw, n, m, depth, kind="leaf"):
    return {
        "step": kind,
        "visits": [draw.uniform(-5, 70) for _ in range(n)],
        "rooms": [draw.choice([0, draw.uniform(0, 5)]) for _ in range(m)],
        "rows": [random_row(draw, n, m, depth) for _ in range(draw.randint(0, 6))],
        "neighbours": [some(draw, n) for _ in range(n)],
    }


def entries(stops, members):
    return sum(head in members and tail not in members for tail, head in pairwise([None, *stops]))


def count_of(branch, routes):
    own = [(depot, stops) for depot, stops in routes if depot in branch["depots"]]
    if branch["family"] == "open":
        return len(dict(own))
    return sum(entries(stops, branch["customers"]) for _, stops in own)


def charge_of(whole, prices, depot, stops):
    """Of a route, without its legs, straight from the manual's definitions."""
    path, load = (
        [len(whole.demand), *stops, len(whole.demand)],
        int(whole.demand[list(stops)].sum()),
    )
    charge = sum(int(prices.arcs[depot][leg]) for leg in pairwise(path))
    charge += int(prices.visits[depot, list(stops)].sum())
    for price, times, divisor, spare in prices.knapsacks[depot]:
        charge += price * (times * load // divisor) + price // (divisor - spare) * max(
            0, times * load % divisor - spare
        )
    for price, cut in prices.subsets:
        edges, seen = {frozenset(edge) for edge in cut.numbers.tolist()}, 0
        for tail, head in pairwise(path[:-1]):
            seen = seen * (frozenset((tail, head)) in edges) + int(cut.customers[head])
            charge, seen = charge + price * (seen // 2), seen % 2
    return charge


def rows_hold(module, seed):
    """In the region of a solution, the prices add nothing to its cost."""
    draw = random.Random(seed)
    instance = random_instance(draw, 5)
    if seed % 10 == 9:
        instance = replace(instance, customers=[replace(c, demand=0) for c in instance.customers])
    whole, n, m = (
        module.instance_from(plain_record(instance)),
        len(instance.customers),
        len(instance.depots),
    )
    groupings = list(feasible_groupings(instance))
    for grouping in draw.sample(groupings, min(6, len(groupings))):
        routes = [(depot, draw.sample(list(stops), len(stops))) for depot, stops in grouping]
        region, depth = module.Region((), np.ones((m, n + 1, n + 1), bool)), draw.randint(0, 4)
        for branch in (random_branch(draw, n, m) for _ in range(depth)):
            region = region.side(
                module._step_from(branch, n, m), count_of(branch, routes) <= branch["most"]
            )
        assert all(region.arcs[j][leg] for j, stops in routes for leg in pairwise([n, *stops, n]))
        depots = region.depots(whole)
        assert depots
        (live, opened), used = depots, np.isin(np.arange(m), list(dict(routes)))
        assert (opened <= used).all() and (used <= live).all()
        pricing = random_pricing(draw, n, m, depth)
        for rows in ([], *([row] for row in pricing["rows"])):
            own = pricing | {"rows": rows} | ({"rooms": [0] * m} if rows else {})
            prices = module.Prices(module._step_from(own, n, m), whole, region, live, Fraction(500))
            rents = sum(prices.openings[depot] for depot in dict(routes))
            assert prices.base + rents + sum(charge_of(whole, prices, *r) for r in routes) <= 0


def no_route_is_missed(module, seed):
    """With all customers as neighbours, no other is found either."""
    draw = random.Random(seed)
    instance = random_instance(draw, 6, 1, 4)
    whole, n = module.instance_from(plain_record(instance)), len(instance.customers)
    pricing, full = random_pricing(draw, n, 1, 0), draw.random() < 0.5
    pricing |= {"neighbours": [list(range(n))] * n} if full else {}
    step, region = (
        module._step_from(pricing, n, 1),
        module.Region((), ~np.eye(n + 1, dtype=bool)[None]),
    )
    prices = module.Prices(step, whole, region, np.ones(1, bool), Fraction(500))
    legs = np.array([[draw.randint(0, 60) for _ in range(n + 1)] for _ in range(n + 1)])
    legs = (legs if draw.random() < 0.5 else np.minimum(legs, legs.T)) * int(prices.scale)
    limit, truth = draw.choice([0, 40]) * int(prices.scale), np.full(legs.shape, module.NONE)
    for stops in (own for size in range(n) for own in permutations(range(n), size + 1)):
        if whole.demand[list(stops)].sum() <= whole.vehicle[0]:
            path = [n, *stops], [*stops, n]
            truth[path] = np.minimum(
                truth[path], legs[path].sum() + charge_of(whole, prices, 0, stops) + 7
            )
    labelling = module.Labelling(whole, draw.choice([1, 1, 3, 50]))
    labelling.remember(step.neighbours, prices.subsets)
    arcs = np.where(region.arcs[0], prices.arcs[0] + legs, module.NONE)
    found = labelling.least_charges(0, arcs, prices, 7, limit)
    assert (found < limit)[truth < limit].all() and (found <= truth)[truth < 0].all()
    assert not full or ((found < limit) == (truth < limit)).all()


def best_prices(instance, draw):
    """Random ones would prove nothing. These are near what each customer costs in the optimum."""
    n, m, truth = len(instance.customers), len(instance.depots), brute_force(instance)
    shares = [draw.random() for _ in range(n)]
    visits = [float(truth) * draw.uniform(0.5, 1.5) * share / sum(shares) for share in shares]
    links = [
        {
            "family": "link",
            "depots": [j],
            "customers": [i],
            "price": d.opening_cost * draw.random() / 2,
        }
        for (j, d), i in product(enumerate(instance.depots), range(n))
    ]
    return {"visits": visits, "rooms": [0] * m, "rows": links, "neighbours": [list(range(n))] * n}


def no_tree_passes_the_optimum(module, seed):
    draw = random.Random(seed)
    instance = random_instance(draw, 3, 2, 1)
    n, m, truth = len(instance.customers), len(instance.depots), brute_force(instance)

    def tree(depth):
        for _ in range(draw.randint(0, 2)):
            yield best_prices(instance, draw) | {"step": "fix"}
        if depth < 2 and draw.random() < 0.5:
            yield from (random_branch(draw, n, m), *tree(depth + 1), *tree(depth + 1))
        else:
            yield draw.choice(
                [random_pricing(draw, n, m, depth), best_prices(instance, draw) | {"step": "leaf"}]
            )

    whole = module.instance_from(plain_record(instance))
    for goal in (truth * 1.001 + 0.001, truth * 1.3 + 1) if truth is not None else ():
        steps = (module._step_from(step, n, m) for step in tree(0))
        assert module.TreeBound(whole, Fraction(float(goal)), 1).of(steps) <= truth * (1 + 1e-12)


PROPERTIES = rows_hold, no_route_is_missed, no_tree_passes_the_optimum


@pytest.mark.parametrize("holds", PROPERTIES)
@given(seed=st.integers(0, 2**32))
def test_the_argument(holds, seed):
    for own in range(seed, seed + 4):
        holds(checker, own)


FAULTS = {
    "a capacity cut forbids a full vehicle": (
        rows_hold,
        "carried < load for",
        "carried <= load for",
    ),
    "a link lets a depot serve one": (rows_hold, "own * int(cut.customers.sum()), cut", "own, cut"),
    "a fleet has one vehicle": (rows_hold, "(len(everyone) if instance.fleet else 1)", "1"),
    "the other depots hold nothing": (
        rows_hold,
        "live & ~cut.depots].tolist()",
        "live & False].tolist()",
    ),
    "a cover needs more than the demand": (rows_hold, "held < short for", "held <= short for"),
    "no demand needs the heaviest depot": (rows_hold, "min((weights[j]", "max((weights[j]"),
    "a listed cover leaves out sets": (rows_hold, "in sets if held >= short)", "in sets[-1:])"),
    "a knapsack loses its rest": (rows_hold, "divisor, spare))", "divisor, 0))"),
    "a subset allows no pair": (
        rows_hold,
        "int(cut.customers.sum()) // 2",
        "(int(cut.customers.sum()) - 1) // 2",
    ),
    "a branch skips a value": (rows_hold, "else most + 1, openings", "else most + 2, openings"),
    "a branch bars too much": (rows_hold, "count >= len(inside)", "count >= 1"),
    "a depot is opened too soon": (rows_hold, "room > spare for", "room >= spare for"),
    "dominance ignores the load": (
        no_route_is_missed,
        " and facts[rival, LOAD] <= facts[path, LOAD]",
        "",
    ),
    "dominance ignores the subsets": (
        no_route_is_missed,
        "lead -= subset_charge(",
        "lead -= 0 * subset_charge(",
    ),
    "dominance ignores the memory": (
        no_route_is_missed,
        "states[rival, word] & ~states[path, word]",
        "0",
    ),
    "a full vehicle is too heavy": (
        no_route_is_missed,
        "if load <= graph.capacity else",
        "if load < graph.capacity else",
    ),
    "light customers fill no bucket": (
        no_route_is_missed,
        "self._unit + self._light",
        "self._unit",
    ),
    "one-way costs are labelled once": (
        no_route_is_missed,
        "if (arcs == arcs.T).all() else",
        "if True else",
    ),
    "late paths are dropped too soon": (
        no_route_is_missed,
        "graph.weight[head], 2 * bucket",
        "graph.weight[head], 4 * bucket",
    ),
    "only one route gains": (no_tree_passes_the_optimum, "+ routes * least", "+ least"),
    "every depot is paid": (no_tree_passes_the_optimum, "else min(0, rents[j])", "else rents[j]"),
    "arcs are dropped at half the gap": (
        no_tree_passes_the_optimum,
        "(charges < room)",
        "(2 * charges < room)",
    ),
    "a leaf is forgotten": (
        no_tree_passes_the_optimum,
        "= min(bound, lowest),",
        "= min(self._goal, lowest),",
    ),
    "the bound is rounded too far": (
        no_tree_passes_the_optimum,
        "step * math.ceil(",
        "step + step * math.ceil(",
    ),
}


def in_plain_python(source):
    """Compiling each faulty copy would take many seconds."""
    module = types.ModuleType("faulty")
    exec(source.replace("numba.njit(function,", "(lambda f, **_: f)(function,"), vars(module))
    module.trailing_zeros = lambda bits: (int(bits) & -int(bits)).bit_length() - 1
    return module


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_in_the_checker_is_caught(name):
    holds, right, wrong = FAULTS[name]
    assert SOURCE.count(right) == 1
    source = SOURCE.replace(right, wrong)
    module = in_plain_python(source.replace("FOLDED] & free", "FOLDED] & 0"))
    with pytest.raises(AssertionError):
        for seed in range(600):
            holds(module, seed)


@pytest.mark.parametrize("holds", PROPERTIES)
def test_without_a_fault_the_plain_copy_passes(holds):
    for seed in range(10):
        holds(in_plain_python(SOURCE), seed)


@pytest.mark.parametrize("rule", [rule for rule in DISTANCES if rule != "matrix"])
@given(st.lists(st.integers(-800, 800).map(lambda k: k / 20), min_size=4, max_size=4))
def test_its_legs_are_those_of_the_other_checker_and_never_longer(rule, places):
    instance = Instance(
        "t",
        [Depot("D", 1, 0, *places[:2])],
        [Customer("c", 1, *places[2:])],
        rule,
        cost_per_distance=0.3,
        periods=7,
    )
    whole = checker.instance_from(json.loads(json.dumps(plain_record(instance))))
    ours, theirs = (
        checker.cost_of(whole, [(0, [0])]),
        check(instance, Solution([Route("D", ["c"])])).cost,
    )
    assert math.isclose(ours, theirs, rel_tol=1e-11, abs_tol=1e-8) and ours <= theirs * (1 + 1e-14)


def test_it_imports_nothing_of_the_project():
    assert "lrpbench." not in SOURCE and "\nfrom ." not in SOURCE and SOURCE.count("\n") < 1100
