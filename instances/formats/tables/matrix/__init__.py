"""Distances between sites, in the forms that people and programs write."""

from collections.abc import Sequence

from ....errors import InputError
from ...text import decode
from ..cells import Sheet, csv_sheet
from . import many_pairs, pairs, replies, square
from .labels import Site, SiteLabels
from .legs import Matrix, finished


def read_matrix(
    content: bytes | Sheet, sites: Sequence[Site], decimal: str | None, source: object
) -> Matrix:
    """`content` is a sheet, or text in UTF-8. A matrix without labels follows `sites`."""
    labels = SiteLabels(sites)
    if isinstance(content, bytes):
        if legs := many_pairs.read(content, labels, decimal):
            return finished(legs, labels, source)
        text = decode(content)
        if text.lstrip().startswith(("{", "[")):
            return finished(replies.read(text, labels), labels, source)
        content = csv_sheet(text, _delimiter(text))
    if not content.rows:
        raise InputError(f"{content.place()}: the matrix is empty")
    legs = pairs.read(content, labels, decimal) or square.read(content, labels, decimal)
    return finished(legs, labels, ": ".join(filter(None, [str(source), content.place()])))


def _delimiter(text: str) -> str:
    """A comma may be a decimal mark, so it is the delimiter only if nothing else is."""
    last_rows = text.strip().rsplit("\n", 2)[-2:]
    fitting = (mark for mark in ";\t|," if all(mark in row for row in last_rows))
    return next(fitting, " " if "," not in text else ",")
