"""A long table: a row for each leg, with where it starts, where it ends, and its distance."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError, brief, located
from ....fields import FIELDS
from ....values.arrays import Floats, Ints
from ..body import Body
from ..cells import HEADER_WITHIN, Named, Numbers, Row, Sheet, cell_at, identifier, is_blank
from ..columns.amounts import Amounts, is_amount
from ..columns.heading import heading_of
from ..columns.unused import ask_about, doubt_about, is_ignored
from ..headings import LEGS, meaning
from .labels import SiteLabels, extra_note
from .legs import Legs, cost_in, drivable, unit_of_matrix

_EMPTY = -1.0  # stands for an empty cell among the costs, where NaN is a leg with no row
_WAYS = ("", "road", "route", "drive", "driving", "travel", "transit")  # before a unit
# The fields whose units a column of each kind may have.
_LIKE = {"distance": "max_route_length", "time": "max_route_duration", "cost": "cost_per_distance"}


class Header(NamedTuple):
    sheet: Sheet
    body: Body
    start: int
    end: int
    cost: int
    times: bool  # whether that column is read as times, and not as distances
    beside: int | None  # the column of times beside the distances

    def amounts(self, column: int) -> Amounts:
        heading = self.body.header[column]
        timed = self.times or column == self.beside
        like = _LIKE["time" if timed else _key(heading) or "cost"]
        cells = [cell_at(cells, column) for _, cells in self.body.rows]
        return Amounts(heading, cells, next(field for field in FIELDS if field.name == like))


class Ends(NamedTuple):
    """One end of each leg, as a small number that stands for its label."""

    labels: dict[int, str]
    codes: Ints

    def spread(self, values: dict[str, int]) -> Ints:
        """The value of each leg's label."""
        by_code = np.zeros(max(self.labels, default=0) + 1, np.int64)
        by_code[list(self.labels)] = [values[text] for text in self.labels.values()]
        return by_code.take(self.codes, mode="clip")


def read(sheet: Sheet, labels: SiteLabels, decimal: str | None, times: bool) -> Legs | None:
    """None if the sheet is no long table."""
    if (header := header_of(sheet, times)) is None:
        return None
    rows, width = header.body.rows, len(header.body.header)
    for number, cells in rows if sheet.name is None else ():
        if not all(map(is_blank, cells[width:])):
            raise InputError(f"{sheet.place(number)}: there are more cells than the header has")

    def values(column: int) -> tuple[Floats, Amounts]:
        amounts, costs = header.amounts(column), []
        read = partial(amounts.read, numbers=Numbers(sheet, amounts.figures(), decimal))
        for number, cells in rows:
            try:
                costs.append(cost_in(cell_at(cells, column), read))
            except InputError as error:
                raise InputError(f"{sheet.place(number, column)}: {error}") from None
        return np.array(costs), amounts

    starts, ends = (_ends(sheet, rows, column) for column in (header.start, header.end))
    return legs_of(starts, ends, values, header, labels, lambda k: sheet.place(rows[k][0]))


def _key(cell: Any) -> str | None:
    name, unit = heading_of(cell)
    key = meaning(cell, LEGS)
    if key or isinstance(cell, Named):
        return key
    by_unit = {"length": "distance", "time": "time"}.get(unit.kind) if name in _WAYS else None
    return None if unit.per else LEGS.get(name) or by_unit


def is_header(cells: Sequence[Any]) -> bool:
    return {"from", "to"} <= set(map(_key, cells[:50]))


def header_of(sheet: Sheet, times: bool) -> Header | None:
    rows = enumerate(sheet.rows[:HEADER_WITHIN])
    if (position := next((k for k, (_, cells) in rows if is_header(cells)), None)) is None:
        return None
    body = Body(sheet, position, quiet_title=True)
    start, end = (_columns(body.header, [key])[0] for key in ("from", "to"))
    body.skip_totals([start, end])
    known = _columns(body.header, ["time", "cost"] if times else ["distance", "cost"])
    timed = [] if times else _columns(body.header, ["time"])
    others = [k for k, c in enumerate(body.header) if type(c) is str and c.strip() and not _key(c)]
    if not (known or timed) and len(others) != 1:
        what = "time" if times else "distance"
        advice = f"head the column of {what}s '{what}', or give --column HEADING={what}"
        raise InputError(f"{sheet.place(body.number)}: {advice}")
    return Header(
        sheet, body, start, end, (known or timed or others)[0], times, next(iter(timed), None)
    )


def _columns(header: Sequence[Any], keys: list[str]) -> list[int]:
    """The user's choice comes first, and then the usual words."""
    found = [
        (not isinstance(cell, Named), not meaning(cell, LEGS), keys.index(key), column)
        for column, cell in enumerate(header)
        if (key := _key(cell)) in keys
    ]
    return [column for *_, column in sorted(found)]


