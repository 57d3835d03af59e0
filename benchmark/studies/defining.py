"""The scenarios of a study, each as an instance of its own."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ...instances import Customer, Day, Depot, InputError, Instance, with_limits
from ...instances.errors import log
from ...instances.scenario import depot_ids
from ...instances.values.units import scaled
from ...instances.values.validation import finite, whole

TODAY, BEST = "today", "best"
WITH_TRIPS = " with trips"  # after either name
REASSIGNED, NEXT_BEST = "today's depots, customers reassigned", "next best"
TYPICAL = "best on the typical days alone"


@dataclass(frozen=True)
class Case:
    """A scenario that is still to be solved.

    It is `narrower` if all its solutions are solutions of `best`, at the same costs. `lost` is the
    depot that it lacks. `solving` has its own options of `solve`, and `reading` those that change
    its data. A heuristic gets the `share` of a scenario's limit, and no start if it is `afresh`.
    """

    name: str
    instance: Instance
    narrower: bool = False
    depot_count: int | None = None
    lost: str = ""
    demand_factor: float = 1.0
    solving: Mapping[str, Any] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)
    share: float = 1.0
    afresh: bool = False


def usual_cases(
    instance: Instance, counts: Iterable[int], without: Iterable[str], factors: Iterable[float]
) -> Iterator[Case]:
    for today in present_case(instance):
        yield today
        if new := sum(not customer.current_depot for customer in instance.customers):
            text = "%d customer(s) have no current depot, so today any current one may serve them"
            log.warning(text, new)
    yield from _reassigned(instance)
    yield Case(BEST, instance)
    limits = instance.limits
    for count in sorted({whole(count, "a number of depots", 1, 10**6) for count in counts}):
        within = (limits.min_depots or 0) <= count <= (limits.max_depots or count)
        own = with_limits(instance, min_depots=count, max_depots=count)
        yield Case(f"{count} depots", own, within, depot_count=count)
    forced = {depot.id for depot in instance.depots if depot.must_open}
    for depot in dict.fromkeys(depot_ids(instance, list(without))):
        own = with_limits(instance, close_depots=[depot])
        yield Case(
            f"without {depot}",
            own,
            depot not in forced,
            lost=depot,
            reading={"close_depots": [depot]},
        )
    for factor in dict.fromkeys(map(checked_factor, factors)):
        yield Case(f"demand x{factor:.10g}", with_demand(instance, factor), demand_factor=factor)


def checked_factor(factor: Any) -> float:
    if finite(factor, "a demand factor", limit=1e6) == 0:
        raise InputError("a demand factor must be above 0")
    return float(factor)


def with_demand(instance: Instance, factor: float) -> Instance:
    """Every load is multiplied."""
    exact = Fraction(repr(factor))
    customers = [
        replace(
            customer,
            demand=scaled(customer.demand, exact),
            demands={name: scaled(load, exact) for name, load in customer.demands.items()},
        )
        for customer in instance.customers
    ]
    days = [day_with_demand(day, factor) for day in instance.days]
    return replace(instance, customers=customers, days=days)


def day_with_demand(day: Day, factor: float) -> Day:
    def times(loads: Mapping[str, float]) -> dict[str, float]:
        return {customer: scaled(load, exact) for customer, load in loads.items()}

    exact = Fraction(repr(factor))
    further = {name: times(loads) for name, loads in day.demands.items()}
    return replace(day, demand=times(day.demand), demands=further)


def with_only(instance: Instance, depots: Collection[str]) -> Instance:
    """The others run no route."""
    own = [d if d.id in depots else replace(d, max_vehicles=0) for d in instance.depots]
    return replace(instance, depots=own)


def with_ties(instance: Instance, depot_of: Mapping[str, str]) -> Instance:
    """These customers may be served only from these depots."""
    customers = [
        replace(c, depots=[depot_of[c.id]]) if c.id in depot_of else c for c in instance.customers
    ]
    return replace(instance, customers=customers)


def present_case(instance: Instance) -> list[Case]:
    """It may be none."""
    if not (present := _present_depots(instance)):
        return []
    customers = [replace(c, depots=_depots_today(c, present)) for c in instance.customers]
    pairs = zip(customers, instance.customers, strict=True)
    narrower = all(set(new.depots or ()) <= set(old.depots or present) for new, old in pairs)
    own = replace(_as_built(instance), customers=customers)
    narrower &= own.limits == instance.limits and not any(d.current_size for d in instance.depots)
    return [Case(TODAY, own, narrower)]


def _reassigned(instance: Instance) -> Iterator[Case]:
    """With one depot, no customer could move."""
    if len(present := _present_depots(instance)) > 1:
        own = with_only(_as_built(instance), present)
        depots = [replace(d, must_open=True) if d.id in present else d for d in own.depots]
        yield Case(REASSIGNED, replace(own, depots=depots))


def _present_depots(instance: Instance) -> list[str]:
    return sorted({customer.current_depot for customer in instance.customers} - {""})


def _depots_today(customer: Customer, present: list[str]) -> list[str]:
    allowed = list(customer.depots or present)
    usual = [depot for depot in present if depot in allowed] or allowed
    return [customer.current_depot] if customer.current_depot else usual


def _as_built(instance: Instance) -> Instance:
    """Limits on the number of depots are for the future, and so do not hold."""

    def today(depot: Depot) -> Depot:
        return replace(depot, sizes=[s for s in depot.sizes if depot.current_size in ("", s.id)])

    limits = replace(instance.limits, min_depots=None, max_depots=None)
    return replace(instance, depots=list(map(today, instance.depots)), limits=limits)
