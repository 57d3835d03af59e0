"""A site's time window, in two columns or in one, as numbers or as clock times."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ....errors import InputError, brief
from ....values.clock_texts import DAY_SECONDS, ends_of
from ....values.units import Unit
from ..cells import Named, Numbers, is_blank
from ..columns.amounts import SECONDS, Amounts, is_amount, seconds_in
from ..columns.meanings import OF_SITES

ENDS = ("earliest", "latest")
_FOUR_DIGITS = re.compile(r"([01][0-9]|2[0-4])([0-5][0-9])")
_ALL_DAY = re.compile(r"(?i)\s*(?:24 ?h(?:rs|ours)?|all day|any ?time|todo el d[ií]a)\s*")


def holds_times(key: str, cells: Sequence[Any], surely: bool) -> bool:
    """A heading such as `Due date` may hold none. `surely`, bare numbers do not count."""
    filled = [cell for cell in cells if not is_blank(cell)]
    rows = [ends_of(cell) if key == "window" else [cell] for cell in filled]
    parts = [
        part for row in rows if len(row) == 2 or not (surely and key == "window") for part in row
    ]
    clocked = any(seconds_in(part) is not None for part in parts)
    return clocked or (not surely and (not filled or any(map(is_amount, parts))))


class WindowColumns:
    """Both ends are read in one unit, so that they can be compared."""

    def __init__(
        self, headings: Mapping[str, Any], cells: Mapping[str, Sequence[Any]], whole: bool
    ) -> None:
        """`whole` says that both ends stand in one column."""
        self._whole = whole
        parts = {key: [self._part(cell, key) for cell in own] for key, own in cells.items()}
        texts = [
            p.strip() for own in parts.values() for p in own if isinstance(p, str) and p.strip()
        ]
        padded = any(text.startswith("0") and text != "0000" for text in texts)
        self.amounts = {}
        for key, own in parts.items():
            # In `Opening hours`, that word is no unit.
            heading = re.sub(r"^[^(\[]*", "", headings[key]) if whole else headings[key]
            if padded and all(map(_FOUR_DIGITS.fullmatch, texts)):
                heading = "(hhmm)"
            named = isinstance(headings[key], Named) and headings[key].unit
            self.amounts[key] = Amounts(headings[key] if named else heading, own, OF_SITES[key])
        clocked = any(amounts.clocked for amounts in self.amounts.values())
        stated = (amounts for amounts in self.amounts.values() if amounts.unit.kind)
        first = next(stated, None)
        for amounts in self.amounts.values():
            amounts.share(SECONDS if clocked else first.unit if first else Unit(), clocked)
            amounts.notation = amounts.notation or (first.notation if first else "")

    def read(self, cell: Any, key: str, numbers: Numbers) -> Any:
        if self._whole and not _ALL_DAY.fullmatch(str(cell)) and len(ends_of(cell)) != 2:
            second = (
                ", and lrpbench does not model a second window" if len(ends_of(cell)) > 2 else ""
            )
            raise InputError(f"a window must be of the form 08:00-12:00, not {brief(cell)}{second}")
        if is_blank(part := self._part(cell, key)):
            return None
        value = self.amounts[key].read(part, key, numbers)
        at_midnight = key == "latest" and value == 0 and self.amounts[key].clocked
        return DAY_SECONDS if at_midnight else value

    def _part(self, cell: Any, key: str) -> Any:
        ends = ends_of(cell) if self._whole else [cell] * 2
        return ends[ENDS.index(key)] if len(ends) == 2 else None
