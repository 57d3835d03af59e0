"""The reply of a routing engine to a request for a matrix.

The engines are OSRM, Valhalla, openrouteservice, GraphHopper, and Google's two.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ....errors import InputError, brief
from ....questions import ask
from ....values.arrays import Floats
from ....values.matrices import square_matrix
from ....values.validation import whole
from ... import json_values
from ..cells import MAX_CELLS, require_few_cells
from .labels import SiteLabels
from .legs import Legs
from .reply_places import placed

Reply = dict[str, Any]
_UNITS = {"kilometers": "km", "km": "km", "miles": "mi", "mi": "mi", "m": "m"}
_WORDS = {"km": "kilometres", "mi": "miles", "m": "metres", "s": "seconds"}
_CELL_KEYS = {"distances": "distance", "durations": "time"}  # in Valhalla's longer form
# Between two places on one road, OSRM may give a little less than 0. This is the most, by unit.
_SLIGHT = {"m": 10, "km": 0.01, "mi": 0.01, "s": 10, "": 0}


def read(text: str, labels: SiteLabels, source: object, times: bool) -> Legs:
    require_few_cells(text, ",")
    is_list = text.lstrip().startswith("[")
    reply = json_values.parse(f'{{"distances": {text}}}' if is_list else text)
    bare = is_list and not any(isinstance(entry, dict) for entry in reply["distances"])
    reply = _in_usual_form(reply, is_list and not bare)
    keys = ["durations"] if times and not bare else list(_CELL_KEYS)
    if not (found := [key for key in keys if _rows(reply, key)]):
        named = " or ".join(map(repr, keys))
        raise InputError(f"there are no {named}, as a routing engine's matrix has")
    orders, notes = placed(reply, labels, len(_rows(reply, found[0])), source)
    if reply.get("fallback_speed_cells"):
        text = "some legs have no road, and are estimates from straight lines"
        ask(f"{source}: {text} (fallback_speed_cells).", accept="estimates")

    def legs_of(key: str) -> Legs:
        unit = "" if bare else "s" if key == "durations" else _unit(reply)
        costs, said = _costs(_rows(reply, key), orders, labels, unit)
        unknown = np.isnan(costs) & bool(reply.get("failures"))
        return Legs(costs, unknown, said, unit, told=f"its {key}")

    legs = legs_of(found[0])
    unit = _WORDS.get(legs.unit, "the unit that it was written in")
    legs.notes[:0] = [f"its {found[0]} are used, in {unit}", *notes]
    if not times and "durations" in found:
        legs.unit = legs.unit if found[0] == "distances" else ""
        try:
            legs.times = legs_of("durations")
        except InputError as error:
            legs.times = error
    return legs


def _costs(rows: Any, orders: Any, labels: SiteLabels, unit: str) -> tuple[Floats, list[str]]:
    """`orders` has each site's row and column, if those are not the sites' own."""
    size, slight = len(rows) if orders else len(labels), []
    try:
        costs = square_matrix(rows, size)
    except InputError:
        if not all(isinstance(row, list) for row in rows):
            raise
        slight = [
            v for row in rows for v in row if type(v) in (int, float) and -_SLIGHT[unit] <= v < 0
        ]
        costs = square_matrix([[0 if v in slight else v for v in row] for row in rows], size)
    costs[np.isinf(costs)] = np.nan
    lowest = f"{min(slight, default=0):g} {unit}"
    said = f"{len(slight)} leg(s) are slightly negative, down to {lowest}, and are read as 0"
    return costs[np.ix_(*orders)] if orders else costs, [said] if slight else []


def _in_usual_form(reply: Reply, of_routes: bool) -> Reply:
    """That of OSRM. Google says that it has no road where it cannot find a place, too."""
    if of_routes:
        return _from_routes([json_values.mapping(entry) for entry in reply["distances"]])
    reply = json_values.mapping(reply.get("solution", reply))  # of GraphHopper's batches
    status = reply.get("status", "OK") if "rows" in reply else "OK"
    failed = "error" in reply or ("message" in reply and not {*_CELL_KEYS, "times"} & reply.keys())
    if reply.get("code", "Ok") != "Ok" or failed or status != "OK":
        causes = (reply.get(key) for key in ("message", "error_message", "error", "code", "status"))
        raise InputError(
            f"the routing engine answered with an error: {brief(next(filter(None, causes), ''))}"
        )
    if "rows" not in reply:
        return {"durations": reply.get("times")} | reply

    def value(key: str) -> Callable[[Any], Any]:
        """Whoever has asked for the times in traffic means those."""
        return lambda cell: (
            cell.get(f"{key}_in_traffic", cell[key])["value"]
            if cell.get("status", "OK") == "OK"
            else None
        )

    rows = _each(reply["rows"], lambda row: row["elements"]) or []
    tables = {
        f"{key}s": [_each(row, value(key)) for row in rows] for key in ("distance", "duration")
    }
    return reply | {key: own for key, own in tables.items() if None not in own} | {"failures": True}


def _each(entries: Any, part: Callable[[Any], Any]) -> list[Any] | None:
    try:
        return [part(entry) for entry in entries]
    except (KeyError, TypeError, AttributeError):
        return None


def _from_routes(entries: list[Reply]) -> Reply:
    """Google's Routes has an entry for each leg, in any order, and leaves out every 0."""
    for entry in (entry for entry in entries if "error" in entry):
        raise InputError(f"the routing engine answered with an error: {brief(entry['error'])}")
    # Its client libraries write the keys in snake case.
    entries = [{key.replace("_", "").lower(): own[key] for key in own} for own in entries]
    keys, most = ("originindex", "destinationindex"), int(MAX_CELLS**0.5)
    ends = [[whole(entry.get(key, 0), key, 0, most) for key in keys] for entry in entries]
    size = 1 + max(map(max, ends))
    fields = {"distances": "distancemeters", "durations": "duration"}
    tables: Reply = {
        name: [[None] * size for _ in range(size)]
        for name, key in fields.items()
        if any(key in entry for entry in entries)
    }
    for (start, end), entry in zip(ends, entries, strict=True):
        failed = json_values.mapping(entry.get("status", {})).get("code")
        # Without its condition, a leg that was not found has only its ends.
        found = entry.get("condition", bool(entry.keys() & fields.values()))
        if found in ("ROUTE_EXISTS", 1) and not failed:
            for name, table in tables.items():
                table[start][end] = _number(entry.get(fields[name], 0))
    return tables | {"failures": True}


def _number(value: Any) -> Any:
    """Seconds are text, as in `160s`."""
    try:
        return float(value.removesuffix("s")) if isinstance(value, str) else value
    except ValueError:
        return value


def _rows(reply: Reply, key: str) -> Any:
    table = reply.get("sources_to_targets", reply)
    if isinstance(table, dict):
        return table.get(key) if isinstance(table.get(key), list) else None
    return _each(table, lambda row: [cell[_CELL_KEYS[key]] for cell in row])


def _unit(reply: Reply) -> str:
    """Unless they say otherwise, Valhalla gives kilometres and the others metres."""
    query = json_values.mapping(json_values.mapping(reply.get("metadata", {})).get("query", {}))
    stated = reply.get("units") or query.get("units")
    return _UNITS.get(str(stated), "") if stated else "km" if "sources_to_targets" in reply else "m"
