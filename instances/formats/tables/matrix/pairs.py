"""A long table: a row for each leg, with where it starts, where it ends, and its distance."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError, brief, located
from ....problem_data.data import Floats, Ints
from ....values.times import unit_in
from ..cells import Numbers, Sheet, cell_at, is_blank
from ..headings import LEGS, meaning
from ..rows.sites import HEADER_WITHIN, identifier
from .labels import SiteLabels, extra_note
from .legs import Legs, cost_in, drivable

_UNITS = {"km": "km|kms|kilomet(?:er|re|ro)s?", "mi": "mi|miles?", "m": "m|met(?:er|re|ro)s?"}
EMPTY = -1.0  # stands for an empty cell among the costs


class Header(NamedTuple):
    position: int
    cells: Sequence[Any]
    start: int
    end: int
    cost: int
    times: bool  # whether that column is read as times, and not as distances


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
    rows, costs = sheet.rows[header.position + 1 :], []
    numbers = Numbers(sheet, (cell_at(cells, header.cost) for _, cells in rows), decimal)
    for number, cells in rows:
        if sheet.name is None and not all(map(is_blank, cells[len(header.cells) :])):
            raise InputError(f"{sheet.place(number)}: there are more cells than the header has")
        cell = cell_at(cells, header.cost)
        try:
            costs.append(EMPTY if is_blank(cell) else cost_in(cell, numbers))
        except InputError as error:
            raise InputError(f"{sheet.place(number, header.cost)}: {error}") from None
    starts, ends = (_ends(sheet, rows, column) for column in (header.start, header.end))
    return legs_of(starts, ends, np.array(costs), header, labels, lambda k: sheet.place(rows[k][0]))


def is_header(cells: Sequence[Any]) -> bool:
    return {"from", "to"} <= {meaning(cell, LEGS) for cell in cells[:50]}


def header_of(sheet: Sheet, times: bool) -> Header | None:
    wanted = ("time", "cost") if times else ("distance", "cost", "time")
    for position, (number, cells) in enumerate(sheet.rows[:HEADER_WITHIN]):
        if is_header(cells):
            keys = [meaning(cell, LEGS) for cell in cells]
            others = [k for k, key in enumerate(keys) if key is None and not is_blank(cells[k])]
            known = [keys.index(key) for key in wanted if key in keys]
            if not known and len(others) != 1:
                what = wanted[0]
                raise InputError(f"{sheet.place(number)}: head the column of {what}s '{what}'")
            ends = keys.index("from"), keys.index("to")
            return Header(position, cells, *ends, (known or others)[0], times)
    return None


def _ends(sheet: Sheet, rows: Sequence[tuple[int, Sequence[Any]]], column: int) -> Ends:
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
    costs: Floats,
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
    matrix = _filled(starts, ends, costs, sites, labels, place)
    notes = [*_both_ways(matrix, labels), *[extra_note(extra)] * bool(extra), *_choice(header)]
    matrix[matrix == EMPTY] = math.nan
    unit = (unit_in if header.times else _unit)(header.cells[header.cost])
    return Legs(matrix, np.isnan(matrix), notes, unit)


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
    costs[np.isnan(costs)] = math.inf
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
    return [f"{count} pair(s) are given in one direction only, and hold both ways"] * bool(count)


def _choice(header: Header) -> list[str]:
    named = sum(not is_blank(cell) for cell in header.cells)
    what = "times" if header.times else "distances"
    return [f"the column {brief(header.cells[header.cost])} gives the {what}"] * (named > 3)


def _unit(heading: Any) -> str:
    words = re.findall("[a-z]+", str(heading).lower())
    named = (unit for unit, forms in _UNITS.items() if any(re.fullmatch(forms, w) for w in words))
    return next(named, "")
