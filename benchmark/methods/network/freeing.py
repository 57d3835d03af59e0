"""The decisions of a network that a trial keeps, and those that it frees."""

import random
from collections import Counter
from collections.abc import Sequence

from ....instances.instance import Instance
from ....instances.solution import Route
from .best import CostedNetwork
from .decisions import Decisions
from .proposing import Proposals

_AFRESH, _SITES, _ONE_CUSTOMER = 0.1, 0.4, 0.75  # one draw picks a trial, so each ends its range


def kept_sites(instance: Instance, base: CostedNetwork) -> Decisions:
    """Its depots, at their sizes."""
    kept = Decisions.of(instance)
    for name, site in kept.sites.items():
        opened = site.opened or name in base.solution.open_depots
        sizes = [size for size in site.sizes if opened and base.sizes.get(name, size.id) == size.id]
        kept = kept.with_site(name, sizes, opened)
    return kept


def settled(instance: Instance, base: CostedNetwork) -> Decisions:
    """Its sites, and the depot of each customer that several days share."""
    kept = kept_sites(instance, base)
    stops = [(kept.visit(c, r.day), r.depot) for r in base.solution.routes for c in r.customers]
    days = Counter(visit for visit, _ in stops)
    return kept.with_depots({v: frozenset([depot]) for v, depot in stops if days[v] > 1})


def freed(
    instance: Instance, base: CostedNetwork | None, draw: random.Random, proposals: Proposals
) -> Decisions:
    free, kind = Decisions.of(instance), draw.random()
    if not base or kind < _AFRESH:
        return _with_enough_depots(free, draw)
    kept = kept_sites(instance, base)
    if kind < _SITES:
        for name in draw.sample(list(free.sites), min(len(free.sites), draw.randint(1, 2))):
            kept = _with_another_site(kept, free, name, draw)
        return _with_enough_depots(kept, draw)
    return _with_most_customers(
        kept,
        base.solution.routes,
        draw,
        proposals.move(base.solution, base.cost) if kind < _ONE_CUSTOMER else None,
    )


def _with_another_site(
    kept: Decisions, free: Decisions, name: str, draw: random.Random
) -> Decisions:
    """It is closed, or opened at some size."""
    site = free.sites[name]
    sizes = [size for size in site.sizes if size not in kept.sites[name].sizes]
    choices = [*([size] for size in sizes), *[[]] * (kept.sites[name].opened > site.opened)]
    return kept.with_site(name, own := draw.choice(choices), bool(own)) if choices else kept


def _with_most_customers(
    kept: Decisions, routes: Sequence[Route], draw: random.Random, move: tuple[str, str] | None
) -> Decisions:
    """All keep their depots but those of a few routes. `move` gives a customer a new one."""
    depots = {kept.visit(c, r.day): frozenset([r.depot]) for r in routes for c in r.customers}
    for route in draw.sample(
        routes, min(len(routes), draw.randint(0, 1) if move else draw.randint(1, 4))
    ):
        depots |= {kept.visit(c, route.day): frozenset(kept.sites) for c in route.customers}
    if move:
        customer, depot = move
        day = draw.choice([route.day for route in routes if customer in route.customers])
        depots[kept.visit(customer, day)] = frozenset([depot])
    return kept.with_depots(depots)


def _with_enough_depots(decisions: Decisions, draw: random.Random) -> Decisions:
    """A day knows of no least number, so as many depots as are needed each get a customer."""
    days, least = decisions.instance.by_day.items(), decisions.instance.limits.min_depots or 0
    visits = [decisions.visit(c.id, day) for day, own in days for c in own.customers]
    usable = [
        name for name, site in decisions.sites.items() if site.sizes and not site.depot.must_open
    ]
    needed = least - sum(site.depot.must_open for site in decisions.sites.values())
    count = max(0, min(needed, len(usable), len(visits)))
    pairs = zip(draw.sample(visits, count), draw.sample(usable, count), strict=True)
    return decisions.with_depots({visit: frozenset([depot]) for visit, depot in pairs})
