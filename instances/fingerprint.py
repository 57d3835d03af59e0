"""A digest of an instance's data, without its name. Stores depend on it: it must never change."""

import hashlib
import json
from dataclasses import astuple, replace
from typing import Any

from .fields import Field, fields_of, given, owner_of


def fingerprint_of(instance: Any) -> str:
    digest = hashlib.sha256(json.dumps(_values(instance)).encode())
    if instance.matrix is not None:
        digest.update(instance.matrix.astype("<f8").tobytes())
    # Times that no rule uses are only for the plan.
    if instance.time_matrix is not None and instance.depends_on_time:
        digest.update(b"times" + instance.time_matrix.astype("<f8").tobytes())
    if instance.supply_matrix is not None:
        digest.update(b"supply" + instance.supply_matrix.astype("<f8").tobytes())
    return digest.hexdigest()[:32]


def _values(instance: Any) -> list[Any]:
    data: list[Any] = [
        instance.distance,
        *_first_values(instance),
        instance.vehicle and _first_values(instance.vehicle),
        *(
            [[s.id, *_first_values(s), s.x, s.y] for s in own]
            for own in (instance.depots, instance.customers)
        ),
    ]
    # A size's handling cost is the same whether it has it itself, or from its depot.
    sites = [replace(d, handling_cost=0) if d.sizes else d for d in instance.depots]
    if any(map(_is_later, instance.fields_in_use)) or any(depot.sizes for depot in sites):
        whole = (
            _later_values(instance)
            | _later_values(instance.vehicle)
            | _later_values(instance.limits)
        )
        data += [whole, list(map(_later_values, (*sites, *instance.customers)))]
    if instance.vehicle_types:
        data.append([[vehicle.id, _later_values(vehicle)] for vehicle in instance.vehicle_types])
    if sizes := [[d.id, list(map(astuple, d.options))] for d in instance.depots if d.sizes]:
        data.append({"sizes": sizes})
    if instance.days:
        data.append({"days": list(map(astuple, instance.days))})
    if plants := [[p.id, _later_values(p), p.x, p.y] for p in instance.plants]:
        data.append({"plants": plants} | _later_values(instance.supply_vehicle))
    return data


def _first_values(part: object) -> list[Any]:
    return [getattr(part, field.name) for field in fields_of(owner_of(part)) if field.version == 1]


def _later_values(part: object) -> dict[str, Any]:
    """Defaults are left out, so that a new field changes no older instance's fingerprint."""
    return {f.key: value for f, value in given(part).items() if _is_later(f)}


def _is_later(field: Field) -> bool:
    return field.version > 1 and field.kind != "text"
