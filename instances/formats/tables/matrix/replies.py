"""The reply of a routing engine to a request for a matrix: OSRM, Valhalla or openrouteservice."""

from typing import Any

import numpy as np

from ....errors import InputError, brief
from ....values.matrices import square_matrix
from ... import json_values
from ..cells import require_few_cells
from .labels import SiteLabels
from .legs import Legs

_UNITS = {"kilometers": "km", "km": "km", "miles": "mi", "mi": "mi", "m": "m"}
_WORDS = {"km": "kilometres", "mi": "miles", "m": "metres", "": "the unit that it was written in"}
_CELL_KEYS = {"distances": "distance", "durations": "time"}  # in Valhalla's longer form


def read(text: str, labels: SiteLabels, times: bool) -> Legs:
    require_few_cells(text, ",")
    bare = text.lstrip().startswith("[")
    reply = json_values.parse(f'{{"distances": {text}}}' if bare else text)
    if reply.get("code", "Ok") != "Ok" or "error" in reply:
        cause = reply.get("message") or reply.get("error") or reply["code"]
        raise InputError(f"the routing engine answered with an error: {brief(cause)}")
    keys = ["durations"] if times and not bare else list(_CELL_KEYS)
    for key in keys:
        if rows := _rows(reply, key):
            break
    else:
        named = " or ".join(map(repr, keys))
        raise InputError(f"there are no {named}, as a routing engine's matrix has")
    unit = "" if bare or key == "durations" else _unit(reply)
    said = f"its {key} are used, in {'seconds' if key == 'durations' else _WORDS[unit]}"
    unit = "s" if times and not bare else unit
    costs = square_matrix(rows, len(labels))
    costs[np.isinf(costs)] = np.nan
    return Legs(costs, np.zeros(costs.shape, np.bool_), [said, labels.order_note()], unit)


def _rows(reply: dict[str, Any], key: str) -> Any:
    table = reply.get("sources_to_targets", reply)
    if isinstance(table, dict):
        return table.get(key)
    try:
        return [[cell[_CELL_KEYS[key]] for cell in row] for row in table]
    except (KeyError, TypeError):
        return None


def _unit(reply: dict[str, Any]) -> str:
    """Unless they say otherwise, Valhalla gives kilometres and the others metres."""
    query = json_values.mapping(json_values.mapping(reply.get("metadata", {})).get("query", {}))
    stated = reply.get("units") or query.get("units")
    return _UNITS.get(str(stated), "") if stated else "km" if "sources_to_targets" in reply else "m"
