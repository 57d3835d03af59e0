"""Users' own data stay as they are, in the classes and in every file that can hold them."""

import dataclasses
import json
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Route,
    Solution,
    Vehicle,
    VehicleType,
    instance_from_frames,
    read_instance,
    read_solution,
    write_instance,
    write_solution,
)
from support import HOSTILE, SAMPLES, SAVED_AS, single_depot, workbook

TRICKY = ["12", "007", "1,250", "true", "NULL", "", " a", "-", "n/a", "[1", '"', "a\nb", "total"]
SCALARS = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(-(10**14), 10**14),
    st.floats(-1e14, 1e14),
    st.sampled_from([*TRICKY, HOSTILE, 1.25, 1.255, 1e-300, 1e300]),
    st.text(max_size=4),
)
VALUES = st.recursive(
    SCALARS,
    lambda own: st.lists(own, max_size=3) | st.dictionaries(st.text(max_size=2), own, max_size=2),
    max_leaves=4,
)
NAMES = st.sampled_from(["prize", "Prize", "demand", "cost (£/year)", "a:b", "id", "speed", "é"])
EXTRAS = st.dictionaries(NAMES, VALUES, max_size=3)
TABLE = """type,id,x,y,demand,capacity,opening_cost,extra:prize,Extra: Zone
depot,D,0,0,,5,10,,north
customer,a,1,0,1,,,12.5,007
customer,b,3,0,1,,,4,TRUE
"""
OF_TABLE = [{"Zone": "north"}, {"prize": 12.5, "Zone": "007"}, {"prize": 4, "Zone": True}]


def with_extra(whole, depot, customer, vehicle=None):
    plain = single_depot()
    return replace(
        plain,
        depots=[replace(plain.depots[0], extra=depot)],
        customers=[replace(plain.customers[0], extra=customer), plain.customers[1]],
        vehicle_types=[] if vehicle is None else [VehicleType("van", 4, extra=vehicle)],
        extra=whole,
    )


def extras(instance):
    return [site.extra for site in instance.sites]


@settings(max_examples=60)
@given(EXTRAS, EXTRAS, EXTRAS, EXTRAS, st.sampled_from(["json", "csv", "xlsx"]))
def test_any_values_survive_any_file(tmp_path_factory, whole, depot, customer, vehicle, suffix):
    instance = with_extra(whole, depot, customer, None if suffix == "csv" else vehicle)
    write_instance(instance, path := tmp_path_factory.mktemp("extra") / f"x.{suffix}")
    assert repr(dataclasses.astuple(read_instance(path))) == repr(dataclasses.astuple(instance))


@given(EXTRAS, EXTRAS)
def test_a_solution_keeps_its_own_and_its_routes(tmp_path_factory, whole, own):
    solution = Solution([Route("D", ["a"], extra=own), Route("D", ["b"])], 3.5, whole)
    write_solution(solution, path := tmp_path_factory.mktemp("extra") / "x.json")
    assert read_solution(path) == solution


def test_equal_data_have_one_fingerprint_and_any_other_has_another():
    alike = [{"a": 1, "b": [2.5]}, {"b": (2.5,), "a": 1.0}, {"a": np.int8(1), "b": np.array([2.5])}]
    assert len({with_extra({}, {}, extra).fingerprint for extra in alike}) == 1
    others = [with_extra({}, {}, {"a": value}) for value in (1, 2, "1", True, None, [1])]
    others += [with_extra({"a": 1}, {}, {}), with_extra({}, {"a": 1}, {}), single_depot()]
    assert len({instance.fingerprint for instance in others}) == len(others)


def test_they_are_copied_so_that_the_fingerprint_stays_true():
    given = {"a": [1]}
    customer = Customer("a", 1, extra=given)
    given["a"].append(2)
    assert customer.extra == {"a": [1]} and hash(customer)


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ([1], "a value for each name"),
        ({1: 2}, "a name in extra must be text"),
        ({"a": float("nan")}, "'a' in extra must be finite"),
        ({"a": 10**400}, "must be finite"),
        ({"a": {1, 2}}, "JSON has only"),
        ({"a": {1: 2}}, "keys are text"),
        ({"a": "\ud800"}, "half of a character"),
        ({"a": json.loads("[" * 30 + "]" * 30)}, "nested deeper"),
    ],
)
def test_what_json_cannot_hold_is_refused(extra, cause):
    for build in (lambda: Depot("D", 1, 1, extra=extra), lambda: Route("D", [], extra=extra)):
        with pytest.raises(InputError, match=cause):
            build()


