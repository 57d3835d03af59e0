"""The depots and vehicle types that a customer's row names, by their ids."""

from collections.abc import Sequence
from dataclasses import replace

from ...display import listed
from ...errors import InputError, brief, located
from ...instance import UNLIMITED
from ...questions import ask
from ...sites import Customer, Depot
from ...values.names import Names
from ...vehicles import VehicleType
from ..tables.columns.amounts import leaving_out
from ..tables.columns.meanings import Certainty
from ..tables.rows.row import TableRow
from ..tables.rows.table import HeadedTable

_OF_TYPES = "vehicle_types", "largest_vehicle"
_ALL = ("all", "any", "todos", "cualquiera")


class References:
    def __init__(
        self, depots: Sequence[Depot], codes: dict[str, str], types: Sequence[VehicleType]
    ) -> None:
        self.depots, self._depot_ids = Names(depots, codes), [depot.id for depot in depots]
        self._types, self._kinds = Names(types), {kind.id: kind for kind in types}
        self._unknown, self._untyped = list[str](), set[HeadedTable]()

    def customer(self, own: Customer, row: TableRow) -> Customer:
        if not (own.vehicle_types or own.depots or own.current_depot or row.largest_vehicle):
            return own
        types = ids_of(own.vehicle_types, self._types)
        if not self._kinds and (types or row.largest_vehicle):
            types = None
            self._untyped.add(row.table)
        elif row.largest_vehicle:
            with located(row.place("largest_vehicle")):
                types = self._no_larger(row.largest_vehicle, types)
        depots, today = ids_of(own.depots, self.depots), self._today(own.current_depot, row)
        return replace(own, vehicle_types=types, depots=depots, current_depot=today)

    def ask(self) -> None:
        for table in self._untyped:
            own = [table.columns[key] for key in _OF_TYPES if key in table.columns]
            text = f"{table.where}: {brief(table.header[own[0]])} restricts the vehicles"
            left_out = leaving_out(table.sheet.title, *(table.header[k] for k in own))
            ask(f"{text}, but there are no vehicle types. Give their table, to use it.", left_out)
        if self._unknown:
            more = f", as in {len(self._unknown) - 1} more row(s)" if len(self._unknown) > 1 else ""
            ask(f"{self._unknown[0]}{more}.", accept="current-depots")

    def _no_larger(self, largest: str, allowed: list[str] | None) -> list[str] | None:
        kinds, found = self._kinds, ids_of([largest], self._types)
        if not found:
            return allowed
        if found[0] not in kinds:
            known = listed(map(brief, kinds))
            raise InputError(f"{brief(largest)} is none of the vehicle types {known}")

        def size(name: str) -> tuple[float, ...]:
            capacity = kinds[name].capacity
            return capacity, *(kinds[name].capacities.values() if capacity == UNLIMITED else ())

        smaller = [name for name in kinds if size(name) < max(map(size, found))]
        fitting = [name for name in allowed or kinds if name in (*found, *smaller)]
        return None if len(fitting) == len(kinds) else fitting

    def _today(self, text: str, row: TableRow) -> str:
        if not text or len(found := self.depots.meant_by(text)) == 1:
            return text and found[0]
        doubt = f"{row.place('current_depot')}: {brief(text)} is not one of the depots"
        if row.table.ranks["current_depot"] <= Certainty.OWN:
            raise InputError(f"{doubt} {listed(map(brief, self._depot_ids))}")
        self._unknown.append(doubt)
        return ""


def ids_of(texts: Sequence[str] | None, names: Names) -> list[str] | None:
    """What is not known stays as it is, for the instance to refuse."""
    ids = []
    for text in texts or ():
        for part in [text] if names.meant_by(text) else map(str.strip, text.split(",")):
            found = names.meant_by(part)
            if not found and part.casefold() in _ALL:
                return None
            ids.append(found[0] if len(found) == 1 else part)
    return ids or None
