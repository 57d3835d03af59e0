"""What is said of the columns that no field has taken."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ....errors import brief
from ....values.units import words_in
from ..cells import IGNORE, Named, is_blank
from .heading import heading_of
from .naming import advice

_COST = "cost|price|fee|charge|rent|lease|rates|tariff|toll|wage|salar|precio|tarifa|peaje|<money>"
_LOAD = "demand|capacit|capacid|weight|volum|payload|peso|carga|<load>"
_TIME = "time|duration|shift|hour|tiempo|hora|duracion|<time>"
_VEHICLE = "vehic|truck|lorr|vans?$|access|camion|height|tail"
_OPENING = "open|earliest|ready|apertura"
_CLOSING = "clos|latest|due|deadline|cut ?off|cierre"
_OTHER = (
    "frequen|frecuen|days?$|priorit|pick ?up|collect|backhaul|skill|temperat|frozen|chill|break"
)
# For each kind of table: what a heading may hold, and the field that would use it, if any does.
_RULES = {
    "customer": (
        ("window|slot|ventana|horario", "window"),
        (_OPENING, "earliest"),
        (_CLOSING, "latest"),
        (_VEHICLE, "largest_vehicle"),
        (_OTHER, ""),
        (f"unload|dwell|{_TIME}", "service_time"),
        (_LOAD, "demand"),
        ("depot|warehouse|dc$|hub$|deposito|almacen", "current_depot"),
        (_COST, ""),
    ),
    "depot": (
        ("handl|variable|<per load>", "handling_cost"),
        ("closure|exit", "closing_cost"),
        (_COST, "opening_cost"),
        ("window|hours|horario", "window"),
        (_VEHICLE, "max_vehicles"),
        (f"throughput|{_LOAD}", "capacity"),
        ("must|mandator|forced|keep", "must_open"),
        (f"{_CLOSING}|{_TIME}", "latest"),
    ),
    "vehicle": (
        ("<per length>", "cost_per_distance"),
        ("<per time>", "cost_per_time"),
        (_COST, "fixed_cost"),
        (f"speed|veloc|stops|drops|start|{_OPENING}|{_CLOSING}|{_OTHER}", ""),
        (_LOAD, "capacity"),
        (_TIME, "max_route_duration"),
        ("range|distanc|<length>", "max_route_length"),
        ("avail|fleet|number|count|owned", "max_vehicles"),
        ("depot|warehouse|base", "depots"),
    ),
    "leg": (
        (_COST, "distance"),
        (f"{_VEHICLE}|allow|restrict|closed|ban|speed|way|ferry|weight", ""),
        (_TIME, "time"),
        ("distanc|<length>", "distance"),
    ),
}
_RULES["site"] = (*_RULES["depot"][:3], *_RULES["customer"], *_RULES["depot"][3:])


def unused_notes(cells: Sequence[Any], role: str) -> Iterator[str]:
    """`cells` are their headings."""
    cells = [
        c for c in cells if not is_blank(c) and not (isinstance(c, Named) and c.field == IGNORE)
    ]
    if cells:
        yield f"columns not used: {', '.join(map(brief, cells))}"
    for cell in cells:
        if (field := _field_for(cell, role)) is not None:
            way = f"{advice(cell, field)} would use it" if field else "lrpbench has no such rule"
            yield f"the plan ignores {brief(cell)}; {way}. {advice(cell, IGNORE)} hides this"


def _field_for(cell: Any, role: str) -> str | None:
    if not isinstance(cell, str):
        return None
    unit, words = (
        heading_of(cell).unit,
        words_in(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", cell[:100])),
    )
    if unit.of and unit.of.kind:
        words.append("<load>" if unit.of.is_load else f"<{unit.kind}>")
    if unit.per and not unit.per.is_period and unit.kind in ("", "money"):
        words.append("<per load>" if unit.per.is_load else f"<per {unit.per.kind}>")
    if unit.per and unit.of and unit.per.is_period:
        words = [word for word in words if not word.startswith("day")]
    fitting = (field for signs, field in _RULES[role] if any(re.match(signs, w) for w in words))
    return next(fitting, None)
