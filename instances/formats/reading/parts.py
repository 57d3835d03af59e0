"""The sites and vehicle types of a user's tables, each naming the others by their ids."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...display import at_most, listed
from ...errors import InputError, NoInstanceError, brief, located, log
from ...instance import UNLIMITED, Instance
from ...sites import Customer, Depot
from ...values.names import Names, folded
from ...vehicles import VehicleType
from ..tables.cells import is_blank
from ..tables.columns.meanings import Certainty
from ..tables.rows.loads import choose_loads
from ..tables.rows.sites import SiteRow, SiteTable
from ..tables.rows.table import HeadedTable
from ..tables.rows.vehicle_table import VehicleTable

_DEFAULTS = {"capacity": "has no limit", "opening_cost": "costs nothing to open"}
_ALL = ("all", "any", "todos", "cualquiera")


@dataclass
class Parts:
    """They are still in the units of their tables. `sites` are in the order of the files."""

    sites: list[Depot | Customer]
    types: list[VehicleType]
    tables: dict[tuple[type, str], HeadedTable] = field(default_factory=dict)  # by kind and id
    rows: dict[tuple[type, str], SiteRow] = field(default_factory=dict)

    @property
    def depots(self) -> list[Depot]:
        return [site for site in self.sites if isinstance(site, Depot)]

    @property
    def customers(self) -> list[Customer]:
        return [site for site in self.sites if isinstance(site, Customer)]

    def code(self, site: Depot | Customer) -> str:
        row = self.rows.get((type(site), site.id))
        return row.code if row else ""


def parts_of(
    sites: Sequence[SiteTable], vehicles: Sequence[VehicleTable], whole: Instance | None
) -> Parts:
    """What the tables have takes the place of that in the `whole` instance."""
    choose_loads(
        sites, vehicles, {name for c in (whole.customers if whole else ()) for name in c.demands}
    )
    _prefer_codes_in_use(sites)
    parts = Parts([], [] if vehicles or not whole else list(whole.vehicle_types))
    for table in sites:
        with located(table.source):
            _add_sites(parts, table)
    if whole:
        parts.sites = [*(parts.depots or whole.depots), *whole.customers]
    for vehicle_table in vehicles:
        with located(vehicle_table.source):
            for kind in vehicle_table.rows():
                parts.types.append(kind)
                parts.tables[VehicleType, kind.id] = vehicle_table
    if not parts.depots:
        _take_first_as_depot(parts)
    if parts.depots and parts.customers:
        _warn_of_defaults(sites)
        _References(parts).resolve()
    return parts


def require_both_roles(parts: Parts) -> None:
    if not parts.depots:
        raise NoInstanceError("there is no depot; --depots names their file")
    if not parts.customers:
        raise NoInstanceError("there is no customer; give their file too")


def _add_sites(parts: Parts, table: SiteTable) -> None:
    for row in table.rows():
        key = type(row.site), row.site.id
        if earlier := parts.rows.get(key):
            place, also = (own.place().removeprefix(f"{table.source}: ") for own in (row, earlier))
            raise InputError(f"{place}: id {brief(row.site.id)} is repeated; it is also in {also}")
        parts.rows[key], parts.tables[key] = row, table
        parts.sites.append(row.site)


def _prefer_codes_in_use(tables: Sequence[SiteTable]) -> None:
    """Depots that have names go by those, unless the customers know them by a code."""
    columns = (
        (t, t.columns[key])
        for t in tables
        for key in ("current_depot", "depots")
        if key in t.columns
    )
    used = {
        folded(str(cell)) for table, k in columns for cell in table.cells(k) if not is_blank(cell)
    }
    for table in tables:
        if table.code is not None and used & {folded(str(c)) for c in table.cells(table.code)}:
            table.take_codes_as_ids()


def _take_first_as_depot(parts: Parts) -> None:
    """Routing data often list the depot first among the customers, with no demand."""
    if not any(customer.demand for customer in parts.customers) or parts.customers[0].demand:
        return
    first = parts.customers[0]
    depot = Depot(first.id, UNLIMITED, 0, first.x, first.y, name=first.name)
    parts.sites[0] = replace(depot, earliest=first.earliest, latest=first.latest)
    row = parts.rows[Depot, first.id] = parts.rows.pop((Customer, first.id))
    parts.tables[Depot, first.id] = row.table
    advice = "so it is taken for the depot; --depots names a file of depots"
    log.warning("%s: %s has no demand, %s", row.place(), brief(first.id), advice)


def _warn_of_defaults(tables: Sequence[SiteTable]) -> None:
    for table in tables:
        if keys := [key for key in _DEFAULTS if key in table.defaulted]:
            absent, meant = " or ".join(keys), " and ".join(_DEFAULTS[key] for key in keys)
            log.warning("%s: there is no column %s, so each depot %s", table.source, absent, meant)


class _References:
    def __init__(self, parts: Parts) -> None:
        self._parts, self._doubts = parts, list[str]()
        self._depots = Names(parts.depots, {depot.id: parts.code(depot) for depot in parts.depots})
        self._types, self._ignoring = Names(parts.types), dict[object, None]()

    def resolve(self) -> None:
        parts = self._parts
        for k, site in enumerate(parts.sites):
            if isinstance(site, Customer) and (row := parts.rows.get((Customer, site.id))):
                parts.sites[k] = self._customer(site, row)
        parts.types[:] = [replace(t, depots=_ids(t.depots, self._depots)) for t in parts.types]
        for source in self._ignoring:
            advice = (
                "so the plan ignores which of them a customer allows; --vehicles names their file"
            )
            log.warning("%s: there are no vehicle types, %s", source, advice)
        for doubt in at_most(5, self._doubts, "{} more current depots are not known"):
            log.warning("%s", doubt)

    def _customer(self, customer: Customer, row: SiteRow) -> Customer:
        types = _ids(customer.vehicle_types, self._types)
        if not (
            types
            or customer.vehicle_types
            or customer.depots
            or customer.current_depot
            or row.largest_vehicle
        ):
            return customer
        if not self._parts.types and (types or row.largest_vehicle):
            types = self._ignoring[row.table.source] = None
        elif row.largest_vehicle:
            with located(row.place("largest_vehicle")):
                types = self._no_larger(row.largest_vehicle, types)
        depots, today = _ids(customer.depots, self._depots), self._today(customer, row)
        return replace(customer, vehicle_types=types, depots=depots, current_depot=today)

    def _no_larger(self, largest: str, allowed: list[str] | None) -> list[str] | None:
        kinds, found = {kind.id: kind for kind in self._parts.types}, _ids([largest], self._types)
        if not found or found == ["-"]:
            return allowed
        if found[0] not in kinds:
            raise InputError(
                f"{brief(largest)} is none of the vehicle types {listed(map(brief, kinds))}"
            )

        def size(name: str) -> tuple[float, ...]:
            return (
                (kinds[name].capacity,)
                if kinds[name].capacity < UNLIMITED
                else (UNLIMITED, *kinds[name].capacities.values())
            )

        limit = max(map(size, found))
        fitting = [
            name
            for name in allowed or kinds
            if name in found or (name in kinds and size(name) < limit)
        ]
        return None if len(fitting) == len(kinds) else fitting

    def _today(self, customer: Customer, row: SiteRow) -> str:
        """It changes no cost, so one that is not known is no error under a vague heading."""
        text = customer.current_depot
        if not text or len(found := self._depots.meant_by(text)) == 1:
            return text and found[0]
        doubt = f"{row.place('current_depot')}: {brief(text)} is not one of the depots"
        if row.table.ranks["current_depot"] <= Certainty.OWN:
            raise InputError(f"{doubt} {listed(brief(depot.id) for depot in self._parts.depots)}")
        self._doubts.append(f"{doubt}, so {brief(customer.id)} has no current depot")
        return ""


def _ids(texts: Sequence[str] | None, names: Names) -> list[str] | None:
    """What is not known stays as it is, for the instance to refuse."""
    ids = []
    for text in texts or ():
        for part in [text] if names.meant_by(text) else map(str.strip, text.split(",")):
            found = names.meant_by(part)
            if not found and part.casefold() in _ALL:
                return None
            ids.append(found[0] if len(found) == 1 else part)
    return ids or None
