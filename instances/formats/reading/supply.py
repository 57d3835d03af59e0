"""Plants, the supply vehicle and the supply matrix, from a user's tables and flags."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...fields import fields_of
from ...instance import KM_PER_UNIT, Instance
from ...plants import Plant, SupplyVehicle
from ...questions import Remedy, ask, findings
from ...sites import Depot
from ..tables.matrix.legs import Matrix
from ..tables.rows.row import TableRow

FIELDS = fields_of("supply_vehicle")
_OF_A_PLANT = {*Plant.__dataclass_fields__}
AS_DEPOTS = "plants-as-depots"


def plant_rows(rows: Sequence[TableRow], other_depots: bool) -> list[TableRow]:
    """They were read as depots, and stay so if there are no others."""
    plants = [row for row in rows if row.of_plant]
    alone = not other_depots and all(row.of_plant for row in rows if row.kind is Depot)
    if alone or AS_DEPOTS in findings().accepted:
        return []
    for row in plants:
        stated = [*row.plain.items(), *((own.key, x) for own, x in row.figures.items())]
        for key, _ in filter(lambda pair: pair[1], [*stated, ("size", row.size)]):
            if key not in _OF_A_PLANT:
                raise InputError(f"{row.place()}: a plant cannot have a {key}")
        row.kind, row.plain = Plant, {k: v for k, v in row.plain.items() if k in _OF_A_PLANT}
        row.figures = {own: x for own, x in row.figures.items() if own.key in _OF_A_PLANT}
    return plants


def supply_vehicle(
    plants: Sequence[TableRow], stated: dict[str, Any], flagged: bool, own: SupplyVehicle | None
) -> SupplyVehicle | None:
    """`stated` is what the tables say. A capacity that is `flagged` is put in later."""
    if plants and not (own or flagged or "capacity" in stated):
        answer = Remedy("if the plants supply the depots", {"supply_vehicle_capacity": 100})
        text = f"{plants[0].place()}: there are plants beside the depots, but no supply vehicle."
        ask(text, answer, accept=AS_DEPOTS)
    return own or (SupplyVehicle(**{"capacity": 1} | stated) if plants or stated else None)


def supply_legs(supply: Matrix | None, roads: Matrix | None, unit: str) -> dict[str, Any]:
    """In the `unit` of the other distances."""
    if supply is None:
        return {}
    if supply.priced != bool(roads and roads.priced):
        raise InputError(f"{supply.source}: it and the other legs must both be costs, or neither")
    factor = KM_PER_UNIT[supply.unit] / KM_PER_UNIT[unit] if supply.unit and unit else 1
    return {"supply_matrix": supply.costs * factor}


def with_supply_flags(instance: Instance, amounts: dict[str, Any]) -> Instance:
    """It takes those of the supply vehicle out of `amounts`."""
    given = {field.name: amounts.pop(field.key) for field in FIELDS if field.key in amounts}
    if not given:
        return instance
    if instance.supply_vehicle is None:
        raise InputError(f"{instance.name} has no plants for a supply vehicle; --plants gives them")
    return replace(instance, supply_vehicle=replace(instance.supply_vehicle, **given))
