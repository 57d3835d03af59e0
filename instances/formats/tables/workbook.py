"""From an .xlsx file to sheets of cells."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect
from collections.abc import Iterator
from functools import lru_cache
from itertools import zip_longest
from typing import Any, NamedTuple

from ...errors import InputError
from ...values.clock_texts import Stamp, seconds_of
from ...values.units import Unit
from .cells import MAX_CELLS, Formatted, Sheet, Unreadable, cell_at, is_blank
from .columns.heading import heading_of

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_ROWS = 1_048_576  # Excel's own limits
MAX_COLUMNS = 16_384
_NO_VALUE = Unreadable("is a formula with no stored value; open the workbook and save it again")


def read_sheets(data: bytes) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            return list(_sheets(data))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets any error of zipfile, zlib or XML through
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(
            f"not a readable .xlsx workbook (truncated or damaged?): {cause}"
        ) from None


def _sheets(data: bytes) -> Iterator[Sheet]:
    import openpyxl

    # zipfile never unpacks more than a member's stated size.
    archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"unpacked, the workbook exceeds the limit of {MAX_UNPACKED_BYTES >> 20} MB"
        )
    # openpyxl gives either a cell's stored value or its formula, so the file is read both ways.
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
        for only in (True, False)
    )
    cells, uncomputed = 0, _is_uncomputed(archive)
    for shown, typed in zip(values.worksheets, formulas.worksheets, strict=True):
        rows = []
        for number, row in enumerate(_rows(shown, typed, uncomputed), 1):
            cells += len(row)
            if cells > MAX_CELLS or number > MAX_ROWS:
                raise InputError(f"the workbook has more than the limit of {MAX_CELLS:,} cells")
            if not all(map(is_blank, row)):
                rows.append((number, row))
        # openpyxl tells of hidden rows and merged cells only if it holds all cells in memory.
        xml = archive.read(vars(shown)["_worksheet_path"])
        hidden = _hidden_rows(xml) if shown.sheet_state == "visible" else frozenset(dict(rows))
        rows = _without_false_zeros(rows) if uncomputed else rows
        yield Sheet(shown.title, rows, None, hidden, frozenset(_fill_merged(dict(rows), xml)))


def _is_uncomputed(archive: zipfile.ZipFile) -> bool:
    """Whether a library has left the formulas to the program that opens the file next."""
    books = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb"""fullCalcOnLoad=["'](?:1|true)""", book) for book in books)


class _Computed(NamedTuple):
    value: Any


def _without_false_zeros(rows: list[tuple[int, list[Any]]]) -> list[tuple[int, list[Any]]]:
    """Such a library stores 0 for each formula, unless it was told the values."""
    cells = ((k, cell) for _, row in rows for k, cell in enumerate(row))
    told = {k for k, cell in cells if isinstance(cell, _Computed) and cell.value not in (0, "0")}

    def value(column: int, cell: Any) -> Any:
        return (
            cell if not isinstance(cell, _Computed) else cell.value if column in told else _NO_VALUE
        )

    return [(number, [value(k, cell) for k, cell in enumerate(row)]) for number, row in rows]


def _hidden_rows(xml: bytes) -> frozenset[int]:
    tags = re.findall(rb"<(?:\w+:)?row [^>]*>", xml) if b"hidden=" in xml else []
    hidden = (tag for tag in tags if re.search(rb""" hidden=["'](?:1|true)""", tag))
    return frozenset(int(r[1]) for tag in hidden if (r := re.search(rb""" r=["'](\d+)""", tag)))


def _fill_merged(rows: dict[int, list[Any]], xml: bytes) -> Iterator[tuple[int, int]]:
    """A merged cell holds for each row that it spans, but only the first has its value."""
    from openpyxl.utils import range_boundaries

    numbers = list(rows)
    for area in re.findall(rb"""mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""", xml):
        left, top, _, bottom = (bound or 1 for bound in range_boundaries(area.decode()))
        value = cell_at(rows.get(top, ()), left - 1)
        below = numbers[bisect(numbers, top) : bisect(numbers, bottom)]
        for number in () if value is None else below:
            rows[number] += [None] * (left - len(rows[number]))
            rows[number][left - 1] = value
            yield number, left - 1


def _rows(shown: Any, typed: Any, uncomputed: bool) -> Iterator[list[Any]]:
    shown.reset_dimensions()  # some programs state them wrongly, and rows would be lost
    typed.reset_dimensions()
    for values, formulas in zip(shown.iter_rows(), typed.iter_rows(), strict=True):
        row = [_value(*cells) for cells in zip_longest(values, formulas)]
        for k, cell in enumerate(formulas if uncomputed else ()):
            if cell.data_type == "f" and values[k].value is not None:
                row[k] = _Computed(0 if getattr(row[k], "seconds", None) == 0 else row[k])
        yield row


def _value(shown: Any, typed: Any) -> Any:
    value = shown.value
    if value is None:
        return _NO_VALUE if typed.data_type == "f" and shown.data_type not in ("s", "str") else None
    if shown.data_type == "e":
        return Unreadable(f"holds the error {value}")
    if shown.is_date:
        advice = "format the column as text or as a number, and enter it again"
        return Unreadable(f"is a date; {advice}", _seconds(shown), str(value))
    if type(value) is int and set(shown.number_format) == {"0"} and len(shown.number_format) > 1:
        return str(value).zfill(len(shown.number_format))  # 7 shown as 007
    if type(value) in (int, float) and (unit := _unit_in_format(shown.number_format)):
        value = Formatted(value)
        value.unit = unit
    return value


@lru_cache(256)
def _unit_in_format(number_format: str) -> Unit:
    """As in `0 "min"`. After a last comma, as in `0,"k"`, the text only tells how it is shown."""
    first = re.sub(r"[_*].|\[\$([^-\]]*)[^\]]*\]|\[.*?\]", r'"\1"', number_format.split(";")[0])
    parts = re.findall(
        r'"([^"]*)"|\\(.)|([£$€¥₹])|[0#?]', re.split(r"(?<=[0#]),+(?![0#])", first)[0]
    )
    return heading_of(f"({''.join(''.join(part).strip('()') or ' ' for part in parts)})").unit


def _seconds(cell: Any) -> float | None:
    """A spreadsheet keeps a time of 24:00 or more as one on its first days. A mere date is none."""
    moment = cell.value
    if isinstance(moment, datetime.datetime):
        first_day = max(cell.parent.parent.epoch, datetime.datetime(1899, 12, 31))
        if (since := moment - first_day).days < 32:
            return Stamp(round(since.total_seconds(), 3))
        if "h" not in cell.number_format.lower():
            return None
    seconds = seconds_of(moment)
    return seconds if isinstance(seconds, Stamp) else seconds and round(seconds, 3)
