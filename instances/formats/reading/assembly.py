"""One instance from its parts: sites in one or two tables, vehicles, matrices, and the flags."""

from dataclasses import dataclass, field, replace
from typing import Any

from ...errors import InputError, brief, located, log
from ...fields import fields_of
from ...instance import Instance
from ...limits import Limits
from ...scenario import amount_in
from ...values.conversion import Units
from ...values.times import unit_named
from ...values.validation import finite
from ..json_values import require_format
from ..tables.cells import Sheet
from ..tables.columns.heading import heading_of
from ..tables.contents import FORMATS, Contents
from ..tables.matrix import read_matrix
from ..tables.matrix.labels import SiteLabels
from ..tables.matrix.legs import Matrix
from ..tables.rows.vehicle_table import VehicleTable
from .adjusting import adjusted, vehicle_from
from .doubts import match_further_loads
from .own_units import Measured
from .parts import Parts, parts_of, require_both_roles
from .recognition import Hints, name_of
from .summary import tell_units, warn_of_bare_times, warn_of_misplaced
from .travel_times import times_beside, warn_of_speed, with_times, with_times_beside

Given = Matrix | tuple[object, bytes | Sheet] | None  # ready, or its source and its content


@dataclass
class Assembly:
    """`whole` is an instance of which the `tables` may replace the depots.

    `flags` are the options of `read_instance` that take the place of the files' own values.
    """

    name: str
    tables: Contents
    whole: Instance | None
    hints: Hints
    flags: dict[str, Any]
    vehicles: list[VehicleTable] = field(default_factory=list)
    matrix: Given = None
    time_matrix: Given = None

    @classmethod
    def of(
        cls,
        found: Instance | Contents,
        name: str,
        source: object,
        hints: Hints,
        flags: dict[str, Any],
    ) -> "Assembly":
        given = {key: value for key, value in flags.items() if value is not None}
        if isinstance(found, Instance):
            return cls(name, Contents(source), found, hints, given)
        return cls(name, found, None, hints, given)

    def take_depots(self, other: Instance | Contents, source: object) -> None:
        tables = self.tables
        if isinstance(other, Contents) and not self.whole and "customer" not in tables.roles:
            tables, other, source = other, tables, tables.source  # either file may come first
            self.tables, self.name = tables, name_of(str(tables.source))
        if isinstance(other, Contents) and "depot" not in other.roles:
            raise InputError(f"{source} holds no depot")
        same = isinstance(other, Instance) and self.whole and self.whole.depots == other.depots
        if (self.whole or "depot" in tables.roles) and not same:
            log.warning("the depots of %s take the place of all others", source)
        fixed = (
            _has_a_matrix(self.whole) and not same if self.whole else isinstance(other, Instance)
        )
        if fixed:
            raise InputError(f"it cannot take the depots of {source}; give both as tables")
        if isinstance(other, Instance):
            self.whole = self.whole and replace(self.whole, depots=other.depots)
        elif self.whole:
            other.keep_only("depot")
            tables.sites = other.sites
        else:
            tables.take_depots_of(other)

    def instance(self) -> Instance:
        source = self.tables.source
        self._choose_vehicles()
        parts = parts_of(self.tables.sites, self.vehicles, self.whole)
        with located(source):
            require_both_roles(parts)
        matrix, times = self._matrices(parts)
        self.hints.names.require_found()
        with located(source):
            instance = (self._from_whole if self.whole else self._from_tables)(parts, matrix)
        instance = self._finished(instance, parts, matrix, times)
        warn_of_speed(instance, source)
        match_further_loads(instance, source)
        if instance.has_coordinates and not self.whole:
            warn_of_misplaced(parts, instance.geographic)
        return instance

    def _finished(
        self, instance: Instance, parts: Parts, matrix: Matrix | None, times: Matrix | None
    ) -> Instance:
        """In one set of units, with its travel times and the flags."""
        source, stated = self.tables.source, instance.time_unit
        beside = None if times else times_beside(matrix, self._is_given("speed", instance.limits))
        used = times or (beside if isinstance(beside, Matrix) else None)
        measured = Measured(parts, self.tables.settings, source)
        units = self._units(instance, measured, used.unit if used else "")
        instance = measured.converted(instance, units)
        with located(source):
            instance = with_times(instance, times, stated) if times else instance
        instance = adjusted(instance, (matrix and matrix.source) or source, units, **self.flags)
        if matrix and beside is not None:
            instance = with_times_beside(instance, matrix, stated)
        if not stated and "time_unit" not in self.flags:
            warn_of_bare_times(instance, self._bare_times(measured, used), source)
        if parts.tables:
            tell_units(instance, measured.cost_unit(units))
        return instance

    def _is_given(self, key: str, part: object) -> bool:
        """Also at its default of 1."""
        return key in self.flags or key in self.tables.settings.values or getattr(part, key) != 1

    def _units(self, instance: Instance, measured: Measured, of_matrix: str) -> Units:
        flags = self.flags
        of_service = amount_in(flags.get("service_time", 0), "service_time")[1].name
        time = unit_named(flags.get("time_unit", "")) or instance.time_unit
        length = flags.get("distance_unit", instance.distance_unit)
        if flags.get("distance", instance.distance) == "great-circle":
            length = "km"
        periods = finite(flags.get("periods", instance.periods), "periods")
        if not (given := self._is_given("periods", instance)):
            measured.warn_of_periods()
        time = time or measured.time_unit(of_service, of_matrix)
        return measured.units(time, length, periods if given else None)

    def _bare_times(self, measured: Measured, times: Matrix | None) -> list[str]:
        bare = measured.bare_times() + ["the matrix of times"] * bool(times and not times.unit)
        customers = self.whole.customers if self.whole else ()
        return bare + ["each time in the file"] * any(c.service_time or c.latest for c in customers)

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
            cause = "since a vehicle capacity is given"
            log.warning("%s: %s is not used, %s", tables.source, sheet.place(), cause)

    def _matrices(self, parts: Parts) -> tuple[Matrix | None, Matrix | None]:
        tables, hints = self.tables, self.hints
        geographic = self.whole.geographic if self.whole else "lat" in tables.axes
        labels = SiteLabels(parts.sites, geographic, [parts.code(site) for site in parts.sites])

        def read(given: Given, own: Sheet | None, times: bool) -> Matrix | None:
            given = given or ((tables.source, own) if own else None)
            if given is None or isinstance(given, Matrix):
                return given
            with located(given[0]):
                return read_matrix(given[1], labels, hints.decimal, hints.names, given[0], times)

        distances = read(self.matrix, tables.matrix, False)
        return distances, read(self.time_matrix, tables.time_matrix, True)

    def _from_whole(self, parts: Parts, matrix: Matrix | None) -> Instance:
        assert self.whole
        changes: dict[str, Any] = {"depots": parts.depots} if self.tables.sites else {}
        if self.vehicles:
            changes |= {"vehicle": None, "vehicle_types": parts.types}
        if matrix:
            changes |= {"distance": "matrix", "matrix": matrix.costs, "distance_unit": matrix.unit}
        return replace(self.whole, **changes) if changes else self.whole

    def _from_tables(self, parts: Parts, matrix: Matrix | None) -> Instance:
        settings, axes = self.tables.settings.values, self.tables.axes
        require_format(settings, *FORMATS)
        usual = "matrix" if matrix else "great-circle" if "lat" in axes else "euclidean"
        distance = usual if self.matrix else settings.get("distance", usual)
        if not axes and matrix is None:
            raise InputError("give the columns x and y, or lat and lon, or a cost matrix")
        if distance != "matrix" and (distance == "great-circle") != ("lat" in axes):
            raise InputError(
                f"the distance {brief(distance)} does not suit the columns {', '.join(axes)}"
            )
        own = _values(settings, "instance")
        if unit := matrix.unit if matrix else own.get("distance_unit") or self._unit_of_axes():
            own["distance_unit"] = unit
        return Instance(
            settings.get("name", self.name),
            parts.depots,
            parts.customers,
            distance,
            vehicle_from(**_values(settings, "vehicle")),
            matrix.costs if matrix else None,
            geographic="lat" in axes,
            limits=Limits(**_values(settings, "limits")),
            vehicle_types=parts.types,
            **own,
        )

    def _unit_of_axes(self) -> str:
        tables = (table for table in self.tables.sites if "x" in table.columns)
        units = {heading_of(table.header[table.columns["x"]]).unit for table in tables}
        if len(names := {unit.name for unit in units if unit.kind == "length"}) > 1:
            raise InputError(f"the coordinates are in both {' and '.join(sorted(names))}")
        return names.pop() if names else ""


def _values(settings: dict[str, Any], owner: str) -> dict[str, Any]:
    return {field.name: settings[field.key] for field in fields_of(owner) if field.key in settings}


def _has_a_matrix(instance: Instance) -> bool:
    return instance.matrix is not None or instance.time_matrix is not None
