"""Chooses an instance's units, and brings the amounts of all its tables into them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from ...errors import InputError, brief, log
from ...fields import SETTING_FIELDS, Field, fields_of, owner_of
from ...instance import UNLIMITED, Instance
from ...values.conversion import Units, load_kind
from ...values.times import converted
from ...values.units import MEASURES, ONE, Measure, Unit, scaled, unit_in
from ..tables.columns.amounts import Amounts, currencies_differ
from ..tables.columns.naming import advice
from ..tables.rows.table import HeadedTable
from ..tables.rows.time_columns import ENDS
from ..tables.settings import Settings
from .parts import Parts

Part = TypeVar("Part")


class MeasuredColumn(NamedTuple):
    """Or a setting."""

    where: object
    field: Field
    amounts: Amounts

    @property
    def unit(self) -> Unit:
        return self.amounts.unit

    def __str__(self) -> str:
        return f"{self.where}: {brief(self.amounts.heading)}"


class Measured:
    """The columns of all tables that have amounts."""

    def __init__(self, parts: Parts, settings: Settings, source: object) -> None:
        self._parts = parts
        self._by_table = {
            table: self._of_table(table) for table in dict.fromkeys(parts.tables.values())
        }
        fields = {field.key: field for field in SETTING_FIELDS}
        self._settings = {
            key: MeasuredColumn(source, fields[key], amounts)
            for key, amounts in settings.measured.items()
            if key in settings.values
        }
        own = (*self._by_table.values(), self._settings)
        self.columns = [column for columns in own for column in columns.values()]

    @staticmethod
    def _of_table(table: HeadedTable) -> dict[str, MeasuredColumn]:
        return {
            key: MeasuredColumn(table.where, table.fields[key.partition(":")[0]], amounts)
            for key, amounts in table.measured.items()
        }

    def _first(self, *names: str) -> Unit:
        named = (c for name in names for c in self.columns if c.field.name == name)
        return next((c.unit for c in named if c.unit.kind and not c.amounts.clocked), Unit())

    def _named(self, kind: str) -> Iterator[Measure]:
        for column in (column for column in self.columns if not column.amounts.clocked):
            own = column.unit.of, column.unit.per if column.field.per == kind else None
            yield from (measure for measure in own if measure and measure.kind == kind)

    @property
    def has_clock_times(self) -> bool:
        return any(c.amounts.clocked for c in self.columns if c.field.name in ENDS)

    def time_unit(self, of_flag: str, of_matrix: str) -> str:
        """That of the service times, or of the matrix; hours among clock times; or any other."""
        clocked = any(column.amounts.clocked for column in self.columns)
        first = of_flag or self._first("service_time").name or of_matrix or "h" * clocked
        return first or next((measure.name for measure in self._named("time")), "")

    def bare_times(self) -> list[str]:
        timed = (c for c in self.columns if c.field.kind == "time" and not c.unit.kind)
        return sorted({column.field.name for column in timed})

    def units(self, time: str, length: str, periods: float | None) -> Units:
        money = [column for column in self.columns if column.unit.kind == "money"]
        for column in (c for c in money if currencies_differ([money[0].unit, c.unit])):
            raise InputError(
                f"{column} is in {column.unit.name}, but {money[0]} is in "
                f"{money[0].unit.name}; give all costs in one currency"
            )
        rents = (c.unit.per for c in self.columns if c.field.name == "opening_cost")
        payment = next((per for per in rents if per and per.is_period), None)
        distance = MEASURES.get(length) if length else next(self._named("length"), None)
        if distance and not length:
            log.warning(
                "the distances name no unit, and are taken in %s; --distance-unit names another",
                distance.name,
            )
        return Units(MEASURES.get(time), distance, self._load_unit(), payment, periods)

    def _load_unit(self) -> Unit:
        """The demand's; or where that names none, the first capacity's."""
        demand = next((c.unit for c in self.columns if c.field.name == "demand"), Unit())
        loads = (column.unit for column in self.columns if column.field.kind == "load")
        named = [unit for unit in loads if unit.is_exact and load_kind(unit.of)]
        fitting = [unit for unit in named if load_kind(demand.of) in ("", unit.kind)]
        if demand in named or not fitting:
            return demand
        if len({(unit.of, unit.scale) for unit in named}) > 1:
            log.warning("the demands name no unit, and are taken in %s", fitting[0].name)
        return fitting[0]._replace(per=demand.per)

    def cost_unit(self, units: Units) -> Unit:
        """Of a solution's cost, which covers the period of the rent only if the runs in it do."""
        money = next((c.unit.of for c in self.columns if c.unit.kind == "money"), None)
        lasts = units.periods and units.payment and units.payment.name != "d"
        return Unit(money, units.payment if lasts else None)

    def warn_of_periods(self) -> None:
        for column in self.columns:
            per = column.unit.per
            if column.field.kind == "cost" and per and per.kind == "period":
                log.warning(
                    "%s is a cost for a %s, but is added to one run of the routes. Give --periods, "
                    "the number of runs in a %s", column, per.name, per.name,
                )  # fmt: skip

    def converted(self, instance: Instance, units: Units) -> Instance:
        """A time that names no unit is in the one that its file has stated, if there is one."""
        stated, unit = instance.time_unit, units.time.name if units.time else ""
        changes: dict[str, Any] = {"time_unit": unit} if unit != stated else {}
        if self.has_clock_times:
            changes["clock_times"] = True
        if stated not in ("", unit) and instance.time_matrix is not None:
            changes["time_matrix"] = converted(instance.time_matrix, stated, unit)
        if stated not in ("", unit) or any(column.unit for column in self.columns):
            changes |= self._rescaled(instance, units)
        return replace(instance, **changes) if changes else instance

    def _rescaled(self, instance: Instance, units: Units) -> dict[str, Any]:
        rescaler = _Rescaler(units, MEASURES.get(instance.time_unit), self._further_units())
        factors = {table: rescaler.factors(own) for table, own in self._by_table.items()}

        def part(own: Part) -> Part:
            table = self._parts.tables.get((type(own), getattr(own, "id", "")))
            return rescaler.applied(own, factors[table] if table else {})

        settings = rescaler.factors(self._settings)
        if instance.time_matrix is not None:
            settings.setdefault("speed", _Factor(ONE))
        changes: dict[str, Any] = {
            name: [part(own) for own in getattr(instance, name)]
            for name in ("depots", "customers", "vehicle_types")
        }
        changes |= {
            name: rescaler.applied(getattr(instance, name), settings)
            for name in ("vehicle", "limits")
        }
        return changes | rescaler.changes(instance, settings)

    def _further_units(self) -> dict[str, Unit]:
        """Each further load keeps the unit that the customers have it in."""
        columns = ((key, c) for own in self._by_table.values() for key, c in own.items())
        named = [(key.partition(":")[2], c.unit) for key, c in columns if c.field.name == "demands"]
        return {name: unit for name, unit in reversed(named) if unit}


