"""One instance from its parts: sites in one or two tables, vehicles, matrices, and the flags."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from ...days import Day
from ...errors import InputError, brief, located
from ...fields import MOMENTS, fields_of
from ...instance import Instance
from ...limits import Limits
from ...questions import Findings, gathering, note
from ...scenario import amount_in, in_time_unit
from ...values.conversion import Units
from ...values.periods import calendar_of, horizon_in
from ...values.times import unit_named
from ...values.units import ONE, scaled
from ...values.validation import finite
from ..json_values import require_format
from ..tables.cells import Sheet
from ..tables.contents import FORMATS, Contents
from ..tables.matrix import read_matrix
from ..tables.matrix.labels import LabelledSite, SiteLabels
from ..tables.matrix.legs import Matrix
from ..tables.orders import OrderLines
from ..tables.rows.vehicle_table import VehicleTable
from . import doubts, gaps, supply
from .adjusting import adjusted, vehicle_from
from .bare_times import take_unix_times
from .history import with_orders
from .own_units import Measured
from .parts import Parts
from .recognition import Hints, name_of
from .statements import Statements
from .summary import CostBasis, Understanding, cost_basis, tell_units
from .travel_times import Travel, with_times, with_times_beside

Given = Matrix | tuple[object, bytes | Sheet] | None  # ready, or its source and its content
Values = dict[str, Any]


def understanding(
    source: object, assemble: Callable[[], "Assembly"], accept: Iterable[str] | None
) -> Understanding:
    findings = Findings.accepting(source, accept)
    try:
        with gathering(findings):
            return Understanding(findings, *assemble().instance())
    except InputError as error:
        return Understanding(findings, error=error)


class Assembly(Statements):
    def __init__(
        self, found: Instance | Contents, source: object, hints: Hints, flags: Values
    ) -> None:
        given = {key: value for key, value in flags.items() if value is not None}
        self._mirror = given.pop("mirror_matrix", False)
        self._days = given.pop("days", None)
        self._horizon = horizon_in(given.pop("horizon", None))
        tables, whole = (Contents(source), found) if isinstance(found, Instance) else (found, None)
        super().__init__(tables, whole, given)
        self.name, self.hints, self.vehicles = name_of(str(source)), hints, list[VehicleTable]()
        self.matrix: Given = None
        self.time_matrix: Given = None
        self.supply_matrix: Given = None
        self.orders: OrderLines | None = None

    def take_depots(self, other: Instance | Contents, source: object) -> None:
        tables = self.tables
        if isinstance(other, Contents) and not self.whole and "customer" not in tables.roles:
            tables, other, source = other, tables, tables.source  # either file may come first
            self.tables, self.name = tables, name_of(str(tables.source))
        if isinstance(other, Contents) and "depot" not in other.roles:
            raise InputError(f"{source} holds no depot")
        same = isinstance(other, Instance) and self.whole and self.whole.depots == other.depots
        if (self.whole or "depot" in tables.roles) and not same:
            note(f"the depots of {source} take the place of all others")
        if _has_a_matrix(self.whole) and not same if self.whole else isinstance(other, Instance):
            raise InputError(f"it cannot take the depots of {source}; give both as tables")
        if isinstance(other, Instance):
            self.whole = self.whole and replace(self.whole, depots=other.depots)
        elif self.whole:
            other.keep_only("depot")
            tables.sites = other.sites
        else:
            tables.take_depots_of(other)

    def take_plants(self, other: Instance | Contents, source: object) -> None:
        if isinstance(other, Instance) or other.roles != {"depot"} or not other.sites[0].body.rows:
            raise InputError(f"{source} must be a table of plants, with the columns of depots")
        geographic = self.whole.geographic if self.whole else "lat" in self.tables.axes
        if other.axes and geographic != ("lat" in other.axes):
            raise InputError(f"its coordinates are of another kind than those in {source}")
        for table in other.sites:
            table.of_plants = True
        self.tables.sites += other.sites

    def instance(self) -> tuple[Instance, CostBasis, list[Day]]:
        self._choose_vehicles()
        if self.tables.days and not self.orders:
            self.orders = OrderLines([self.tables.days], self.hints.decimal, self.tables.source)
        parts = Parts(self.tables.sites, self.vehicles, self.whole, self.orders)
        travel, settings = self._travel(parts), self.tables.settings
        self.hints.names.require_found()
        columns = [own for table in parts.tables for own in table.measured]
        for own in (own for own in columns if self.orders and own.is_per_demand):
            raise InputError(f"{own} is for each unit, which cannot follow each day's orders")
        columns[:0] = self.orders.measured if self.orders else ()
        kept = settings.values.keys() - self.flags.keys()
        columns += [own for key, own in settings.measured.items() if key in kept]
        measured = Measured(columns, self.flags)
        units = self._units(parts, measured, travel)
        instance = self._with_flags(self._built(parts, measured, travel, units), units, travel)
        instance = doubts.with_both_halves(instance, self._mirror, self._informal(travel))
        gaps.ask_about_gaps(instance, self, parts, measured, travel)
        costs = cost_basis(parts, measured, units, self._horizon)
        if parts.tables:
            parts.report()
            tell_units(instance, costs)
        instance, dates = with_orders(instance, self.orders, self._days)
        return instance, costs, dates

    def _units(self, parts: Parts, measured: Measured, travel: Travel) -> Units:
        """Its unit of time is the file's, if that has one, whatever the flags say."""
        time = self.time_unit or measured.time_unit(travel.times.unit if travel.times else "")
        if time and not self.in_file("time_unit") and self.time_unit != "s":
            take_unix_times(measured.columns, [*parts.sites, *parts.types])
        parts.put_on_one_clock()
        closes = self.whole and not parts.sites and "closing costs" in self.whole.features
        if self._horizon and closes:
            raise InputError(f"{self.tables.source} names no period, so no horizon applies to it")
        runs = finite(self.flags.get("periods", self.in_file("periods", 1)), "periods")
        given = runs if runs and self.is_given("periods") else None
        calendar = calendar_of(measured.in_use, given, self._horizon)
        return measured.units(time, self.length_unit(travel.distances), calendar)

    def _built(self, parts: Parts, measured: Measured, travel: Travel, units: Units) -> Instance:
        values: Values = parts.built() | {"time_unit": units.time.name if units.time else ""}
        if any(own.clocked for own in measured.columns if own.key in MOMENTS):
            values["clock_times"] = True
        if matrix := travel.distances:
            values |= {"matrix": matrix.costs, "distance_unit": self.length_in_files(matrix)}
            values |= {"distance": "matrix"} if self.whole else {}
        values |= (first := self._first_echelon(parts, matrix))
        if self.whole and not (parts.tables or matrix or units.time or first):
            return self.whole
        with located(self.tables.source):
            own = replace(self.whole, **values) if self.whole else self._from_tables(matrix, values)
        given = travel.times or own.time_matrix is not None or self.is_given("speed")
        if not given and (speeds := parts.own_speeds()):
            # The fastest type's is the instance's, so that like speeds need no factor.
            speed = self.tables.settings.values["speed"] = max(speeds)
            paced = zip(own.vehicle_types, speeds, strict=True)
            types = [replace(t, speed_factor=t.speed_factor * its / speed) for t, its in paced]
            parts.speeds_are_used = True
            return replace(own, limits=replace(own.limits, speed=speed), vehicle_types=types)
        return own

    def _first_echelon(self, parts: Parts, roads: Matrix | None) -> Values:
        """All but the plants themselves."""
        labels, flagged = parts.labelled_for_supply, "supply_vehicle_capacity" in self.flags
        legs = self._matrix(self.supply_matrix, self.tables.supply_matrix, labels)
        values = supply.supply_legs(legs, roads, self.length_unit(roads))
        stated = _values(self._settings(), "supply_vehicle")
        own = self.in_file("supply_vehicle", None)
        if parts.plants and not legs and self.whole and self.whole.supply_matrix is not None:
            raise InputError(f"{self.tables.source}: other plants need another --supply-matrix")
        if (vehicle := supply.supply_vehicle(parts.plants, stated, flagged, own)) is not own:
            values["supply_vehicle"] = vehicle
        return values

    def _with_flags(self, instance: Instance, units: Units, travel: Travel) -> Instance:
        source, flags, matrix = self.tables.source, dict(self.flags), travel.distances
        stated = unit_named(self.in_file("time_unit"))
        instance = in_time_unit(instance, unit_named(flags.pop("time_unit", instance.time_unit)))
        if travel.times and not travel.beside:
            with located(source):
                instance = with_times(instance, travel.times, stated)
        if instance.time_matrix is not None and "speed" in flags:
            note(f"{source}: the speed is not used, since there is a matrix of times")
        instance = adjusted(instance, (matrix and matrix.source) or source, units, **flags)
        return with_times_beside(instance, matrix, stated) if matrix and travel.beside else instance

    def _informal(self, travel: Travel) -> dict[str, object]:
        """The file of each matrix that lrpbench has not written."""
        own = {"matrix": travel.distances, "time_matrix": travel.times}
        informal = self.matrix or self.time_matrix or self.supply_matrix or not self.is_formal
        sources = {key: m.source or self.name for key, m in own.items() if m and informal}
        return sources | ({"supply_matrix": f"{self.name}, the supply legs"} if informal else {})

    def _choose_vehicles(self) -> None:
        """A file of types takes the place of all others, and else one vehicle's capacity does."""
        tables, settings = self.tables, self.tables.settings.values
        if self.vehicles:
            for key in ("vehicle_capacity", "vehicle_cost"):
                settings.pop(key, None)
            return
        if (key := "vehicle_capacity") in self.flags:
            settings[key] = amount_in(self.flags[key], key)[0]
            tables.settings.measured.pop(key, None)
        if key not in settings:
            self.vehicles = tables.vehicle_tables(self.hints.decimal)
        for sheet in tables.vehicles if key in settings else ():
            note(f"{sheet.within(tables.source)} is not used, since a vehicle capacity is given")

    def _travel(self, parts: Parts) -> Travel:
        distances = self._matrix(self.matrix, self.tables.matrix, parts.labelled)
        times = self._matrix(self.time_matrix, self.tables.time_matrix, parts.labelled, True)
        return Travel.of(distances, times, self.is_given("speed"))

    def _matrix(
        self,
        given: Given,
        own: Sheet | None,
        sites: Callable[[], list[LabelledSite]],
        times: bool = False,
    ) -> Matrix | None:
        given, hints = given or ((self.tables.source, own) if own else None), self.hints
        if given is None or isinstance(given, Matrix):
            return given
        geographic = self.whole.geographic if self.whole else "lat" in self.tables.axes
        labels = SiteLabels(sites(), geographic)
        with located(given[0]):
            return read_matrix(given[1], labels, hints.decimal, hints.names, given[0], times)

    def _settings(self) -> Values:
        """In the instance's units."""
        own = self.tables.settings
        factors = {key: amounts.factor for key, amounts in own.measured.items()}
        return {key: scaled(value, factors.get(key, ONE)) for key, value in own.values.items()}

    def _from_tables(self, matrix: Matrix | None, parts: Values) -> Instance:
        axes, own, settings = self.tables.axes, self.tables.settings, self._settings()
        require_format(settings, *FORMATS)
        usual = "matrix" if matrix else "great-circle" if "lat" in axes else "euclidean"
        distance = usual if self.matrix else settings.get("distance", usual)
        if not axes and matrix is None:
            raise InputError("give the columns x and y, or lat and lon, or a cost matrix")
        if distance != "matrix" and (distance == "great-circle") != ("lat" in axes):
            columns = ", ".join(axes)
            raise InputError(f"the distance {brief(distance)} does not suit the columns {columns}")
        values: Values = _values(settings, "instance") | {"geographic": "lat" in axes}
        values |= {"distance_unit": self.length_in_files(matrix), "extra": own.extra}
        values["vehicle"] = vehicle_from(**_values(settings, "vehicle"))
        limits, name = Limits(**_values(settings, "limits")), settings.get("name", self.name)
        return Instance(name, distance=distance, limits=limits, **values | parts)


def _values(settings: Values, owner: str) -> Values:
    return {field.name: settings[field.key] for field in fields_of(owner) if field.key in settings}


def _has_a_matrix(instance: Instance) -> bool:
    return bool(instance.matrices)
