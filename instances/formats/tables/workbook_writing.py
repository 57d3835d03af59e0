"""From tables to an .xlsx file. Text stays text, and a number keeps all its digits."""

import io
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ...errors import InputError
from .workbook import MAX_COLUMNS, MAX_ROWS

Cells = Sequence[Sequence[Any]]  # the first row is the header
HEADER_SHADE = "E6ECF3"
_LONGEST_TEXT, _WIDEST = 32_767, 48  # characters in a cell, and across a column
_SAMPLED_ROWS = 200


class Styled(NamedTuple):
    """A cell with a look of its own."""

    value: Any
    number_format: str = ""
    bold: bool = False
    shade: str = ""


def workbook_bytes(tables: Mapping[str, Cells], formats: Mapping[str, str] | None = None) -> bytes:
    """A sheet for each table. `formats` go by column name."""
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for name, table in tables.items():
        if len(table) > MAX_ROWS or len(table[0]) > MAX_COLUMNS:
            raise InputError(f"the table '{name}' is larger than a sheet of a workbook can be")
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        append_table(sheet, table, formats or {})
    return saved(book)


def saved(book: Any) -> bytes:
    book.save(output := io.BytesIO())
    return output.getvalue()


def append_table(sheet: Any, table: Cells, formats: Mapping[str, str]) -> None:
    """A row that is shorter than the header ends in a remark, which widens no column."""
    from openpyxl.styles import Alignment
    from openpyxl.utils import get_column_letter

    header = [cell_of(sheet, Styled(str(name), "", True, HEADER_SHADE)) for name in table[0]]
    sample = [row if len(row) == len(header) else row[:-1] for row in table[1:_SAMPLED_ROWS]]
    for index, heading in enumerate(header):
        cells = [row[index] for row in sample if index < len(row)]
        values = [cell.value if isinstance(cell, Styled) else cell for cell in cells]
        texts = any(isinstance(value, str) for value in values)
        heading.alignment = Alignment(horizontal="left" if texts else "right")
        column = sheet.column_dimensions[get_column_letter(1 + index)]
        column.width = max(column.width, min(_WIDEST, 3 + _widest([heading.value, *values])))
    sheet.append(header)
    column_formats = [formats.get(name, "") for name in table[0]]
    for row in table[1:]:
        sheet.append([cell_of(sheet, *pair) for pair in zip(row, column_formats, strict=False)])


def _widest(values: Collection[Any]) -> int:
    return max(len(f"{v:,.2f}" if isinstance(v, float) else str(v or "")) for v in values)


def cell_of(sheet: Any, value: Any, number_format: str = "") -> Any:
    """A plain value where that will do, since a cell takes many times as long to write."""
    if isinstance(value, Styled):
        return _styled(sheet, value)
    is_exact = not isinstance(value, float) or float(f"{value:.16g}") == value
    if isinstance(value, str) or number_format or not is_exact:
        return _styled(sheet, Styled(value, number_format))
    return value


def _styled(sheet: Any, styled: Styled) -> Any:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font, PatternFill

    value = styled.value if styled.value == styled.value else None
    if isinstance(value, str) and len(value) > _LONGEST_TEXT:
        raise InputError("a text is longer than a workbook's cell can be; use CSV or JSON")
    # Openpyxl would drop a number's 17th digit, and take =1+1 for a formula.
    cell = WriteOnlyCell(sheet, repr(float(value)) if isinstance(value, float) else value)
    if isinstance(value, str):
        cell.data_type = "s"
    elif isinstance(value, float):
        cell.data_type, cell.number_format = "n", styled.number_format or "General"
    if styled.bold:
        cell.font = Font(name="Calibri", size=11, bold=True)
    if styled.shade:
        cell.fill = PatternFill("solid", fgColor=styled.shade)
    return cell
