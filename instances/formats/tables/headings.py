"""Looks a heading up in the vocabulary."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, TypeVar

from ...fields import SETTING_FIELDS
from . import vocabulary as v
from .cells import Named
from .extra_cells import extra_name

Meant = TypeVar("Meant")
_FILLERS = frozenset(["de", "del", "por", "of"])


def _keys(table: Iterable[v.Words], part: str, with_name: bool = False) -> dict[str, str]:
    texts = ((w.key, f"{w.key.replace('_', '') * with_name} {getattr(w, part)}") for w in table)
    return {word: key for key, text in texts for word in text.split()}


COLUMNS = _keys((words for words in v.SITES if words.key != "label"), "own", True)
VEHICLE_COLUMNS, LEGS, SHEETS, RECORDS, FIGURES = (
    _keys(table, "own", True) for table in (v.VEHICLES, v.LEGS, v.SHEETS, v.RECORDS, v.FIGURES)
)
ORDER_COLUMNS, LOOSE_ORDER_COLUMNS = (
    _keys(v.ORDER_LINES, "own", True),
    _keys(v.ORDER_LINES, "loose"),
)
LOOSE_COLUMNS = {word: (w.key, w.role) for w in v.SITES for word in w.loose.split()}
LIKELY_SHEETS = _keys(v.SHEETS, "loose")
ROLES, KINDS_OF_SITE = (
    {word: role for role, words in kinds.items() for word in words.split()}
    for kinds in (v.ROLES, v.KINDS)
)
SETTING_COLUMNS = _keys(v.SETTINGS, "own")
SETTING_COLUMNS |= {(f.column or f.key).replace("_", ""): f.key for f in SETTING_FIELDS}
SETTINGS = SETTING_COLUMNS | _keys(v.SETTINGS, "loose")
SETTINGS |= {field.key.replace("_", ""): field.key for field in SETTING_FIELDS}


def names_plants(cell: Any) -> bool:
    return bare(cell) in v.PLANTS.split()


def meaning(cell: Any, words: Mapping[str, Meant]) -> Meant | None:
    return words.get(bare(cell))


def bare(cell: Any) -> str:
    """Case, accents, punctuation and a unit in brackets make no difference."""
    if extra_name(cell):
        return ""
    cell = cell.field if isinstance(cell, Named) else cell
    return _folded(cell) if isinstance(cell, str) and len(cell) <= 100 else ""


@lru_cache(1024)
def _folded(cell: str) -> str:
    text = re.sub(r"[(\[].*", "", unicodedata.normalize("NFKD", cell.casefold()))
    parts = re.findall("[a-z0-9]+", text.encode("ascii", "ignore").decode())
    return "".join(part for part in parts if part not in _FILLERS)
