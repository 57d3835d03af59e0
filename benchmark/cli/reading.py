"""The flags that say how to read an instance, which every command that reads one shares."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from .options import DecimalMark, VehicleCapacity, VehicleCost, option

Command = Callable[..., None]
Flags = dict[str, Any]


def _flag(kind: Any, about: str, metavar: str, *names: str) -> Any:
    return Annotated[kind | None, option(about, *names, metavar=metavar)]


LIMITS = {
    "max_route_length": _flag(float, "The longest that a route may be.", "X"),
    "max_route_duration": _flag(float, "The most time that a route may take.", "X"),
    "speed": _flag(float, "Distance per unit of time.  [default: 1]", "X"),
    "service_time": _flag(float, "The time spent at each customer.", "X"),
    "max_vehicles": _flag(int, "The most routes, over all depots.", "N"),
    "min_depots": _flag(int, "The fewest open depots.", "N"),
    "max_depots": _flag(int, "The most open depots.", "N"),
    "open_depots": _flag(list[str], "This depot must be open. Repeat it for more.", "ID", "--open"),
    "close_depots": _flag(list[str], "This depot must stay closed.", "ID", "--close"),
}
READING = {
    "depots": _flag(Path, "The depots, if they have a table of their own.", "FILE"),
    "matrix": _flag(Path, "Distances: a square, a long table or a router's reply.", "FILE"),
    "mirror_matrix": Annotated[
        bool | None, option("Half the matrix is zero; let costs hold both ways.", "--mirror-matrix")
    ],
    "distance_unit": _flag(str, "km, m or mi, so that a plan can give km.", "UNIT"),
    "vehicle_capacity": VehicleCapacity,
    "vehicle_cost": VehicleCost,
    "cost_per_distance": _flag(float, "The cost of a unit of distance.", "COST"),
    "decimal": DecimalMark,
    "encoding": _flag(str, "A text file's encoding, such as cp1252.", "NAME"),
} | LIMITS


def with_flags(flags: Flags) -> Callable[[Command], Command]:
    """Add these options to a command. Those that are given reach it in its argument `flags`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def collected(**arguments: Any) -> None:
            values = {name: arguments.pop(name) for name in flags}
            command(**arguments, flags={k: v for k, v in values.items() if v is not None})

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "flags"]
        kind = inspect.Parameter.KEYWORD_ONLY
        added = [inspect.Parameter(k, kind, default=None, annotation=v) for k, v in flags.items()]
        collected.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        collected.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
        return collected

    return decorate
