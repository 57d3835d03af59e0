"""No road as a value: in the instance, the checker and each format."""

import json
import math
from dataclasses import replace

import pytest

from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Route,
    Solution,
    check,
    read_instance,
    write_instance,
)
from lrpbench.instances.arrays import Arrays

SITES = [Depot("D", 50, 10)], [Customer("a", 5), Customer("b", 7)]
ONE_WAY = Instance("t", *SITES, "matrix", matrix=[[0, 1, 2], [3, 0, math.inf], [5, 6, 0]])


@pytest.mark.parametrize("rate", [0, 2])
def test_the_checker_names_a_leg_without_a_road(rate):
    instance = replace(ONE_WAY, cost_per_distance=rate)
    assert check(instance, Solution([Route("D", ["a", "b"])], 16)).violations == (
        "route 1 drives from customer 'a' to customer 'b', where there is no road",
    )
    assert check(instance, Solution([Route("D", ["b", "a"])], 10 + 11 * rate)).ok
    assert Arrays.of(instance).cost[:2, :2].tolist() == [[0, math.inf], [6 * rate, 0]]


def test_in_json_it_is_null_and_makes_version_2(tmp_path):
    write_instance(ONE_WAY, tmp_path / "t.json")
    record = json.loads((tmp_path / "t.json").read_text())
    assert (record["format"], record["matrix"][1]) == ("lrpbench-instance/2", [3, 0, None])
    assert read_instance(tmp_path / "t.json") == ONE_WAY


def test_where_no_route_drives_no_road_is_missing(tmp_path):
    instance = replace(ONE_WAY, matrix=[[None, 1, 2], [3, math.inf, 4], [5, 6, 0]])
    write_instance(instance, tmp_path / "t.json")
    assert "lrpbench-instance/1" in (tmp_path / "t.json").read_text()


@pytest.mark.parametrize("value", [math.nan, -math.inf, -1, 1e20, "inf"])
def test_other_odd_entries_are_refused_with_the_way_to_say_no_road(value):
    with pytest.raises(InputError, match=r"row 2, column 3.*no road is null"):
        replace(ONE_WAY, matrix=[[0, 1, 2], [3, 0, value], [5, 6, 0]])
