"""A header of two rows, as where `Time window` stands over `From` and `To`."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

from ..cells import HEADER_WITHIN, Sheet, cell_at, is_blank
from ..extra_cells import extra_name
from .meanings import header_strength, is_vehicle_header, site_meanings, vehicle_meanings

_WORD = re.compile(r"\W*[^\W\d]")


def with_one_header(sheet: Sheet) -> Sheet:
    rows = sheet.rows
    for k, ((_, upper), (number, lower)) in enumerate(pairwise(rows[:HEADER_WITHIN])):
        if _spans(upper, lower):
            above = [cell_at(upper, column) for column in range(len(lower))]
            groups: Iterable[Any] = accumulate(above, lambda left, own: own or left)
            header = [*map(_joined, above, groups, lower), *upper[len(lower) :]]
            if header_strength(header) is not None or is_vehicle_header(header):
                return replace(sheet, rows=[*rows[:k], (number, header), *rows[k + 2 :]])
    return sheet


def _spans(upper: Sequence[Any], lower: Sequence[Any]) -> bool:
    """Whether words stand over several words each, and are not merely a title or a setting."""
    above, below = ([cell for cell in row[:1000] if not is_blank(cell)] for row in (upper, lower))
    if not all(isinstance(cell, str) and _WORD.match(cell) for cell in (*above, *below)):
        return False
    pairs = (k for k in range(1, len(lower)) if lower[k - 1] and lower[k])
    spanned = [k for k in pairs if cell_at(upper, k - 1) and is_blank(cell_at(upper, k))]
    return spanned not in ([], [len(above)] if len(above) <= 2 else [])


def _joined(own: Any, group: Any, lower: Any) -> Any:
    if is_blank(lower) or is_blank(group) or lower == own:
        return own if is_blank(lower) else lower
    if extra_name(lower):
        return lower
    if group.strip(" :").casefold() == "extra":
        return f"extra:{lower}"
    unit = "" if re.search(r"[(\[]", lower) else "".join(re.findall(r" ?[(\[].*", group))
    name = re.split(r" ?[(\[]", group)[0]
    ways = f"{name} {lower}{unit}", lower + unit, f"{name} ({lower})"
    return next((way for way in ways if site_meanings(way) or vehicle_meanings(way)), ways[0])
