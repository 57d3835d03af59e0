"""Which of the customers' loads is the demand, and which limit only vehicles."""

from collections.abc import Iterable, Mapping, Sequence

from ....errors import brief
from ....questions import ask
from ....values.conversion import differ, load_kind
from ....values.units import Unit, unit_in
from ..columns.amounts import leaving_out
from ..columns.meanings import Certainty
from .sites import SiteTable
from .table import HeadedTable, Load
from .vehicle_table import VehicleTable


def choose_loads(
    sites: Sequence[SiteTable], vehicles: Sequence[VehicleTable], names: Iterable[str] = ()
) -> None:
    """A load that the depots measure is the demand; one that only vehicles do is a further load.

    `names` are those of further loads that stand in no table.
    """
    depots, customers = ([t for t in sites if role in t.roles] for role in ("depot", "customer"))
    held = [load for table in depots for load in _surest(_own(table, "capacity"))]
    carried = [load for table in vehicles for load in table.loads("capacity")]
    further = {name: unit_in(name) or Unit() for name in names}
    for table in customers:
        _choose_demand(table, held, carried)
        _match_further(table, further | {load.name: load.unit for load in carried if load.name})
        further |= {load.name: load.unit for load in table.loads("demand") if load.name}
    demands = (t.unit_of(t.columns["demand"], "demand") for t in customers if "demand" in t.columns)
    demand = next((unit for unit in demands if load_kind(unit.of)), Unit())
    for each in (*sites, *vehicles):
        each.demand = demand
    for table in depots:
        _choose_capacity(table, _own(table, "capacity"), demand)
    spelt = {name.casefold(): name for name in further}
    for vehicle in vehicles:
        own = vehicle.further.items()
        vehicle.further = {n if n in further else spelt.get(n.casefold(), n): k for n, k in own}
        _choose_for_vehicles(vehicle, demand, customers, further)


def capacity_units(sites: Sequence[SiteTable], vehicles: Sequence[VehicleTable]) -> list[Unit]:
    """The depots', or where they name none, the vehicles' first."""
    held = [load for t in sites if "depot" in t.roles for load in _surest(_own(t, "capacity"))]
    carried = [load for table in vehicles for load in _own(table, "capacity")[:1]]
    return [load.unit for load in held if load_kind(load.unit.of)] or [c.unit for c in carried]


def _own(table: HeadedTable, key: str) -> list[Load]:
    return [load for load in table.loads(key) if not load.name]


def _surest(loads: Sequence[Load]) -> list[Load]:
    return [load for load in loads if load.rank == min(loads).rank]


def _alike(one: Unit, other: Unit) -> bool:
    return load_kind(one.of) == load_kind(other.of) != ""


def _preferring(loads: list[Load], others: Sequence[Load]) -> list[Load]:
    return [load for load in loads if any(_alike(load.unit, o.unit) for o in others)] or loads


def _take(table: HeadedTable, key: str, loads: Sequence[Load]) -> None:
    if loads:
        table.take(key, [load.column for load in loads], loads[0].rank)


def _choose_demand(table: SiteTable, held: Sequence[Load], carried: Sequence[Load]) -> None:
    loads = _own(table, "demand")
    if loads and min(loads).rank > Certainty.NAMED and held:
        fitting = [load for load in loads if not all(differ(load.unit.of, h.unit.of) for h in held)]
        loads = fitting or loads[:1]  # the depots then say what is amiss
    # Among vague words the units know best, and where vehicles have several loads, only they.
    vague = bool(loads) and min(loads).rank >= Certainty.LOOSE
    loads = _preferring(_preferring(loads if vague else _surest(loads), held), carried)
    if not (carried and len({load_kind(load.unit.of) for load in loads}) == len(loads)):
        loads = _surest(loads)
    elif not held and all(any(_alike(own.unit, c.unit) for c in carried) for own in loads):
        loads = loads[:1]  # vehicles keep to all of them, and no depot minds which is first
    _take(table, "demand", loads)


def _match_further(table: SiteTable, units: Mapping[str, Unit]) -> None:
    for name, unit in units.items():
        if name not in table.further and (load := _spare(table, unit)):
            table.further[name] = load.column


def _spare(table: SiteTable, unit: Unit) -> Load | None:
    taken = {*table.columns.values(), *table.further.values()}
    loads = [
        own for own in _own(table, "demand") if own.column not in taken and _alike(own.unit, unit)
    ]
    return min(loads, default=None)


def _choose_capacity(table: HeadedTable, loads: list[Load], demand: Unit) -> None:
    fitting = _surest([load for load in loads if not differ(load.unit.of, demand.of)])
    if loads and not fitting:
        (_, column, unit, _), name = min(loads), demand.name
        table.spared.add(column)
        ask(
            f"{table.where}: {brief(table.header[column])} counts {unit.name}, but the demand is "
            f"in {name}. To use it, give the customers a column of {unit.name}.",
            table.answer("if both are the same", {column: f"capacity ({name})"}),
            leaving_out(table.sheet.title, table.header[column]),
        )
    _take(table, "capacity", [load for load in fitting if _alike(load.unit, demand)] or fitting)


def _choose_for_vehicles(
    table: VehicleTable, demand: Unit, customers: Sequence[SiteTable], further: dict[str, Unit]
) -> None:
    loads = _own(table, "capacity")
    for load in sorted(loads, reverse=True):
        if load.rank == Certainty.NAMED or _alike(load.unit, demand):
            continue
        if (name := _further_name(load, customers, further)) and name not in table.further:
            table.further[name] = load.column
            loads.remove(load)
    named = [load for load in loads if load.rank == Certainty.NAMED]
    fitting = [load for load in loads if not differ(load.unit.of, demand.of)]
    if fitting or named or not table.further:
        same = [load for load in loads if _alike(load.unit, demand)]
        _choose_capacity(table, named or same or loads, demand)
    else:
        table.notes.append("no column measures the demand, so only further loads limit a vehicle")


def _further_name(load: Load, customers: Sequence[SiteTable], further: dict[str, Unit]) -> str:
    """Of the customers' load that this capacity limits, if they have one."""
    for name in (name for name, unit in further.items() if _alike(unit, load.unit)):
        return name
    name = ""
    for table in customers:
        if spare := _spare(table, load.unit):
            name = name or spare.unit.name
            table.further[name], further[name] = spare.column, spare.unit
    return name
