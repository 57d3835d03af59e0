"""A large square of plain numbers, by a compiled parser. Anything unusual is left to `square`."""

import io
import re
from collections.abc import Sequence

import numpy as np

from ....values.arrays import Floats
from ..cells import MAX_CELLS, Numbers, Row, Sheet, csv_sheet
from . import square
from .labels import SiteLabels
from .legs import NOT_GIVEN, Legs

_FEWEST_SITES = 60
_MANY_ROWS = 1000  # from which pandas is worth its import
_EXACT_DIGITS = 15  # up to which pandas reads a number as Python does
_WHOLE_ROWS = 2  # which are split into their cells: a header, and a sample of the numbers
_WORDS = {form(word).encode() for word in NOT_GIVEN for form in (str, str.upper, str.title)}
_FIRST_CELL = re.compile(rb'"(?:[^"]|"")*"|')


def read(data: bytes, labels: SiteLabels, decimal: str | None, times: bool) -> Legs | None:
    """`data` is in UTF-8."""
    if len(labels) < _FEWEST_SITES or data.lstrip()[:1] in b"{[":
        return None
    try:
        lines = _Lines(data.splitlines(), len(labels), decimal)
        return square.read(lines.outline, labels, decimal, times, lines.block)
    except (ValueError, StopIteration):  # a fault too, which `square` can locate
        return None


class _Lines:
    """Raises `ValueError` wherever the careful reader might judge a cell otherwise.

    In `outline`, most rows have only their own first cell, and the sample's others.
    """

    def __init__(self, lines: list[bytes], size: int, decimal: str | None) -> None:
        while lines and not lines[-1]:
            lines.pop()
        if len(lines) < size or len(lines) ** 2 > MAX_CELLS:
            raise ValueError
        self._lines = lines
        self._delimiter = next(mark for mark in ";\t|, " if mark.encode() in lines[-1])
        sample = csv_sheet(b"\n".join(lines[:_WHOLE_ROWS]).decode(), self._delimiter)
        (_, header), (_, cells) = sample.rows
        heads = [self._head(line) for line in lines]
        firsts = csv_sheet(
            "".join(f"{h.decode()}{self._delimiter}0\n" for h in heads), self._delimiter
        )
        self._width, self._starts = len(cells), [len(head) + 1 for head in heads]
        if len(firsts.rows) != len(lines) or not size <= len(header) <= len(cells):
            raise ValueError
        others = ["0"] * (len(cells) - 1)
        rows = [(number, [first, *others]) for number, (first, _) in firsts.rows[_WHOLE_ROWS:]]
        self.outline = Sheet(None, [*sample.rows, *rows], self._delimiter)
        self._mark = Numbers(sample, cells[1:], decimal).mark

    def _head(self, line: bytes) -> bytes:
        quoted = _FIRST_CELL.match(line)
        return line[: line.index(self._delimiter.encode(), quoted.end() if quoted else 0)]

    def block(self, rows: Sequence[Row], columns: Sequence[int]) -> Floats:
        labelled = int(min(columns) > 0)
        texts = [self._plain(self._lines[k - 1][labelled * self._starts[k - 1] :]) for k, _ in rows]
        values = _short_numbers(texts, self._delimiter.encode())
        if values is None:
            values = np.loadtxt(texts, delimiter=self._delimiter, comments=None, ndmin=2)
        if values.shape != (len(rows), self._width - labelled):
            raise ValueError
        whole = list(columns) == list(range(labelled, self._width))
        return values if whole else values[:, np.subtract(columns, labelled)]

    def _plain(self, line: bytes) -> bytes:
        """With a decimal point, and `nan` for what is not given."""
        if self._mark != "." and b"." in line:
            raise ValueError  # the point may group thousands
        mark = self._delimiter.encode()
        line = line.replace(b",", b".") if self._mark == "," else line
        letters = line.translate(None, b"0123456789." + mark)
        if not (letters or 2 * mark in line or line.startswith(mark) or line.endswith(mark)):
            return line
        if mark == b" " and b"  " in line:
            raise ValueError  # several spaces are one delimiter
        line = mark + line + mark
        for word in (b"", *(word for word in _WORDS if word in letters)):
            for _ in range(2):  # neighbours share a delimiter
                line = line.replace(mark + word + mark, mark + b"nan" + mark)
        return line[1:-1]


def _short_numbers(lines: list[bytes], delimiter: bytes) -> Floats | None:
    """As one column, pandas reads them in a third of NumPy's time."""
    if len(lines) < _MANY_ROWS or len({line.count(delimiter) for line in lines}) > 1:
        return None
    column = b"\n".join([*lines, b""]).replace(delimiter, b"\n")
    ends = np.flatnonzero(np.frombuffer(column, np.uint8) == ord("\n"))
    longest = max(ends[0], np.diff(ends).max() - 1)
    if longest > _EXACT_DIGITS or column.translate(None, b"0123456789.\nna"):
        return None
    import pandas as pd

    missing = {"keep_default_na": False, "na_values": ["nan"], "skip_blank_lines": False}
    frame = pd.read_csv(io.BytesIO(column), header=None, dtype=np.float64, **missing)
    return np.array(frame[0]).reshape(len(lines), -1)
