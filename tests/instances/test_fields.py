"""Every field is in the table, and so in the fingerprint, the files and the flags."""

import dataclasses
from dataclasses import replace

import pytest

from lrpbench.instances import (
    Customer,
    Depot,
    Instance,
    Limits,
    Vehicle,
    load_instances,
    read_instance,
    shipped_sets,
    write_instance,
)
from lrpbench.instances.fields import FIELDS, REQUIRED, fields_of, owner_of
from support import SAMPLES, single_depot

PLAIN = replace(single_depot(), vehicle=Vehicle(4))
EACH = pytest.mark.parametrize("field", FIELDS, ids=lambda field: f"{field.owner}.{field.name}")
LAID_OUT = {
    "id",
    "name",
    "x",
    "y",
    "distance",
    "matrix",
    "geographic",
    "time_matrix",
    "clock_times",
}
PARTS = {"depots", "customers", "vehicle", "limits"}


def other_value(field):
    text = "min" if field.name == "time_unit" else "km"
    return {"text": text, "switch": True, "count": 3}.get(field.kind, 2.5)


def changed(field):
    new = {field.name: other_value(field)}
    if field.owner in ("depot", "customer"):
        sites = [replace(site, **new) for site in getattr(PLAIN, f"{field.owner}s")]
        return replace(PLAIN, **{f"{field.owner}s": sites})
    if field.owner == "instance":
        return replace(PLAIN, **new)
    return replace(PLAIN, **{field.owner: replace(getattr(PLAIN, field.owner), **new)})


@pytest.mark.parametrize("kind", [Instance, Vehicle, Limits, Customer, Depot])
def test_no_field_of_a_class_is_forgotten(kind):
    declared = [f for f in dataclasses.fields(kind) if f.name not in LAID_OUT | PARTS]
    defaults = {
        f.name: REQUIRED if f.default is dataclasses.MISSING else f.default for f in declared
    }
    assert defaults == {field.name: field.default for field in fields_of(owner_of(kind))}


def test_each_field_of_the_problem_changes_the_fingerprint_in_its_own_way():
    prints = [changed(field).fingerprint for field in FIELDS if field.kind != "text"]
    assert len({PLAIN.fingerprint, *prints}) == 1 + len(prints)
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
    write_instance(instance := changed(field), path := tmp_path / f"x.{suffix}")
    assert dataclasses.astuple(read_instance(path)) == dataclasses.astuple(instance)
    assert suffix == "xlsx" or f"/{field.version}" in path.read_text()


@pytest.mark.parametrize("field", [field for field in FIELDS if field.flag], ids=lambda f: f.key)
def test_each_flag_sets_its_field(field, cli):
    write_instance(PLAIN, "in.json")
    cli("convert", "in.json", "out.json", f"--{field.key.replace('_', '-')}", other_value(field))
    assert dataclasses.astuple(read_instance("out.json")) == dataclasses.astuple(changed(field))
