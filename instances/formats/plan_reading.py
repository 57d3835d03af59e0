"""The routes of a plan's workbook or CSV file, which its user may have edited."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..errors import InputError, brief, located
from ..instance import Instance
from ..questions import note
from ..solution import Route, Solution, SupplyRoute
from ..values.names import Names, folded
from ..values.validation import finite
from .json_values import require_format
from .plan_file import FORMATS, STUDY_FORMATS
from .tables.cells import HEADER_WITHIN, Numbers, Sheet, cell_at, identifier, is_blank


def heads_a_plan(cells: Sequence[Any]) -> bool:
    names = {folded(cell) for cell in cells if isinstance(cell, str)}
    return "route" in names and bool(names & {"customer", "customername"})


class _Row(NamedTuple):
    place: str
    texts: dict[str, str]  # by heading, of the cells that are filled
    stop: float | None
    trip: float | None


def read_plan(sheets: Sequence[Sheet], instance: Instance | None, source: object) -> Solution:
    """It has no cost, since the figures of an edited plan are stale."""
    named = {(sheet.name or "stops").casefold(): sheet for sheet in sheets}
    headed = (s for s in sheets if any(heads_a_plan(row) for _, row in s.rows[:HEADER_WITHIN]))
    if (sheet := named.get("stops") or next(headed, None)) is None:
        raise InputError("a plan needs a sheet 'stops', with the columns depot, route and customer")
    rows = [row for row in _rows(sheet, "customer") if row.texts]
    for row in (*rows, *_rows(named.get("about"), "format")):
        require_format(row.texts, *FORMATS, *STUDY_FORMATS)
    stops = [row for row in rows if row.texts.get("record", "stop").casefold() == "stop"]
    totals = [row for row in rows if row.texts.get("record") == "route"]
    routes = {
        row.texts.get("route"): row for row in (*totals, *_rows(named.get("routes"), "route"))
    }
    by_route: dict[str, list[_Row]] = {}
    for row in stops:
        if "route" not in row.texts or not row.texts.keys() & {"customer", "customername"}:
            raise InputError(f"{row.place}: a stop needs its route and its customer")
        by_route.setdefault(row.texts["route"], []).append(row)
    reader = _RouteReader(instance, source)
    found = [r for key, own in by_route.items() for r in reader.routes(own, routes.get(key))]
    supply = [row for row in rows if row.texts.get("record") == "supply_stop"]
    supply += [row for row in _rows(named.get("supply_stops"), "plant") if row.texts]
    return Solution(found, supply_routes=list(reader.supply_routes(supply)))


def _rows(sheet: Sheet | None, heading: str) -> Iterator[_Row]:
    if sheet is None:
        return
    tops = (
        k for k, (_, row) in enumerate(sheet.rows) if any(heading in str(c).casefold() for c in row)
    )
    top = next(tops, 0)
    header = [folded(str(cell)) for _, cells in sheet.rows[top : top + 1] for cell in cells]
    wanted = {"record", "depot", "depotname", "route", "trip", "stop", "customer", "customername"}
    wanted |= {"vehicletype", "day", "format", "plant", "supplyroute"}
    columns = {name: k for k, name in enumerate(header) if name in wanted}
    for number, cells in sheet.rows[top + 1 :]:
        filled = {
            name: cell for name, k in columns.items() if not is_blank(cell := cell_at(cells, k))
        }
        with located(sheet.place(number)):
            stop, trip = (_number(sheet, filled.pop(key, None), key) for key in ("stop", "trip"))
            texts = {name: str(identifier(cell, sheet, name)) for name, cell in filled.items()}
        yield _Row(sheet.place(number), texts, stop, trip)


def _number(sheet: Sheet, cell: Any, what: str) -> float | None:
    read = Numbers(sheet, [cell], None).read
    return None if cell is None else finite(read(cell, what), what, signed=True)


def _by_trip(rows: list[_Row]) -> list[list[_Row]]:
    """In the order of their numbers. A stop without one is on the trip of the row above it."""
    trips, number = dict[float, list[_Row]](), next((r.trip for r in rows if r.trip is not None), 1)
    for row in rows:
        number = number if row.trip is None else row.trip
        trips.setdefault(number, []).append(row)
    return [trips[number] for number in sorted(trips)]


class _RouteReader:
    """With the instance, a name does for an id, and so does 101 for 0101."""

    def __init__(self, instance: Instance | None, source: object) -> None:
        self._source = source
        parts = {"depot": "depots", "customer": "customers", "vehicletype": "vehicle_types"}
        parts |= {"plant": "plants", "supplyroute": ""}
        self._names = {key: Names(getattr(instance, field, ())) for key, field in parts.items()}

    def routes(self, stops: list[_Row], summary: _Row | None) -> Iterator[Route]:
        """A stop that was given another depot, but no other route, gets a route of its own."""
        moved = [row for row in stops if self._is_edited(row, "depot")]
        depots = [self._id(row, "depot") for row in stops]
        apart = moved if len(set(depots) - {""}) > 1 else []
        groups = [[row for row in stops if row not in apart]]
        for depot in dict.fromkeys(self._id(row, "depot") for row in apart):
            groups.append([row for row in apart if self._id(row, "depot") == depot])
        for rows in filter(None, groups):
            depot, kind = (self._shared(rows, summary, key) for key in ("depot", "vehicletype"))
            if not depot:
                raise InputError(f"{rows[0].place}: route {rows[0].texts['route']} has no depot")
            trips = [list(map(self._customer, self._in_order(own))) for own in _by_trip(rows)]
            days = {row.texts.get("day") for row in rows} - {None}
            if len(days) > 1:
                raise InputError(
                    f"{rows[0].place}: route {rows[0].texts['route']} is on several days"
                )
            yield Route(depot, (), kind or None, trips, day=min(filter(None, days), default=None))

    def supply_routes(self, stops: list[_Row]) -> Iterator[SupplyRoute]:
        by_route: dict[str, list[_Row]] = {}
        for row in stops:
            if not all(self._id(row, key) for key in ("plant", "depot", "supplyroute")):
                raise InputError(f"{row.place}: a supply stop needs its plant, route and depot")
            row.texts["route"] = row.texts["supplyroute"]
            by_route.setdefault(row.texts["route"], []).append(row)
        for rows in by_route.values():
            depots = [self._id(row, "depot") for row in self._in_order(rows)]
            yield SupplyRoute(self._shared(rows, None, "plant"), depots)

    def _id(self, row: _Row, key: str, suffix: str = "") -> str:
        text = row.texts.get(key + suffix) or row.texts.get(f"{key}name", "")
        found = self._names[key].meant_by(text)
        return found[0] if len(found) == 1 else text

    def _is_edited(self, row: _Row, key: str) -> bool:
        """Its id is no longer that of the name beside it."""
        named = self._names[key].meant_by(row.texts.get(f"{key}name", ""))
        return bool(named) and self._id(row, key) not in named

    def _customer(self, row: _Row) -> str:
        if self._is_edited(row, "customer"):
            self._note(
                row, f"the id {brief(self._id(row, 'customer'))} counts, not the name beside it"
            )
        return self._id(row, "customer")

    def _shared(self, rows: list[_Row], summary: _Row | None, key: str) -> str:
        """A stop that was moved to another route may still show its old one's."""
        counts = Counter(filter(None, (self._id(row, key) for row in rows)))
        stated, what = self._id(summary, key) if summary else "", key.replace("type", " type")
        value = stated if stated in counts or not counts else counts.most_common(1)[0][0]
        for row in [row for row in rows if self._id(row, key) not in ("", value)]:
            self._note(
                row, f"the stop takes the {what} {brief(value)} of route {row.texts['route']}"
            )
        if summary and stated not in ("", value):
            self._note(
                summary, f"the {what} {brief(value)} of its stops counts, not {brief(stated)}"
            )
        return value

    def _in_order(self, rows: list[_Row]) -> list[_Row]:
        """By their numbers. One without a number follows the row above it."""
        numbers = [-math.inf]
        for row in rows:
            numbers.append(numbers[-1] if row.stop is None else row.stop)
        order = sorted(range(len(rows)), key=lambda k: numbers[k + 1])
        if order != sorted(order):
            self._note(
                rows[0],
                f"route {rows[0].texts['route']} follows the numbers in 'stop', not the rows",
            )
        return [rows[k] for k in order]

    def _note(self, row: _Row, text: str) -> None:
        note(f"{self._source}: {row.place}: {text}")
