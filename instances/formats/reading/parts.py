"""The sites and vehicle types of a user's tables, each naming the others by their ids."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from ...errors import located
from ...fields import owner_of
from ...instance import Instance
from ...plants import Plant
from ...sites import Customer, Depot
from ...values.names import folded
from ...values.one_clock import Hours, put_on_one_clock
from ...vehicles import VehicleType
from ..tables.cells import is_blank
from ..tables.columns.amounts import Amounts
from ..tables.matrix.labels import LabelledSite
from ..tables.orders import OrderLines
from ..tables.rows import review
from ..tables.rows.loads import capacity_units, choose_loads
from ..tables.rows.row import TableRow
from ..tables.rows.sites import SiteTable
from ..tables.rows.table import HeadedTable
from ..tables.rows.time_columns import ENDS
from ..tables.rows.vehicle_table import VehicleTable
from .references import References, ids_of
from .site_rows import require_both_roles, site_rows
from .supply import plant_rows


class Parts:
    """What the tables have takes the place of that in the `whole` instance.

    The rows of `sites` are in the order of the files.
    """

    def __init__(
        self,
        sites: Sequence[SiteTable],
        vehicles: Sequence[VehicleTable],
        whole: Instance | None,
        orders: OrderLines | None,
    ) -> None:
        self._whole, self.tables = whole, list[HeadedTable]([*sites, *vehicles])
        self.speeds_are_used = False
        carried = {name for own in (whole.customers if whole else ()) for name in own.demands}
        if orders:
            orders.choose_columns(capacity_units(sites, vehicles))
        choose_loads(sites, vehicles, orders.further if orders else carried)
        _prefer_codes_in_use(sites)
        for table in self.tables:
            defaulted = isinstance(table, SiteTable) and table.defaulted - {"demand"}
            review.ask_about_unused(table, numbers=table in vehicles or bool(defaulted))
        self.sites, self.types = site_rows(sites, bool(orders)), list[TableRow]()
        self.plants = plant_rows(self.sites, any(table.of_plants for table in sites))
        self.sites = [row for row in self.sites if row.kind is not Plant]
        named = any(row.largest_vehicle or "vehicle_types" in row.plain for row in self.sites)
        for table in vehicles:
            with located(table.source):
                self.types += table.rows(merge=not (named or whole))
        for table in self.tables:
            review.ask_about_cells(table, self._with_sizes(table))
        if not whole:
            require_both_roles(self.sites, sites)

    def _rows_of(self, table: HeadedTable) -> list[TableRow]:
        return [row for row in (*self.sites, *self.plants, *self.types) if row.table is table]

    def _with_sizes(self, table: HeadedTable) -> list[TableRow]:
        """A row for each size, with all that its depot has."""
        return [
            replace(size, figures=row.figures | size.figures)
            for row in self._rows_of(table)
            for size in row.sizes or [row]
        ]

    def labelled(self) -> list[LabelledSite]:
        own = list(map(_labelled, self.sites))
        others = self._whole.sites[len(self._whole.depots) * bool(own) :] if self._whole else ()
        return own + [LabelledSite(owner_of(s), s.id, s.name, s.x, s.y) for s in others]

    def labelled_for_supply(self) -> list[LabelledSite]:
        """To a supply matrix, plants are what depots are to any other, and depots its customers."""
        known = self._whole.plants if self._whole else ()
        plants = [LabelledSite("", s.id, s.name, s.x, s.y) for s in known]
        plants = [s._replace(role="depot") for s in list(map(_labelled, self.plants)) or plants]
        return plants + [s._replace(role="customer") for s in self.labelled() if s.role == "depot"]

    def put_on_one_clock(self) -> None:
        """A shift, like a customer's window, is put on the day on which the depots are open."""
        timed = []
        for row, keys in product([*self.sites, *self.types], (ENDS, ("release_time", ""))):
            clocked = {own.key: own for own in row.figures if own.clocked}
            if ends := {end: clocked[k] for end, k in zip(ENDS, keys, strict=True) if k in clocked}:
                figures = (row.figures[ends[end]] if end in ends else None for end in ENDS)
                timed.append((row, ends, Hours(row.place(), *figures)))
        depots = [hours for row, _, hours in timed if row.kind is Depot]
        if sum(row.kind is Depot for row in self.sites) > len(depots):
            depots.append(Hours("", None, None))
        put_on_one_clock(depots, [hours for row, _, hours in timed if row.kind is not Depot])
        for row, ends, hours in timed:
            row.figures |= {own: getattr(hours, end) for end, own in ends.items()}

    @property
    def speeds(self) -> Amounts | None:
        """The vehicles' column of them."""
        return next((own for row in self.types for own in row.figures if own.key == "speed"), None)

    def own_speeds(self) -> list[float]:
        """Of each type; empty unless all have one."""
        own = self.speeds
        speeds = [row.value(own) if own and own in row.figures else 0 for row in self.types]
        return speeds if all(speeds) else []

    def built(self) -> dict[str, Any]:
        """As an instance's fields: in its units, and naming each other by their ids."""
        sites, whole = [row.built() for row in self.sites], self._whole
        types = [row.built() for row in self.types] or list(whole.vehicle_types if whole else ())
        depots = [s for s in sites if isinstance(s, Depot)] or list(whole.depots if whole else ())
        codes = {row.plain["id"]: row.code for row in self.sites if row.kind is Depot}
        references = References(depots, codes, types)
        own = zip(sites, self.sites, strict=True)
        customers = [references.customer(c, row) for c, row in own if isinstance(c, Customer)]
        references.ask()
        types = [replace(kind, depots=ids_of(kind.depots, references.depots)) for kind in types]
        fleet = {"vehicle": None, "vehicle_types": types} if self.types else {}
        fleet |= {"plants": [row.built() for row in self.plants]} if self.plants else {}
        return {"depots": depots, "customers": whole.customers if whole else customers} | fleet

    def report(self) -> None:
        for table in self.tables:
            kinds = [row.kind for row in self._rows_of(table)]
            names = {Plant: "plant", Depot: "depot", Customer: "customer"}
            names[VehicleType] = "vehicle type"
            counts = (f"{kinds.count(k)} {name}(s)" for k, name in names.items() if k in kinds)
            review.report(table, " and ".join(counts), self._with_sizes(table))


def _labelled(row: TableRow) -> LabelledSite:
    own = row.plain
    place = own.get("x"), own.get("y")
    return LabelledSite(owner_of(row.kind), own["id"], own["name"], *place, row.code)


def _prefer_codes_in_use(tables: Sequence[SiteTable]) -> None:
    """Depots that have names go by those, unless the customers know them by a code."""
    keys = "current_depot", "depots"
    own = (t.cells(t.columns[key]) for t in tables for key in keys if key in t.columns)
    used = {folded(str(cell)) for cells in own for cell in cells if not is_blank(cell)}
    for table in tables:
        if table.code is not None and used & {folded(str(c)) for c in table.cells(table.code)}:
            table.take_codes_as_ids()