class _Factor(NamedTuple):
    value: Fraction
    per_demand: bool = False


class _Rescaler:
    def __init__(
        self, units: Units, stated_time: Measure | None, further: Mapping[str, Unit]
    ) -> None:
        self._units, self._stated, self._further = units, stated_time, further

    def factors(self, columns: Mapping[str, MeasuredColumn]) -> dict[str, _Factor]:
        return {key: self._factor(key, column) for key, column in columns.items() if column.unit}

    def _factor(self, key: str, column: MeasuredColumn) -> _Factor:
        field, units, unit = column.field, self._units, column.unit
        if name := key.partition(":")[2]:
            field = replace(field, kind="load")
            units = replace(units, load=self._further.get(name) or unit_in(name) or unit)
            if unit.is_exact and not units.load.is_exact:
                log.warning("the customers' %s names no unit, and is taken in %s", name, unit)
        try:
            factor = units.factor(field, unit)
        except InputError as error:
            heading, same = column.amounts.heading, units.own(field, unit)
            ways = f"{advice(heading, f'{field.key} ({same})')} takes its numbers as they are"
            raise InputError(f"{column} cannot be used: {error}. Convert it; or {ways}") from None
        per_demand = field.kind == "time" and bool(unit.per and unit.per.is_load)
        if per_demand:
            log.warning("%s is multiplied by each customer's demand", column)
        elif factor != 1 and not column.amounts.clocked:
            log.warning("%s is converted from %s to %s", column, unit, units.own(field, unit))
        return _Factor(factor, per_demand)

    def applied(self, part: Part, factors: Mapping[str, _Factor]) -> Part:
        changes = self.changes(part, factors)
        return replace(part, **changes) if changes else part  # type: ignore[type-var]

    def changes(self, part: object, factors: Mapping[str, _Factor]) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        for field in fields_of(owner_of(part)):
            value, factor = getattr(part, field.name), factors.get(field.key) or self._bare(field)
            if field.kind == "loads" and value:
                own = {name: factors.get(f"{field.name}:{name}", _Factor(ONE)) for name in value}
                changes[field.name] = {name: scaled(value[name], own[name].value) for name in value}
            elif value and factor != (ONE, False) and value != UNLIMITED:
                demand = (
                    changes.get("demand", getattr(part, "demand", 1)) if factor.per_demand else 1
                )
                changes[field.name] = scaled(value * demand, factor.value)
        return changes

    def _bare(self, field: Field) -> _Factor:
        if self._stated is None or "time" not in (field.kind, field.per):
            return _Factor(ONE)
        unit = Unit(self._stated) if field.kind == "time" else Unit(per=self._stated)
        return _Factor(self._units.factor(field, unit))
