"""What is asked and told of a table: its unused columns, its gaps, and what each column became."""

from collections.abc import Sequence
from functools import partial
from itertools import filterfalse, islice
from typing import Any

from ....display import listed
from ....errors import brief
from ....fields import MOMENTS, owner_of
from ....questions import ColumnUse, ask, describe, findings, note
from ....values.clock_texts import ends_of
from ....values.conversion import differ
from ....values.times import clock_text
from ..cells import Named, Unreadable, cell_at, is_blank
from ..columns.amounts import Amounts, is_amount, seconds_in
from ..columns.unused import ask_about, doubt_about, is_ignored
from .row import NOT_GIVEN, TableRow
from .table import HeadedTable

_SHOWN = 3  # values of a column


def ask_about_unused(table: HeadedTable, numbers: bool) -> None:
    """With `numbers`, any column of them may be a rule."""
    labels = {k for key, own in table.claims.items() if key not in table.fields for _, k in own}
    for column in table.unused:
        heading, role = cell_at(table.header, column), table.role or "site"
        harmless = is_ignored(heading, table.sheet) or (
            column in labels and not isinstance(heading, Named)
        )
        if not harmless and (doubt := doubt_about(heading, table.cells(column), role, numbers)):
            ask_about(table.where, table.sheet, heading, doubt, role, partial(_fit, table, column))


def _fit(table: HeadedTable, column: int, key: str, hinted: bool) -> str:
    """Without a hint, only a unit that no other field could have will do."""
    field, taken = table.fields.get(key), ("latest" if key == "window" else key) in table.columns
    cells = [c for c in table.cells(column) if not is_blank(c) and str(c) not in NOT_GIVEN]
    if field is None or field.kind in ("ids", "text", "switch") or (taken and field.kind != "cost"):
        return ""
    if key == "window" and any(len(ends_of(cell)) != 2 for cell in cells):
        return ""
    cells = [end for cell in cells for end in (ends_of(cell) if key == "window" else [cell])]
    amounts = Amounts(table.header[column], cells, field)
    unit, timed = amounts.unit, field.kind == "time"
    if not all(is_amount(cell) or (timed and seconds_in(cell) is not None) for cell in cells):
        return ""
    if not amounts.is_suited or any(differ(part, table.demand.of) for part in unit[:2]):
        return ""
    if field.kind == "cost":
        told = bool(unit.per) and key != "closing_cost"
    else:
        told = key == "service_time" and bool(unit.kind) and not amounts.clocked
    is_time_of_day = amounts.clocked and key not in (*MOMENTS, "window")
    return ("+" if taken else "") + key if told or (hinted and not is_time_of_day) else ""


def ask_about_cells(table: HeadedTable, rows: Sequence[TableRow]) -> None:
    """Under its own name, a field is left empty on purpose, as in the tables that we write."""
    for amounts, column in table.measured.items():
        if amounts.heading == amounts.key and not table.sheet.merged:
            continue
        own = [row for row in rows if owner_of(row.kind) == amounts.field.owner]
        empty = listed((str(row.number) for row in own if amounts not in row.figures), 5)
        if empty and amounts.heading != amounts.key and column not in table.added:
            text = f"{amounts} is empty in the row(s) {empty}"
            if amounts.key in ("fixed_cost", "handling_cost") and amounts.seen:
                ask(f"{text}.", accept="empty-cells")
            elif amounts.key == "service_time":
                note(f"{text}, and is taken as 0")
        merged = [row.number for row in own if (row.number, column) in table.sheet.merged]
        if merged and table.role != "vehicle" and amounts.field.per in ("run", "payment"):
            text = f"{amounts} is merged down to row {merged[0]}, and may be the sum of those rows."
            ask(text, accept="merged-cells")


def report(table: HeadedTable, what: str, rows: Sequence[TableRow]) -> None:
    """`what` counts its rows."""

    def use(column: int, field: str) -> ColumnUse:
        cells = list(map(_shown, islice(filterfalse(is_blank, table.cells(column)), _SHOWN)))
        return ColumnUse(str(cell_at(table.header, column) or ""), field, "", cells)

    uses = {(column, key): use(column, key) for column, key in table.uses()}
    for own, column in table.measured.items():
        first = list(islice((row for row in rows if own in row.figures), _SHOWN))
        values = [f"{row.value(own):,.7g}" for row in first]
        unit = "clock times" if own.clocked else str(own.unit)
        if own.clocked and own.key in MOMENTS:
            values = [clock_text(row.figures[own], "s") for row in first]
        elif own.target:
            values = [f"{value} {own.target}" for value in values]
        uses[column, own.key] = ColumnUse(str(own.heading), own.key, unit, values)
    left = {(column, ""): use(column, "") for column in table.unused}
    describe(f"{table.where}: {what}, with {', '.join(_told(uses[k]) for k in sorted(uses))}")
    left_out = (
        [f"left out: {', '.join(brief(use.heading) for use in left.values())}"] if left else []
    )
    for line in (*table.body.notes, *table.notes, *left_out):
        note(f"{table.where}: {line}")
    findings().tables[f"{table.where}: {what}"] = [own for _, own in sorted((uses | left).items())]


def _shown(cell: Any) -> str:
    return cell.date or cell.cause if isinstance(cell, Unreadable) else str(cell)


def _told(use: ColumnUse) -> str:
    named = use.field if use.heading == use.field else f"{brief(use.heading)} as {use.field}"
    return named + (f" ({use.unit})" if use.unit else "")
