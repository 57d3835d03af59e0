"""The scenarios of a study, each as an instance of its own."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ...instances import InputError, Instance, with_limits
from ...instances.errors import log
from ...instances.scenario import depot_ids
from ...instances.values.units import scaled
from ...instances.values.validation import finite, whole

TODAY, BEST = "today", "best"
WITH_TRIPS = " with trips"  # after either name


@dataclass(frozen=True)
class Case:
    """A scenario that is still to be solved.

    It is `narrower` if all its solutions are solutions of `best`, at the same costs. `lost` is the
    depot that it lacks. `solving` has its own options of `solve`.
    """

    name: str
    instance: Instance
    narrower: bool = False
    depot_count: int | None = None
    lost: str = ""
    demand_factor: float = 1.0
    solving: Mapping[str, Any] = field(default_factory=dict)


def usual_cases(
    instance: Instance, counts: Iterable[int], without: Iterable[str], factors: Iterable[float]
) -> Iterator[Case]:
    for today in present_case(instance):
        yield today
        if new := sum(not customer.current_depot for customer in instance.customers):
            text = "%d customer(s) have no current depot, so today any current one may serve them"
            log.warning(text, new)
    yield Case(BEST, instance)
    limits = instance.limits
    for count in sorted({whole(count, "a number of depots", 1, 10**6) for count in counts}):
        within = (limits.min_depots or 0) <= count <= (limits.max_depots or count)
        own = with_limits(instance, min_depots=count, max_depots=count)
        yield Case(f"{count} depots", own, within, depot_count=count)
    forced = {depot.id for depot in instance.depots if depot.must_open}
    for depot in dict.fromkeys(depot_ids(instance, list(without))):
        own = with_limits(instance, close_depots=[depot])
        yield Case(f"without {depot}", own, depot not in forced, lost=depot)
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
    days = [
        replace(
            day,
            demand={name: scaled(load, exact) for name, load in day.demand.items()},
            demands={
                k: {c: scaled(x, exact) for c, x in own.items()} for k, own in day.demands.items()
            },
        )
        for day in instance.days
    ]
    return replace(instance, customers=customers, days=days)


def present_case(instance: Instance) -> list[Case]:
    """Limits on the number of depots are for the future, and so do not hold. It may be none."""
    present = sorted({customer.current_depot for customer in instance.customers} - {""})
    if not present:
        return []
    customers, narrower = [], True
    for customer in instance.customers:
        allowed = customer.depots or present
        depots = (
            [customer.current_depot]
            if customer.current_depot
            else [d for d in present if d in allowed]
        )
        narrower &= not customer.depots or set(depots) <= set(allowed)
        customers.append(replace(customer, depots=depots or allowed))
    limits = replace(instance.limits, min_depots=None, max_depots=None)
    depots_today = [
        replace(d, sizes=[size for size in d.sizes if d.current_size in ("", size.id)])
        for d in instance.depots
    ]
    own = replace(instance, depots=depots_today, customers=customers, limits=limits)
    return [
        Case(
            TODAY,
            own,
            narrower
            and limits == instance.limits
            and not any(d.current_size for d in instance.depots),
        )
    ]
