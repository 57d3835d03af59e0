"""Distances between sites, in the forms that people and programs write."""

from ....errors import InputError
from ...text import decode
from ..cells import Sheet, csv_sheet
from ..columns.naming import ColumnNames
from . import large_square, many_pairs, pairs, replies, square
from .labels import SiteLabels
from .legs import Matrix, finished


def read_matrix(
    content: bytes | Sheet,
    labels: SiteLabels,
    decimal: str | None,
    names: ColumnNames,
    source: object,
    times: bool = False,
) -> Matrix:
    """`content` is a sheet, or text in UTF-8. A matrix without labels follows the sites' order.

    Where it has both distances and times, `times` picks those.
    """
    if isinstance(content, bytes):
        legs = many_pairs.read(content, labels, decimal, names, source, times)
        if legs := legs or large_square.read(content, labels, decimal, times):
            return finished(legs, labels, source, times)
        text = decode(content)
        if text.lstrip().startswith(("{", "[")):
            return finished(replies.read(text, labels, source, times), labels, source, times)
        content = csv_sheet(text, _delimiter(text))
    if not content.rows:
        raise InputError(f"{content.place()}: the matrix is empty")
    legs = pairs.read(names.applied(content, source), labels, decimal, times)
    legs = legs or square.read(content, labels, decimal, times)
    return finished(legs, labels, content.within(source), times)


def _delimiter(text: str) -> str:
    """A comma may be a decimal mark, so it is the delimiter only if nothing else is."""
    last_rows = text.strip().rsplit("\n", 2)[-2:]
    fitting = (mark for mark in ";\t|," if all(mark in row for row in last_rows))
    return next(fitting, " " if "," not in text else ",")
