"""What a map says of a depot, a route or a customer that is pointed at, line by line."""

from collections.abc import Callable

from ....instances.plan import Record
from .scene import figure

Money = Callable[[float], str]


def _named(facts: Record, role: str) -> str:
    name, known = facts[f"{role}_name"], f"{role} {facts[role]}"
    return known if name == facts[role] else f"{known}: {name}"


def _route(facts: Record) -> str:
    trip = f", trip {facts['trip']}," if "trip" in facts else ""
    return f"route {facts['route']}{trip} from {_named(facts, 'depot')}"


def _load(facts: Record) -> str:
    fill = facts["fill_percent"]
    return f"load {facts['load']:,.10g}" + ("" if fill is None else f" ({fill:.0f} % full)")


def depot_tip(facts: Record, money: Money, several_days: bool) -> list[str]:
    name, rent = _named(facts, "depot"), money(facts["opening_cost"])
    if not facts["open"]:
        return [name, "closed", f"opening it would cost {rent}"]
    return [
        name,
        f"size {facts['size']}" if "size" in facts else "",
        f"{facts['customers']} customer(s)",
        f"{facts['routes']} route(s), {_load(facts)}" + " on its busiest day" * several_days,
        f"opening cost {rent}",
    ]


def plant_tip(facts: Record, money: Money) -> list[str]:
    sent = f"{facts['routes']} supply route(s), {_load(facts)}" if facts["open"] else "closed"
    return [_named(facts, "plant"), sent, f"opening cost {money(facts['opening_cost'])}"]


def supply_tip(facts: Record, money: Money) -> list[str]:
    route = f"supply route {facts['supply_route']} from {_named(facts, 'plant')}"
    cost = money(facts["total_cost"])
    return [route, f"{facts['depots']} depot(s)", _load(facts), f"cost {cost}"]


def route_tip(facts: Record, money: Money) -> list[str]:
    km = facts.get("distance_km")
    return [
        _route(facts),
        f"vehicle type {facts['vehicle_type']}" if "vehicle_type" in facts else "",
        f"{facts['customers']} stop(s), "
        + (f"length {figure(facts['length'])}" if km is None else f"{km:,.1f} km"),
        _load(facts),
        f"cost {money(facts['total_cost'])}" if "total_cost" in facts else "",
        *_times(facts, "departure", "return"),
    ]


def visit_tip(facts: Record) -> list[str]:
    visit = f"stop {facts['stop']} of {_route(facts)}"
    times = _times(facts, "earliest", "latest", "start")
    return [_named(facts, "customer"), f"demand {facts['demand']:,.10g}", visit, *times]


def idle_tip(facts: Record, depots: dict[str, str]) -> list[str]:
    served = f"served from {depots[facts['depot']]}" if facts["depot"] else ""
    return [_named(facts, "customer"), served, "no delivery on this day"]


def _times(facts: Record, *keys: str) -> list[str]:
    known = ((key, facts[key]) for key in keys if facts.get(key) is not None)
    line = ", ".join(f"{key} {t if isinstance(t, str) else figure(t)}" for key, t in known)
    return [line] if line else []
