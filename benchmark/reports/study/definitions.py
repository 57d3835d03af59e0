"""Scenarios, limits and reasons in a manager's words, where the program has names."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ....instances import Instance
from ....instances.display import counted
from ....instances.scenario import depot_ids, length_unit
from ...studies.defining import BEST, NEXT_BEST, REASSIGNED, TODAY, TYPICAL
from ...studies.study import Scenario
from ..tables import Table
from .wording import Wording, reason

_NAMES = {
    "max_depots": "limit on open depots",
    "min_depots": "least number of open depots",
    "max_vehicles": "limit on vehicles",
    "max_route_length": "longest route",
    "max_route_duration": "longest time of a route",
    "max_trips": "limit on a vehicle's trips",
    "periods": "number of working days",
    "horizon": "time over which one-off costs are spread",
    "days": "number of typical days",
    "matrix": "table of distances",
    "time_matrix": "table of travel times",
    "depots": "table of depots",
    "vehicles": "table of vehicles",
    "orders": "table of orders",
    "options": "file of further options",
}
_OF_READING_ALONE = ("decimal", "encoding", "accept", "mirror_matrix")
_USUAL = {
    TODAY: "Each customer keeps its current depot, and the routes are planned anew.",
    REASSIGNED: "Today's depots stay open as they are, and any of them may serve any customer.",
    BEST: "The cheapest network, with a free choice of depots. It is the recommendation.",
    TYPICAL: "The cheapest network for the typical days. It overflows on some other date.",
    NEXT_BEST: "The cheapest network whose open depots are not those of the best.",
}


def in_plain_words(message: str) -> str:
    def named(found: re.Match[str]) -> str:
        known = _NAMES.get(found[2])
        return f"{found[1] or 'the '}{known}" if known else found[0]

    return re.sub(r"(their |its |the )?(?<!')\b(m(?:ax|in)_\w+)", named, message)


def plain_reason(scenario: Scenario) -> str:
    return in_plain_words(reason(scenario))


def limits_of(instance: Instance) -> Iterator[str]:
    length, time = length_unit(instance), instance.time_unit
    speed = f"{length}/{time}" if length and time else ""
    units = {"max_route_length": length, "max_route_duration": time, "speed": speed}
    for key, value in instance.limits.given().items():
        yield _stated(key, f"{value:,.6g} {units.get(key, '')}".strip())


def _stated(key: str, value: Any) -> str:
    shown = (
        value.name
        if isinstance(value, Path)
        else f"{value:,.6g}"
        if isinstance(value, float)
        else value
    )
    return f"The {_NAMES.get(key, key.replace('_', ' '))} is {shown}."


def definitions(words: Wording) -> Table:
    rows = [[words.title(own), " ".join(_defined(words, own))] for own in words.study.scenarios]
    return Table("What each scenario is", ["Scenario", "Definition"], rows)


def _defined(words: Wording, scenario: Scenario) -> Iterator[str]:
    if scenario.name in _USUAL:
        yield _USUAL[scenario.name]
        return
    if scenario.reloads:
        yield f"As '{scenario.name.split()[0]}', but a vehicle may reload and drive further trips."
        return
    changes = list(_changes(words, scenario.instance, scenario.reading))
    if scenario.depot_count is not None:
        changes.append(f"The network has exactly {counted(scenario.depot_count, 'open depot')}.")
    if scenario.demand_factor != 1:
        changes.append(f"Every customer orders {scenario.demand_factor:.10g} times as much.")
    yield from changes or ["The data are unchanged."]
    yield "It is the cheapest such network."


def _changes(words: Wording, instance: Instance, reading: Mapping[str, Any]) -> Iterator[str]:
    for key, value in reading.items():
        if key in ("open_depots", "close_depots"):
            depots = words.named(depot_ids(instance, value))
            yield f"{depots} {'must be open' if key == 'open_depots' else 'cannot be used'}."
        elif key == "columns":
            yield "Other columns of the data are used."
        elif key not in _OF_READING_ALONE:
            yield _stated(key, value)
