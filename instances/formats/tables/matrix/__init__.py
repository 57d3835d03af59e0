"""Distances between sites, in the forms that people and programs write."""

from collections.abc import Sequence

from ....errors import InputError
from ....values.times import unit_in
from ...text import decode
from ..cells import Sheet, csv_sheet
from . import many_pairs, pairs, replies, square
from .labels import Site, SiteLabels
from .legs import Matrix, finished


def read_matrix(
    content: bytes | Sheet,
    sites: Sequence[Site],
    decimal: str | None,
    source: object,
    times: bool = False,
) -> Matrix:
    """`content` is a sheet, or text in UTF-8. A matrix without labels follows `sites`.

    Where it has both distances and times, `times` picks those.
    """
    labels = SiteLabels(sites)
    if isinstance(content, bytes):
        if legs := many_pairs.read(content, labels, decimal, times):
            return finished(legs, labels, source)
        text = decode(content)
        if text.lstrip().startswith(("{", "[")):
            return finished(replies.read(text, labels, times), labels, source)
        content = csv_sheet(text, _delimiter(text))
    if not content.rows:
        raise InputError(f"{content.place()}: the matrix is empty")
    legs = pairs.read(content, labels, decimal, times)
    if legs is None:
        legs = square.read(content, labels, decimal)
        headings = content.rows[0][1][0], content.name or ""
        legs.unit = next(filter(None, map(unit_in, headings)), "") if times else ""
    return finished(legs, labels, ": ".join(filter(None, [str(source), content.place()])))


def _delimiter(text: str) -> str:
    """A comma may be a decimal mark, so it is the delimiter only if nothing else is."""
    last_rows = text.strip().rsplit("\n", 2)[-2:]
    fitting = (mark for mark in ";\t|," if all(mark in row for row in last_rows))
    return next(fitting, " " if "," not in text else ",")