def _ends(sheet: Sheet, rows: Sequence[Row], column: int) -> Ends:
    known: dict[Any, int] = {}
    texts: list[str] = []
    for number, cells in rows:
        if (cell := cell_at(cells, column)) not in known:
            with located(sheet.place(number, column)):
                texts.append(str(identifier(None if is_blank(cell) else cell, sheet)))
            known[cell] = len(known)
    codes = np.array([known[cell_at(cells, column)] for _, cells in rows], np.int64)
    return Ends(dict(enumerate(texts)), codes)


def legs_of(
    starts: Ends,
    ends: Ends,
    values: Callable[[int], tuple[Floats, Amounts]],
    header: Header,
    labels: SiteLabels,
    place: Callable[[int], str],
) -> Legs:
    texts, size = sorted({*starts.labels.values(), *ends.labels.values()}), len(labels)
    sites = dict(zip(texts, labels.find(texts), strict=True))
    extra = [text for text, site in sites.items() if site < 0]
    for site in sorted(set(range(size)) - set(sites.values())):
        hint = f"; {brief(extra[0])} in it is no depot or customer" if extra else ""
        raise InputError(f"the table has no row for id {labels.name(site)}{hint}")

    def legs_in(column: int, times: bool) -> Legs:
        (costs, amounts), heading = values(column), header.body.header[column]
        matrix = _filled(starts, ends, costs, sites, labels, place)
        notes = _both_ways(matrix, labels)
        matrix[matrix == _EMPTY] = math.nan
        unit = unit_of_matrix(str(amounts.unit), times) or unit_of_matrix(heading, times)
        return Legs(
            matrix,
            np.isnan(matrix),
            notes,
            unit,
            told=brief(heading),
            priced=amounts.unit.kind == "money",
        )

    legs = legs_in(header.cost, header.times)
    legs.notes += [*header.body.notes, *([extra_note(extra)] if extra else []), *_unused(header)]
    try:
        legs.times = None if header.beside is None else legs_in(header.beside, True)
    except InputError as error:
        legs.times = error
    return legs


def _filled(
    starts: Ends,
    ends: Ends,
    costs: Floats,
    sites: dict[str, int],
    labels: SiteLabels,
    place: Callable[[int], str],
) -> Floats:
    """NaN where there is no row. Legs of unknown sites go to a spare last row and column."""
    size = len(labels) + 1
    cells = starts.spread({text: site % size * size for text, site in sites.items()})
    cells += ends.spread({text: site % size for text, site in sites.items()})
    costs[np.isnan(costs)] = _EMPTY
    matrix = np.full((size, size), math.nan)
    matrix.ravel()[cells] = costs
    if np.count_nonzero(matrix == matrix) < len(cells):
        for row in np.flatnonzero(matrix.ravel()[cells] != costs).tolist():
            if max(leg := divmod(int(cells[row]), size)) < len(labels):
                start, end = map(labels.name, leg)
                raise InputError(
                    f"{place(row)}: the leg from {start} to {end} is given again, and differs"
                )
    return matrix[:-1, :-1]


def _both_ways(matrix: Floats, labels: SiteLabels) -> list[str]:
    absent = np.isnan(matrix)
    if not absent.any():
        return []
    one_way = absent & ~absent.T
    matrix[one_way] = matrix.T[one_way]
    count = (one_way & drivable(labels.is_depot)).sum()
    return [f"{count} pair(s) are given in one direction only, and hold both ways"] if count else []


def _unused(header: Header) -> list[str]:
    """Distances are no loss where times are asked for."""
    sheet, body, left = header.sheet, header.body, []
    spared = ("from", "to", "part_of_cost", *(["distance"] if header.times else []))
    for column, heading in enumerate(body.header):
        if column in (header.start, header.end, header.cost, header.beside) or is_blank(heading):
            continue
        left.append(brief(heading))
        cells = [cell_at(cells, column) for _, cells in body.rows[:HEADER_WITHIN]]
        harmless = is_ignored(heading, sheet) or _key(heading) in spared
        if not harmless and (doubt := doubt_about(heading, cells, "leg")):
            timed = header.beside is None and not header.times and all(map(is_amount, cells))
            offer = "time" if timed and heading_of(heading).unit.kind in ("", "time") else ""
            fit = partial(lambda own, key, hinted: own * (hinted and key == own), offer)
            ask_about(sheet.within(sheet.file), sheet, heading, doubt, "leg", fit)
    return [f"left out: {', '.join(left)}"] if left else []
