"""A large long table, through pandas's parser. Anything unusual is left to `pairs`."""

import math
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ....values.arrays import Floats
from ....values.validation import LARGEST_NUMBER
from ..cells import (
    HEADER_WITHIN,
    Numbers,
    Sheet,
    cell_at,
    csv_sheet,
    delimiter_among,
    identifier,
    require_few_cells,
)
from ..columns.amounts import Amounts
from ..columns.naming import ColumnNames
from .labels import SiteLabels
from .legs import NOT_GIVEN, Legs
from .pairs import Ends, Header, header_of, is_header, legs_of

_SAMPLE_BYTES = 20_000
_WHOLE = re.compile("0|[1-9][0-9]{0,17}")
_WORDS = ["", "NaN", *(form(word) for word in NOT_GIVEN for form in (str, str.upper, str.title))]


def read(
    data: bytes,
    labels: SiteLabels,
    decimal: str | None,
    names: ColumnNames,
    source: object,
    times: bool,
) -> Legs | None:
    """`data` is in UTF-8."""
    sample = data[:_SAMPLE_BYTES].rpartition(b"\n")[0].decode()
    lines = sample.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
    delimiter = delimiter_among(lines, lambda cells: is_header(names.in_row(cells)))
    if delimiter is None or len(data) < _SAMPLE_BYTES:
        return None
    require_few_cells(data, delimiter)
    try:
        sheet = names.applied(csv_sheet(sample, delimiter), source)
        if (header := header_of(sheet, times)) is None or header.body.notes:
            return None
        table = _Table(data, sheet, header, decimal, labels)
        starts, ends = table.ends(header.start), table.ends(header.end)
        legs = legs_of(starts, ends, table.values, header, labels, str)
        return None if isinstance(legs.times, ValueError) else legs
    except (ValueError, OverflowError, OSError):  # a fault too, which `pairs` can locate
        return None


class _Table:
    """Raises `ValueError` wherever the careful reader might judge a cell otherwise."""

    def __init__(
        self, data: bytes, sample: Sheet, header: Header, decimal: str | None, labels: SiteLabels
    ) -> None:
        rows = [cells for _, cells in header.body.rows]
        columns = {header.cost, header.beside} - {None}
        mark = Numbers(sample, (cell_at(r, k or 0) for r in rows for k in columns), decimal).mark
        ends = (header.start, header.end)
        ids = [
            *(site.id for site in labels.sites),
            *(cell_at(r, k) or "" for r in rows for k in ends),
        ]
        # Whole numbers are parsed three times as fast as text.
        kinds = {} if all(map(_WHOLE.fullmatch, ids)) else dict.fromkeys(ends, "category")
        self._sample, self._header = sample, header
        if mark is None and b"." in data and re.search(rb"\.\d{3}\b", data):
            raise ValueError  # the point may group thousands
        self._frame = _read_csv(
            data,
            sep=sample.delimiter,
            header=None,
            skiprows=header.body.number,
            skipinitialspace=b" " in data,
            decimal=mark or ".",
            dtype=kinds or None,
            keep_default_na=False,
            na_values=dict.fromkeys(columns, _WORDS),
        )
        if self._frame.shape[1] != len(header.body.header):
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

    def values(self, column: int) -> tuple[Floats, Amounts]:
        amounts = self._header.amounts(column)
        if self._frame[column].dtype.kind not in "fi" or amounts.is_converted:
            raise ValueError
        costs: Floats = self._frame[column].to_numpy(np.float64, copy=True)
        if (costs < 0).any() or (costs[costs > LARGEST_NUMBER] < math.inf).any():
            raise ValueError
        return costs, amounts


def _read_csv(data: bytes, **options: Any) -> Any:
    import pandas as pd

    # Only a file is parsed on several cores, and the user's own may be in any encoding.
    with tempfile.TemporaryDirectory(prefix="lrpbench-") as folder:
        Path(folder, "legs.csv").write_bytes(data)
        return pd.read_csv(Path(folder, "legs.csv"), **options)
