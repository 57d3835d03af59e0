"""Barreto's original files: one of customers, named …Cli…, and one of depots, named …Dep…."""

import contextlib
import itertools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import InputError, located
from ...instance import Instance, check_node_count
from ...sites import Customer, Depot
from ...values.validation import printable
from ...vehicles import Vehicle
from ..files import read_bytes
from ..text import decode
from .number_lines import NumberLines

_WIDTHS = {"Cli": 4, "Dep": 6}
_NAME = re.compile(r"(.*)(Cli|Dep)(.*)")


def is_barreto(rows: Sequence[Sequence[str]]) -> bool:
    """`rows` are the words of a file's first lines, which are numbered and all alike."""
    numbered = all(row[0] == str(number) for number, row in enumerate(rows[:3], 1))
    return numbered and {len(row) for row in rows[:3]} in ({4}, {6})


def read(path: Path, capacity: float | None, encoding: str | None) -> Instance:
    """Either file of the pair may be given."""
    if not (named := _NAME.fullmatch(path.name)):
        raise InputError(
            "this looks like one of Barreto's pair of files, which are found by having Cli and "
            "Dep in names that are otherwise the same"
        )
    if capacity is None:
        raise InputError(
            "Barreto's files do not hold the vehicle's capacity; give --vehicle-capacity"
        )
    rows = {}
    for role, width in _WIDTHS.items():
        part = path.with_name(named[1] + role + named[3])
        with located(f"its partner {part.name}") if part != path else contextlib.nullcontext():
            rows[role] = list(_rows(NumberLines(decode(read_bytes(part), part, encoding)), width))
    customers = [Customer(str(k), demand, x, y) for k, (x, y, demand) in enumerate(rows["Cli"], 1)]
    depots = [
        Depot(f"D{k}", room, cost, x, y, handling_cost=unit)
        for k, (x, y, room, cost, unit) in enumerate(rows["Dep"], 1)
    ]
    return Instance(
        printable(Path(f"{named[1]}-{named[3]}").stem), depots, customers, vehicle=Vehicle(capacity)
    )


def _rows(lines: NumberLines, width: int) -> Iterator[list[float]]:
    for number in itertools.count(1):
        if lines.ended():
            return
        check_node_count(number)
        if lines.number("the site's number") != number:
            raise lines.error(f"this site must have the number {number}")
        point, amounts = lines.point(f"site {number}"), lines.rest_of_line()
        if len(amounts) != width - 3 or min(amounts) < 0:
            raise lines.error(f"a line needs exactly {width} numbers, and no negative amount")
        yield [*point, *amounts]
