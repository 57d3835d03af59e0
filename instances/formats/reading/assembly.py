"""One instance from its parts: sites in one or two tables, vehicles, matrices, and the flags."""

from dataclasses import dataclass, field, replace
from typing import Any

from ...display import at_most
from ...errors import InputError, brief, located, log, understood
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
from .doubts import match_further_loads, misplaced
from .own_units import Measured
from .parts import Parts, parts_of, require_both_roles
from .recognition import Hints, name_of
from .travel_times import times_beside, warn_of_speed, with_times, with_times_beside

COSTS_IN = "costs in "  # begins the line that tells their unit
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
        matrices = self.whole and (
            self.whole.matrix is not None or self.whole.time_matrix is not None
        )
        if (matrices and not same) or (isinstance(other, Instance) and not self.whole):
            raise InputError(f"it cannot take the depots of {source}; give both as tables")
        if isinstance(other, Instance):
            self.whole = self.whole and replace(self.whole, depots=other.depots)
        elif self.whole:
            other.keep_only("depot")
            tables.sites = other.sites
        else:
            tables.take_depots_of(other)

    def instance(self) -> Instance:
        source, flags = self.tables.source, self.flags
        self._choose_vehicles()
        parts = parts_of(self.tables.sites, self.vehicles, self.whole)
        with located(source):
            require_both_roles(parts)
        matrix, times = self._matrices(parts)
        self.hints.names.require_found()
        with located(source):
            instance = (
                self._from_whole(parts, matrix) if self.whole else self._from_tables(parts, matrix)
            )
        speed = (
            "speed" in flags or "speed" in self.tables.settings.values or instance.limits.speed != 1
        )
        beside = times_beside(matrix, speed) if times is None else None
        stated = instance.time_unit
        measured = Measured(parts, self.tables.settings, source)
        instance, units = self._in_own_units(instance, measured, times or beside)
        with located(source):
            instance = with_times(instance, times, stated) if times else instance
        instance = adjusted(
            instance, matrix.source if matrix and matrix.source else source, units, **flags
        )
        if matrix and beside is not None:
            instance = with_times_beside(instance, matrix, stated)
        if unit := measured.cost_unit(units):
            understood.info("%s%s", COSTS_IN, unit)
        self._report(instance, parts, measured, bool(stated), times or beside)
        return instance

    def _choose_vehicles(self) -> None:
        """A file of types takes the place of all others, and else one vehicle's capacity does."""
        settings, flags = self.tables.settings.values, self.flags
        if self.vehicles:
            for key in ("vehicle_capacity", "vehicle_cost"):
                settings.pop(key, None)
            return
        if "vehicle_capacity" in flags:
            settings["vehicle_capacity"] = amount_in(flags["vehicle_capacity"], "vehicle_capacity")[
                0
            ]
            self.tables.settings.measured.pop("vehicle_capacity", None)
        for sheet in self.tables.vehicles if "vehicle_capacity" in settings else ():
            log.warning(
                "%s: %s is not used, since a vehicle capacity is given",
                self.tables.source,
                sheet.place(),
            )
        if "vehicle_capacity" not in settings:
            self.vehicles = self.tables.vehicle_tables(self.hints.decimal)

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

        return read(self.matrix, tables.matrix, False), read(
            self.time_matrix, tables.time_matrix, True
        )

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

    def _in_own_units(
        self, instance: Instance, measured: Measured, times: object
    ) -> tuple[Instance, Units]:
        flags, stated = self.flags, instance.time_unit
        of_service = amount_in(flags.get("service_time", 0), "service_time")[1].name
        unit = unit_named(flags.get("time_unit", "")) or stated
        unit = unit or measured.time_unit(
            of_service, times.unit if isinstance(times, Matrix) else ""
        )
        length = flags.get("distance_unit") or instance.distance_unit
        if flags.get("distance", instance.distance) == "great-circle" or length not in (
            "",
            "km",
            "m",
            "mi",
        ):
            length = "km"
        periods = flags.get(
            "periods",
            instance.periods
            if instance.periods != 1 or "periods" in self.tables.settings.values
            else None,
        )
        units = measured.units(unit, length, periods and finite(periods, "periods"))
        if periods is None:
            measured.warn_of_periods()
        if any(column.unit for column in measured.columns) or stated not in ("", unit):
            instance = measured.converted(instance, units, stated)
        if unit != stated:
            instance = replace(instance, time_unit=unit)
            if instance.time_matrix is not None and stated:
                instance = with_times(instance, Matrix(instance.time_matrix), stated)
        return replace(instance, clock_times=True) if measured.has_clock_times else instance, units

    def _report(
        self, instance: Instance, parts: Parts, measured: Measured, stated: bool, times: object
    ) -> None:
        source = self.tables.source
        bare = measured.bare_times() + ["the matrix of times"] * (
            isinstance(times, Matrix) and not times.unit
        )
        if (
            self.whole
            and not stated
            and any(c.service_time or c.latest for c in self.whole.customers)
        ):
            bare.append("each time in the file")
        if (
            bare
            and instance.time_unit
            and instance.depends_on_time
            and not (stated or "time_unit" in self.flags)
        ):
            log.warning(
                "%s: %s is taken in %s; --time-unit names another unit",
                source,
                " and ".join(bare),
                instance.time_unit,
            )
        warn_of_speed(instance, source)
        match_further_loads(instance, source)
        if parts.rows and instance.has_coordinates and not self.whole:
            _warn_of_misplaced(parts, instance.geographic)
        if parts.tables and (line := _units_line(instance)):
            understood.info("%s", line)


def _values(settings: dict[str, Any], owner: str) -> dict[str, Any]:
    return {field.name: settings[field.key] for field in fields_of(owner) if field.key in settings}


def _warn_of_misplaced(parts: Parts, geographic: bool) -> None:
    sites, doubts = parts.sites, []
    for k, doubt in sorted(misplaced(sites, geographic)):
        kind, name = type(sites[k]), sites[k].id
        place = parts.rows[kind, name].place()
        doubts.append(f"{place}: {kind.__name__.lower()} {brief(name)} {doubt}")
    for doubt in at_most(10, doubts, "{} more positions are suspect"):
        log.warning("%s", doubt)


def _units_line(instance: Instance) -> str:
    length = "km" if instance.distance == "great-circle" else instance.distance_unit
    way = "straight lines" if instance.matrix is None else "distances"
    facts = [
        f"{way} in {length}" * bool(length),
        f"times in {instance.time_unit}" * bool(instance.time_unit),
    ]
    if instance.depends_on_time and instance.time_matrix is None:
        unit = f" {length}/{instance.time_unit}" * bool(length and instance.time_unit)
        facts.append(f"a speed of {instance.limits.speed:.4g}{unit}")
    facts.append(f"the routes run {instance.periods:g} times" * (instance.periods != 1))
    return ", ".join(filter(None, facts))
