"""One row for each site, from tables that may have a row for each line of an order."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...errors import InputError, NoInstanceError, brief, located
from ...instance import UNLIMITED
from ...questions import ask, note
from ...sites import Depot
from ..tables.cells import cell_at
from ..tables.columns.amounts import is_amount
from ..tables.headings import bare
from ..tables.rows.row import TableRow
from ..tables.rows.sites import SiteTable
from ..tables.rows.time_columns import ENDS
from ..tables.vocabulary import ORDERS

_DEFAULTS = {"capacity": "has no limit", "opening_cost": "costs nothing to open"}
_OF_A_SIZE = ("capacity", "opening_cost", "handling_cost")
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}")


def site_rows(tables: Sequence[SiteTable], ordered: bool) -> list[TableRow]:
    """If they are `ordered`, the customers' loads stand in a table of their own."""
    rows: dict[tuple[type, bool, str], TableRow] = {}
    for table in tables:
        if "demand" in table.defaulted and not ordered:
            _ask_for_demand(table)
        if keys := [key for key in _DEFAULTS if key in table.defaulted]:
            meant = " and ".join(_DEFAULTS[key] for key in keys)
            note(f"{table.source}: there is no column {' or '.join(keys)}, so each depot {meant}")
        repeated = None
        with located(table.source):
            for row in table.rows():
                first = rows.setdefault((row.kind, row.of_plant, row.plain["id"]), row)
                if row.kind is Depot and row.size and first.size:
                    _add_size(first, row)
                elif first is not row:
                    _add_order_line(first, row)
                    repeated = repeated or row
        if repeated:
            _ask_about_order_lines(table, repeated)
    return list(rows.values())


def _ask_for_demand(table: SiteTable) -> None:
    headed = (k for k in table.unused if type(cell_at(table.header, k)) is str)
    numeric = [k for k in headed if any(map(is_amount, table.cells(k)))]
    text = f"{table.where}: no column is known to be the demand"
    if not numeric:
        raise InputError(f"{text}; the customers need the column 'demand'")
    ask(f"{text}.", *(table.answer("if this is", {column: "demand"}) for column in numeric[:8]))


def _add_size(first: TableRow, row: TableRow) -> None:
    """What is not the size's own is the depot's, on whichever row it stands."""
    plain = {key: row.plain.pop(key) for key in _OF_A_SIZE if key in row.plain}
    own = {a: row.figures.pop(a) for a in list(row.figures) if a.key in _OF_A_SIZE}
    first.sizes.append(replace(row, plain=plain, figures=own, sizes=[]))
    known: Any
    for known, stated in ((first.plain, row.plain), (first.figures, row.figures)):
        for key, value in stated.items():
            if value not in (0, "") and (known.get(key) or value) != value:
                name, place = getattr(key, "key", key), row.table.sheet.place(row.number)
                raise InputError(
                    f"{place}: the sizes of {brief(row.plain['id'])} differ in their {name}, "
                    "which is the depot's own"
                )
            known[key] = known.get(key) or value


def _add_order_line(first: TableRow, row: TableRow) -> None:
    """It may differ from the customer's first line only in its loads."""
    loads = {own for own in (*first.figures, *row.figures) if own.key.startswith("demand")}
    differing = {own for own, _ in first.figures.items() ^ row.figures.items()}
    alike = first.plain == row.plain and differing <= loads and first.table is row.table
    if row.kind is Depot or not alike or first.cells == row.cells:
        place, also = (own.place().removeprefix(f"{row.table.source}: ") for own in (row, first))
        advice = ". If these are its sizes, name them in a column size_id" * (row.kind is Depot)
        fault = f"id {brief(row.plain['id'])} is repeated; it is also in {also}"
        raise InputError(f"{place}: {fault}{advice}")
    for own in loads:
        first.figures[own] = float(sum(Fraction(str(r.figures.get(own, 0))) for r in (first, row)))


def _ask_about_order_lines(table: SiteTable, row: TableRow) -> None:
    text = f"{row.place()}: {brief(row.plain['id'])} has several rows"
    shown = ([str(getattr(c, "date", c)) for c in table.cells(k)] for k in table.unused)
    if any(len({found[0] for c in cells if (found := _DATE.match(c))}) > 1 for cells in shown):
        ask(f"{text}, and the table has several dates.", accept="order-lines")
    elif any(re.search(ORDERS, bare(cell_at(table.header, k))) for k in table.unused):
        note(f"{text}; the loads of a customer's order lines are added up")
    else:
        ask(f"{text}, which may be lines of orders or a slip.", accept="order-lines")


def require_both_roles(rows: Sequence[TableRow], tables: Sequence[SiteTable]) -> None:
    """Routing data often list the depot first among the customers, with no demand."""
    demands = [any(x for own, x in row.figures.items() if own.key == "demand") for row in rows]
    if all(row.kind is Depot for row in rows):
        raise NoInstanceError(f"{tables[0].source}: there is no customer; give their file too")
    if any(row.kind is Depot for row in rows):
        return
    if demands[0] or not any(demands):
        raise NoInstanceError(f"{tables[0].source}: there is no depot; --depots names their file")
    first = rows[0]
    first.kind, first.figures = Depot, {a: x for a, x in first.figures.items() if a.key in ENDS}
    kept = "id", "name", "x", "y", "extra"
    first.plain = {key: first.plain[key] for key in kept if key in first.plain}
    first.plain |= {"capacity": UNLIMITED, "opening_cost": 0}
    note(f"{first.place()}: {brief(first.plain['id'])} has no demand, so it is taken for the depot")
