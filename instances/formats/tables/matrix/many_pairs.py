"""A large long table, through pandas's parser. Anything unusual is left to `pairs`."""

import math
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ....problem_data.data import Floats, Ints
from ....values.validation import LARGEST_NUMBER
from ..cells import Numbers, Sheet, cell_at, csv_sheet, delimiter_among, is_blank, require_few_cells
from ..rows.sites import HEADER_WITHIN, identifier
from .labels import SiteLabels
from .legs import NOT_GIVEN, Legs
from .pairs import EMPTY, Ends, Header, header_of, is_header, legs_of

_SAMPLE_BYTES = 20_000
_WHOLE = re.compile("0|[1-9][0-9]{0,17}")
_WORDS = ["", "NaN", *(form(word) for word in NOT_GIVEN for form in (str, str.upper, str.title))]


def read(data: bytes, labels: SiteLabels, decimal: str | None, times: bool) -> Legs | None:
    """`data` is in UTF-8."""
    sample = data[:_SAMPLE_BYTES].rpartition(b"\n")[0].decode()
    delimiter = delimiter_among(sample.split("\n", HEADER_WITHIN)[:HEADER_WITHIN], is_header)
    if delimiter is None or len(data) < _SAMPLE_BYTES:
        return None
    require_few_cells(data, delimiter)
    try:
        sheet = csv_sheet(sample, delimiter)
        if (header := header_of(sheet, times)) is None:
            return None
        table = _Table(data, sheet, header, decimal, labels)
        starts, ends, costs = table.ends(header.start), table.ends(header.end), table.costs()
        return legs_of(starts, ends, costs, header, labels, str)
    except (ValueError, OverflowError, OSError):  # a fault too, which `pairs` can locate
        return None


class _Table:
    """Raises `ValueError` wherever the careful reader might judge a cell otherwise."""

    def __init__(
        self, data: bytes, sample: Sheet, header: Header, decimal: str | None, labels: SiteLabels
    ) -> None:
        rows = [cells for _, cells in sample.rows[header.position + 1 :]]
        mark = Numbers(sample, (cell_at(cells, header.cost) for cells in rows), decimal).mark
        ends = (header.start, header.end)
        ids = [
            *(site.id for site in labels.sites),
            *(cell_at(r, k) or "" for r in rows for k in ends),
        ]
        # Whole numbers are parsed three times as fast as text.
        kinds = {} if all(map(_WHOLE.fullmatch, ids)) else dict.fromkeys(ends, "category")
        self._data = data.rstrip() if data.endswith((b"\n\n", b"\n\r\n")) else data
        self._sample, self._header = sample, header
        self._top = sample.rows[header.position][0]
        if mark is None and b"." in self._data and re.search(rb"\.\d{3}\b", self._data):
            raise ValueError  # the point may group thousands
        self._frame = _read_csv(
            self._data,
            sep=sample.delimiter,
            header=None,
            skiprows=self._top,
            skipinitialspace=b" " in self._data,
            decimal=mark or ".",
            dtype=kinds or None,
            keep_default_na=False,
            na_values={header.cost: _WORDS},
        )
        if (
            self._frame.shape[1] != len(header.cells)
            or self._frame[header.cost].dtype.kind not in "fi"
        ):
            raise ValueError

    def ends(self, column: int) -> Ends:
        values = self._frame[column]
        if values.dtype == np.int64:
            codes = values.to_numpy()
            if codes.min() >= 0 and codes.max() < len(codes):  # they can stand for themselves
                return Ends({k: str(k) for k in np.flatnonzero(np.bincount(codes)).tolist()}, codes)
            codes, distinct = values.factorize()
            return Ends(dict(enumerate(map(str, distinct))), codes)
        if values.dtype != "category":
            raise ValueError
        texts = [identifier(cell, self._sample) for cell in values.cat.categories]
        if "" in texts or values.cat.codes.min() < 0:
            raise ValueError
        return Ends(dict(enumerate(texts)), values.cat.codes.to_numpy())

    def costs(self) -> Floats:
        costs: Floats = self._frame[self._header.cost].to_numpy(np.float64, copy=True)
        if (costs < 0).any() or (costs[costs > LARGEST_NUMBER] < math.inf).any():
            raise ValueError
        if len(unknown := np.flatnonzero(np.isnan(costs))):
            costs[unknown] = [EMPTY if is_blank(c) else math.nan for c in self._cells(unknown)]
        return costs

    def _cells(self, rows: Ints) -> list[Any]:
        """The costs of some rows as text, since pandas does not tell an empty cell from a word."""
        ends = np.append(
            np.flatnonzero(np.frombuffer(self._data, np.uint8) == ord("\n")), len(self._data)
        )
        if len(ends) - self._data.endswith(b"\n") != self._top + len(self._frame):
            raise ValueError  # blank lines have shifted the rows
        lines = (self._data[ends[k - 1] + 1 : ends[k]] for k in rows + self._top)
        again = csv_sheet(b"\n".join(lines).decode(), self._sample.delimiter or ",")
        return [cell_at(cells, self._header.cost) for _, cells in again.rows]


def _read_csv(data: bytes, **options: Any) -> Any:
    import pandas as pd

    # Only a file is parsed on several cores, and the user's own may be in any encoding.
    with tempfile.TemporaryDirectory(prefix="lrpbench-") as folder:
        Path(folder, "legs.csv").write_bytes(data)
        return pd.read_csv(Path(folder, "legs.csv"), **options)
