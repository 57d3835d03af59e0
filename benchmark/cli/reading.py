"""The flags that say how to read an instance, which every command that reads one shares."""

import contextlib
import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from ...instances import InputError, Instance
from ...instances.catalog.sources import file_of
from ...instances.fields import fields_of
from ...instances.formats.instance_file import understand
from ...instances.formats.options_file import READING_OPTIONS, with_file
from .options import DecimalMark, option

Command = Callable[..., None]
Flags = dict[str, Any]
_TYPES = {"count": int, "factor": float}  # the others are text, which may have a unit
_METAVARS = {"count": "N", "text": "UNIT", "load": "Q", "cost": "COST", "factor": "N"}


def _flag(kind: Any, about: str, metavar: str, *names: str) -> Any:
    return Annotated[kind | None, option(about, *names, metavar=metavar)]


def _flags_of(*owners: str) -> Flags:
    return {
        field.key: _flag(_TYPES.get(field.kind, str), field.flag, _METAVARS.get(field.kind, "X"))
        for field in fields_of(*owners)
        if field.flag
    }


VEHICLE = _flags_of("vehicle")
LIMITS = _flags_of("limits", "customer", "depot", "vehicle_type") | {
    "open_depots": _flag(list[str], "This depot must be open. Repeat it for more.", "ID", "--open"),
    "close_depots": _flag(list[str], "This depot must stay closed.", "ID", "--close"),
}
READING = {
    "options": _flag(
        Path, "Any of these options from a file, as `inspect` writes it.", "FILE.toml"
    ),
    "depots": _flag(Path, "The depots, if they have a table of their own.", "FILE"),
    "matrix": _flag(Path, "Distances: a square, a long table or a router's reply.", "FILE"),
    "time_matrix": _flag(Path, "Travel times, in any form that --matrix takes.", "FILE"),
    "vehicles": _flag(Path, "A table of vehicle types, in place of the file's own.", "FILE"),
    "plants": _flag(Path, "Plants that supply the depots, in a table like theirs.", "FILE"),
    "supply_matrix": _flag(Path, "Distances among plants and depots.", "FILE"),
    "orders": _flag(Path, "A history of order lines: date, customer and quantity.", "FILE"),
    "days": _flag(int, "How many typical days stand for its dates.  [default: 5]", "N"),
    "distance": _flag(str, "A rule in place of the file's, such as euclidean-trunc1.", "RULE"),
    "mirror_matrix": Annotated[
        bool | None, option("Half the matrix is zero; let costs hold both ways.", "--mirror-matrix")
    ],
    **_flags_of("instance", "vehicle", "supply_vehicle"),
    "columns": _flag(
        list[str], "What a heading means, or HEADING=ignore.", "HEADING=FIELD", "--column"
    ),
    "horizon": _flag(str, "The time over which one-off costs are spread, such as 5y.", "TIME"),
    "accept": _flag(list[str], "Go on despite a doubt that a question names.", "WORD"),
    "decimal": DecimalMark,
    "encoding": _flag(str, "A text file's encoding, such as cp1252.", "NAME"),
} | LIMITS


def files_in(flags: Flags) -> list[Any]:
    return [flags.get(name) for name, kind in READING_OPTIONS.items() if kind is Path]


def of_two_files(first: str, second: str | None, flags: Flags) -> tuple[str, Flags]:
    """Where there is a second, the first is that of the depots."""
    if second and "depots" in flags:
        raise InputError("give the depots' file first, or with --depots, but not both ways")
    return (second, flags | {"depots": first}) if second else (first, flags)


def load_and_tell(source: str, flags: Flags) -> Instance:
    """It says what it has understood of each table."""
    found = understand(file_of(source), **flags)
    instance = found.settled(tell=False)
    for line in found.findings.lines:
        tell(line)
    return instance


def tell(line: str) -> None:
    typer.echo(f"read      {line}", err=True)


def _typed(name: str, value: Any) -> Any:
    if READING_OPTIONS[name] is float and isinstance(value, str):
        with contextlib.suppress(ValueError):
            return float(value)
    return value


def with_flags(flags: Flags) -> Callable[[Command], Command]:
    """Add these options to a command. Those that are given reach it in its argument `flags`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def collected(**arguments: Any) -> None:
            values = {name: arguments.pop(name) for name in flags}
            command(**arguments, flags=with_file({k: _typed(k, v) for k, v in values.items()}))

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "flags"]
        kind = inspect.Parameter.KEYWORD_ONLY
        added = [inspect.Parameter(k, kind, default=None, annotation=v) for k, v in flags.items()]
        collected.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        collected.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
        return collected

    return decorate
