"""Positions as people write them: `53.8 N`, `53°48'N`, `53.8, -1.55` or `POINT(-1.55 53.8)`."""

import re
from collections.abc import Sequence
from typing import Any

from ..errors import InputError, brief

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""(?i)([NSEWO]?)\s*(-?){_PART}\s*(?:[°º]\s*(?:{_PART}\s*['\u2032\u2019]\s*"""
    rf"""(?:{_PART}\s*(?:["\u2033\u201d]|''))?)?)?\s*([NSEWO]?)"""
)
_WKT = re.compile(r"(?i)(?:SRID=\d+;)?POINT\s*Z?\s*\(\s*(\S+)\s+([^\s)]+)[^)]*\)")
_SEPARATORS = (r"\s*;\s*", r",\s+", r"\s*,\s*", r"(?<=[NSns])\s+", r"\s+")
_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)?")


def degrees_in(cell: Any) -> float | None:
    """None unless it has a sign of degrees or a point of the compass."""
    found = _ANGLE.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if not found or _NUMBER.fullmatch(cell.strip()):
        return None
    parts = [float((part or "0").replace(",", ".")) for part in found.group(3, 4, 5)]
    negative = found[2] or (found[1] + found[6]).upper() in ("S", "W", "O")
    return (-1 if negative else 1) * (parts[0] + parts[1] / 60 + parts[2] / 3600)


def pair_in(cell: Any) -> tuple[float, float] | None:
    text = cell.strip() if isinstance(cell, str) else ""
    wkt = _WKT.fullmatch(text)
    splits = [wkt.groups()] if wkt else [re.split(s, text.strip("()[] ")) for s in _SEPARATORS]
    for parts in (parts for parts in splits if len(parts) == 2):
        first, second = (
            float(part.replace(",", ".")) if _NUMBER.fullmatch(part) else degrees_in(part)
            for part in parts
        )
        if first is not None and second is not None:
            return first, second
    return None


def axes_of_pairs(heading: Any, cells: Sequence[Any]) -> tuple[str, str]:
    """In the order in which they are written. Degrees need decimals, and are latitude first."""
    texts = [cell for cell in cells if pair_in(cell)]
    pairs, name = list(filter(None, map(pair_in, texts))), str(heading).casefold()
    named = "lat" in name or any(re.search(r"\d[°º]", text) for text in texts)
    exact = any(round(value, 1) != value for pair in pairs for value in pair)
    if not named and (
        re.search(r"x\W*y", name) or not exact or max(max(map(abs, p)) for p in pairs) > 180
    ):
        return "x", "y"
    lon_first = re.search("(?:lon|lng).*lat", name) or any(_WKT.match(t.strip()) for t in texts)
    return ("lon", "lat") if lon_first else ("lat", "lon")


def required_pair(cell: Any) -> tuple[float, float]:
    if pair := pair_in(cell):
        return pair
    raise InputError(f"a position must be of the form '53.80, -1.55', not {brief(cell or '')}")
