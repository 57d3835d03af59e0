"""Chooses an instance's units, and gives each column of its tables the factor that leads there."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...fields import FIELDS
from ...questions import ask, note
from ...scenario import ask_for_length
from ...values.conversion import Units, load_kind
from ...values.periods import Calendar
from ...values.units import MEASURES, Measure, Unit, unit_in
from ..tables.columns.amounts import Amounts, currencies_differ
from ..tables.columns.heading import AS_IS


class Measured:
    """The columns and settings that have amounts, and the flags that are given with a unit."""

    def __init__(self, columns: Sequence[Amounts], flags: Mapping[str, Any]) -> None:
        given = (field for field in FIELDS if field.flag and isinstance(flags.get(field.key), str))
        self.columns = columns
        self.flags = [Amounts("", [flags[f.key]], f) for f in given if f.kind != "text"]
        for own in self.flags:
            own.heading, own.seen = f"--{own.key.replace('_', '-')}", [1]
        self.all = [*columns, *self.flags]
        self.money = [own for own in self.all if own.unit.kind == "money"]
        for own in (c for c in self.money if currencies_differ([self.money[0].unit, c.unit])):
            first = f"{self.money[0]} is in {self.money[0].unit.name}"
            raise InputError(
                f"{own} is in {own.unit.name}, but {first}; give all costs in one currency"
            )

    @property
    def in_use(self) -> list[Amounts]:
        return [own for own in self.all if any(own.seen)]

    def named(self, kind: str) -> Iterator[Measure]:
        for own in self.all:
            units = own.unit.of, own.unit.per if own.field.per == kind else None
            # A flag such as 7:30 is read in minutes.
            units = (MEASURES["min"], None) if own.clocked else units
            yield from (measure for measure in units if measure and measure.kind == kind)

    def time_unit(self, of_matrix: str) -> str:
        """That of the service times, or of the matrix; hours among clock times; or any other."""
        serving = [own for own in (*self.flags, *self.columns) if own.key == "service_time"]
        units = [own.unit.name for own in serving if own.unit.kind and not own.clocked]
        units[:0] = ["min" for own in serving if own.clocked and own in self.flags]
        clocked = any(own.clocked for own in self.columns)
        first = next(iter(units), "") or of_matrix or ("h" if clocked else "")
        return first or next((measure.name for measure in self.named("time")), "")

    def units(self, time: str, length: str, calendar: Calendar) -> Units:
        distance = MEASURES.get(length) if length else next(self.named("length"), None)
        if distance and not length:
            ask_for_length(distance)
        units = Units(MEASURES.get(time), distance, self._load_unit(), calendar)
        for own in self.columns:
            load = self._further_unit(own) if ":" in own.key else units.load
            _set_factor(own, replace(units, load=load))
        return units

    def _load_unit(self) -> Unit:
        """The demand's; or where that names none, the capacities'."""
        demand = next((own for own in self.columns if own.key == "demand"), None)
        unit = demand.unit if demand else Unit()
        loads = (own.unit for own in self.all if own.field.kind == "load")
        named = [own for own in loads if own.is_exact and load_kind(own.of)]
        fitting = [own for own in named if load_kind(unit.of) in ("", own.kind)]
        if unit in named or not fitting:
            return unit
        others = dict.fromkeys(str(own._replace(per=None)) for own in fitting)
        if demand and len(others) > 1:
            answers = (demand.answer(name, f"if it is in {name}") for name in others)
            ask(f"{demand} names no unit, among capacities in {' and '.join(others)}.", *answers)
        note(f"the demands name no unit, and are taken in {next(iter(others))}")
        return fitting[0]

    def _further_unit(self, load: Amounts) -> Unit:
        """The one that is its name, or else the one that the customers have it in."""
        name = load.key.partition(":")[2]
        carried = (own.unit for own in self.columns if own.key == f"demands:{name}" and own.unit.of)
        named = unit_in(name)
        unit = named if named and named.is_exact else next(carried, None)
        if load.unit.is_exact and not (unit and unit.is_exact):
            note(f"the customers' {name} names no unit, and is taken in {load.unit.name}")
        return unit or load.unit


def _set_factor(own: Amounts, units: Units) -> None:
    try:
        own.factor = units.factor(own.field, own.unit)
    except InputError as error:
        as_is = own.answer(AS_IS, "takes its numbers as they are")
        ask(f"{own} cannot be used: {error}.", as_is, own.left_out())
    if own.is_per_demand:
        note(f"{own} is multiplied by each customer's demand")
    elif own.factor != 1 and any(own.seen):
        own.target = units.own(own.field, own.unit)
        if not own.clocked:
            note(f"{own} is converted from {str(own.unit) or 'one sum'} to {own.target}")