def test_an_unknown_key_points_to_extra(tmp_path):
    write_instance(single_depot(), path := tmp_path / "x.json")
    path.write_text(path.read_text().replace('"id": "a"', '"id": "a", "prize": 3'))
    with pytest.raises(InputError, match=r"unknown key 'prize'.*go into 'extra'"):
        read_instance(path)


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_table_as_people_save_it(way, tmp_path):
    (path := tmp_path / "x.csv").write_bytes(SAVED_AS[way](TABLE))
    assert extras(read_instance(path)) == OF_TABLE


@pytest.mark.parametrize("upper", ["Own data,\n{0}extra:prize,extra:Zone", "Extra,\n{0}prize,Zone"])
def test_under_a_header_of_two_rows(upper, tmp_path):
    header, rows = TABLE.split("extra:prize,Extra: Zone")
    (path := tmp_path / "x.csv").write_text("Details,,Values,,,,," + upper.format(header) + rows)
    assert extras(read_instance(path)) == OF_TABLE


def test_any_column_can_be_named_as_extra(tmp_path):
    (path := tmp_path / "x.csv").write_text(TABLE.replace("extra:prize", "Bonus (£)"))
    with pytest.raises(InputError, match="Bonus"):
        read_instance(path)
    assert extras(read_instance(path, columns={"Bonus (£)": "extra:prize"})) == OF_TABLE


@pytest.mark.parametrize(
    ("cell", "cause"), [('"1,250"', "ambiguous"), ("[1", "must be JSON"), ("[NaN]", "finite")]
)
def test_a_cell_that_is_in_doubt_is_named(cell, cause, tmp_path):
    (path := tmp_path / "x.csv").write_text(TABLE.replace("12.5", cell))
    with pytest.raises(InputError, match=f"row 3.*{cause}"):
        read_instance(path)


def test_a_workbook_and_dataframes(tmp_path):
    depots = pd.DataFrame({"id": ["D"], "x": 0, "y": 0, "capacity": 5, "opening_cost": 10})
    customers = pd.DataFrame({"id": ["a"], "x": 1, "y": 0, "demand": 1, "extra:at": [[1, 2]]})
    assert extras(instance_from_frames(depots, customers)) == [{}, {"at": [1, 2]}]
    sites = [line.split(",") for line in TABLE.splitlines()]
    path = workbook(tmp_path / "x.xlsx", sites=sites, settings=[["extra:CO2 per km", 0.25]])
    instance = read_instance(path)
    assert (extras(instance), instance.extra) == (OF_TABLE, {"CO2 per km": 0.25})


def test_a_format_that_cannot_hold_them_refuses(tmp_path):
    instance = replace(with_extra({}, {}, {"a": 1}), vehicle=Vehicle(4))
    with pytest.raises(InputError, match=r"would lose.*extra"):
        write_instance(instance, tmp_path / "x.dat")
    with pytest.raises(InputError, match="would lose the extra"):
        write_solution(Solution([Route("D", ["a"], extra={"a": 1})]), tmp_path / "x.sol", instance)


@dataclass(frozen=True)
class WithAField(Customer):
    prize: float = 0


@dataclass(frozen=True, slots=True)
class WithASlot(Customer):
    prize: float = 0


class WithAConstant(Customer):
    prize = 5


class WithAnAttribute(Customer):
    def __init__(self, *fields):
        super().__init__(*fields)
        self.prize = 5


@pytest.mark.parametrize("kind", [WithAField, WithASlot, WithAConstant, WithAnAttribute])
def test_a_subclass_with_data_of_its_own_is_refused(kind):
    with pytest.raises(InputError, match=rf"{kind.__name__} carries 'prize'.*extra="):
        replace(single_depot(), customers=[kind("a", 1, 1, 0)])


def test_so_is_one_of_an_instance():
    @dataclass(frozen=True, eq=False)
    class Taxed(Instance):
        tax: float = 0

    with pytest.raises(InputError, match="Taxed carries 'tax'"):
        Taxed("x", single_depot().depots, single_depot().customers)


def test_a_subclass_that_only_adds_methods_is_taken():
    class Shop(Customer):
        @cached_property
        def twice(self):
            return 2 * self.demand

    shops = [Shop("a", 1, 1, 0), Shop("b", 1, 3, 0)]
    assert shops[0].twice == 2 and replace(single_depot(), customers=shops) == single_depot()


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_the_frozen_samples(suffix):
    instance = read_instance(SAMPLES / "format-4" / f"extra.{suffix}")
    assert instance == with_extra({"tax": 0.5}, {"zone": "12"}, {"at": [1, None]}, {"clean": True})
    solution = read_solution(SAMPLES / "format-4" / "extra.solution.json")
    assert (solution.extra, solution.routes[0].extra) == ({"skipped": []}, {"speed": 3})
