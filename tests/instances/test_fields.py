"""Every field is in the table, and so in the fingerprint, the files and the flags."""

import dataclasses
from dataclasses import replace

import pytest

from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Limits,
    Plant,
    SupplyVehicle,
    Vehicle,
    VehicleType,
    load_instances,
    read_instance,
    shipped_sets,
    write_instance,
)
from lrpbench.instances.fields import FIELDS as ALL_FIELDS
from lrpbench.instances.fields import REQUIRED, fields_of, owner_of
from support import SAMPLES, single_depot

FIELDS = [field for field in ALL_FIELDS if field.name != "current_size"]  # it needs sizes
PLAIN = replace(single_depot(), vehicle=Vehicle(4))
TYPED = replace(PLAIN, vehicle=None, vehicle_types=[VehicleType("van", 4)])
SUPPLIED = replace(PLAIN, plants=[Plant("P", 50, 7, 1, 2)], supply_vehicle=SupplyVehicle(40))
USUAL = {"vehicle_type": TYPED, "plant": SUPPLIED, "supply_vehicle": SUPPLIED}
EACH = pytest.mark.parametrize(
    "field",
    FIELDS,
    ids=lambda field: f"{field.owner}.{field.name}",
)
LAID_OUT = {
    "id",
    "name",
    "x",
    "y",
    "distance",
    "matrix",
    "geographic",
    "time_matrix",
    "supply_matrix",
    "clock_times",
    "sizes",
    "current_size",
}
PARTS = {"depots", "customers", "vehicle", "limits", "vehicle_types", "days"}
PARTS |= {"plants", "supply_vehicle"}


def other_value(field):
    depot = PLAIN.depots[0].id
    named = {
        "time_unit": "min",
        "current_depot": depot,
        "depots": [depot],
        "vehicle_types": ["van"],
    }
    if field.name == "single_sourcing":
        return False
    usual = {"text": "km", "switch": True, "count": 3, "loads": {"kg": 2.5}, "extra": {"a": 1}}
    return named.get(field.name) or usual.get(field.kind, 2.5)


def changed(field):
    new = {field.name: other_value(field)}
    usual = TYPED if field.name == "vehicle_types" else USUAL.get(field.owner, PLAIN)
    if field.owner in ("depot", "customer", "vehicle_type", "plant"):
        parts = [replace(part, **new) for part in getattr(usual, f"{field.owner}s")]
        return replace(usual, **{f"{field.owner}s": parts})
    if field.owner == "instance":
        return replace(PLAIN, **new)
    return replace(usual, **{field.owner: replace(getattr(usual, field.owner), **new)})


def default_of(declared):
    if declared.default_factory is not dataclasses.MISSING:
        return declared.default_factory()
    return REQUIRED if declared.default is dataclasses.MISSING else declared.default


@pytest.mark.parametrize(
    "kind", [Instance, Vehicle, VehicleType, Limits, Customer, Depot, Plant, SupplyVehicle]
)
def test_no_field_of_a_class_is_forgotten(kind):
    declared = [f for f in dataclasses.fields(kind) if f.name not in LAID_OUT]
    declared = [f for f in declared if kind is not Instance or f.name not in PARTS]
    defaults = {f.name: default_of(f) for f in declared}
    assert defaults == {
        field.name: field.default
        for field in fields_of(owner_of(kind))
        if field.name not in LAID_OUT
    }


def test_each_field_of_the_problem_changes_the_fingerprint_in_its_own_way():
    prints = [changed(field).fingerprint for field in FIELDS if field.kind != "text"]
    assert len({PLAIN.fingerprint, TYPED.fingerprint, SUPPLIED.fingerprint, *prints}) == 3 + len(
        prints
    )
    assert all(changed(field) == PLAIN for field in FIELDS if field.kind == "text")


def test_the_fingerprints_are_those_that_releases_have_stored():
    stored = dict(line.split(",") for line in (SAMPLES / "fingerprints.csv").read_text().split())
    instances = load_instances(list(shipped_sets()))
    found = {instance.name: instance.fingerprint for instance in instances}
    found |= {f"{field.owner}.{field.name}": changed(field).fingerprint for field in FIELDS}
    assert len(stored) > 50 and stored.items() <= found.items()


@EACH
@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_each_field_survives_each_file(field, suffix, tmp_path):
    instance, path = changed(field), tmp_path / f"x.{suffix}"
    if instance.vehicle_types and suffix == "csv":
        with pytest.raises(InputError, match="would lose the vehicle types"):
            write_instance(instance, path)
        return
    write_instance(instance, path)
    assert dataclasses.astuple(read_instance(path)) == dataclasses.astuple(instance)
    assert suffix == "xlsx" or "/4" in path.read_text()


@pytest.mark.parametrize("field", [field for field in FIELDS if field.flag], ids=lambda f: f.key)
def test_each_flag_sets_its_field(field, cli):
    write_instance(USUAL.get(field.owner, PLAIN), "in.json")
    cli("convert", "in.json", "out.json", f"--{field.key.replace('_', '-')}", other_value(field))
    assert dataclasses.astuple(read_instance("out.json")) == dataclasses.astuple(changed(field))
