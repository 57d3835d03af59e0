"""Further scenarios in a TOML file, each with the options of `solve` that set it apart."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance
from ...instances.errors import brief, located
from ...instances.formats.files import PathLike
from ...instances.formats.options_file import READING_OPTIONS, read_toml, take_reading
from ...instances.values.validation import label
from .defining import Case, checked_factor, with_demand

FORMAT = "lrpbench-scenarios/1"
_SOLVING = ("method", "time_limit", "iterations", "seed", "solver", "settings")
Reader = Callable[[Mapping[str, Any]], Instance]  # under further options of reading


def cases_in(path: PathLike, read: Reader) -> list[Case]:
    """Paths in it are found from the file's own folder."""
    cases = []
    with located(path):
        for number, entry in enumerate(_entries(read_toml(path, FORMAT)), 1):
            with located(f"scenario {brief(entry.get('name', number))}"):
                cases.append(_case(entry, Path(path).absolute().parent, read))
        if not cases:
            raise InputError("there is no scenario; begin each with the line [[scenarios]]")
    return cases


def _entries(record: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A list of tables that have a name each, or tables under their names."""
    for key, value in record.items():
        listing = key in ("scenarios", "scenario")
        entries = value if listing and isinstance(value, list) else []
        named = (
            value.items()
            if listing and isinstance(value, dict)
            else []
            if entries
            else [(key, value)]
        )
        for name, entry in (*((None, entry) for entry in entries), *named):
            if not isinstance(entry, dict):
                raise InputError(
                    f"{brief(name or key)} stands outside a scenario; begin each with [[scenarios]]"
                )
            yield ({"name": name} if name else {}) | entry


def _case(entry: dict[str, Any], folder: Path, read: Reader) -> Case:
    reading = take_reading(entry, folder)
    own = {"settings" if key == "set" else key.replace("-", "_"): v for key, v in entry.items()}
    for key in own.keys() - {"name", "demand_factor", *_SOLVING}:
        allowed = ", ".join(["name", "demand_factor", *_SOLVING, *READING_OPTIONS])
        raise InputError(f"unknown key {brief(key)}; allowed: {allowed}")
    if "name" not in own:
        raise InputError("'name' is missing")
    name, factor = (
        label(own.pop("name"), "name").strip(),
        checked_factor(own.pop("demand_factor", 1)),
    )
    instance = with_demand(read(reading), factor)
    return Case(name, instance, demand_factor=factor, solving=own, reading=reading)
