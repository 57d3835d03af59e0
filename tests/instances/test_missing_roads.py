"""No road as a value: in the instance, the checker and each format."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.small import hostile_instance
from lrpbench.benchmark import solve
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
from lrpbench.models import dynamic_programming
from lrpbench.runtime.problem_data.counting.infeasibility import plain_infeasibility
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run
from support import SAMPLES

SITES = [Depot("D", 50, 10)], [Customer("a", 5), Customer("b", 7)]
ONE_WAY = Instance("t", *SITES, "matrix", matrix=[[0, 1, 2], [3, 0, math.inf], [5, 6, 0]])


@pytest.mark.parametrize("rate", [0, 2])
def test_the_checker_names_a_leg_without_a_road(rate):
    instance = replace(ONE_WAY, cost_per_distance=rate)
    assert check(instance, Solution([Route("D", ["a", "b"])], 16)).violations == (
        "route 1 drives from customer 'a' to customer 'b', where there is no road",
    )
    assert check(instance, Solution([Route("D", ["b", "a"])], 10 + 11 * rate)).ok
    assert ProblemData.of(instance).cost[:2, :2].tolist() == [[0, math.inf], [6 * rate, 0]]


def test_in_json_it_is_null(tmp_path):
    write_instance(ONE_WAY, tmp_path / "t.json")
    record = json.loads((tmp_path / "t.json").read_text())
    assert record["matrix"][1] == [3, 0, None]
    assert read_instance(tmp_path / "t.json") == ONE_WAY


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_the_frozen_samples_of_version_2_open(suffix):
    assert read_instance(SAMPLES / "format-2" / f"one-way.{suffix}") == ONE_WAY


def test_where_no_route_drives_no_road_is_missing():
    instance = replace(ONE_WAY, matrix=[[None, 1, 2], [3, math.inf, 4], [5, 6, 0]])
    assert not instance.lacks_roads


@pytest.mark.parametrize("value", [math.nan, -math.inf, -1, 1e20, "inf"])
def test_other_odd_entries_are_refused_with_the_way_to_say_no_road(value):
    with pytest.raises(InputError, match=r"row 2, column 3.*no road is null"):
        replace(ONE_WAY, matrix=[[0, 1, 2], [3, 0, value], [5, 6, 0]])


@pytest.fixture
def with_matrix(tmp_path):
    (tmp_path / "t.csv").write_text(
        "type,id,demand,capacity,opening_cost\ndepot,D,,50,10\ncustomer,a,5,,\ncustomer,b,7,,"
    )

    def read(text):
        (tmp_path / "m.csv").write_text(text)
        return read_instance(tmp_path / "t.csv", matrix=tmp_path / "m.csv")

    return read


@pytest.mark.parametrize("word", ["inf", "Inf", "∞", "NA", " n/a ", "nan", "-", ""])
def test_in_a_table_only_infinity_closes_a_road_without_a_warning(word, with_matrix, caplog):
    assert with_matrix(f",D,a,b\nD,{word},1,2\na,3,0,{word}\nb,5,6,0") == ONE_WAY
    assert ("read as no road, the first from 'a' to 'b'" in caplog.text) == (
        word not in ("inf", "Inf", "∞")
    )


@pytest.mark.parametrize(
    "text",
    [
        ",D,a,b\nD,0,1,2\na,,0,4\nb,,,0",
        ",D,a,b\nD\na,1\nb,2,4",
        ",b,D,a\nb,0,NA,NA\nD,2,0,NA\na,4,1,0",
    ],
)
def test_a_whole_empty_triangle_holds_both_ways(text, with_matrix, caplog):
    assert with_matrix(text).matrix.tolist() == [[0, 1, 2], [1, 0, 4], [2, 4, 0]]
    assert "both ways" in caplog.text and "no road" not in caplog.text


def test_a_gap_in_a_road_atlas_is_no_road_either_way(with_matrix, caplog):
    matrix = with_matrix(",D,a,b\nD,,1,2\na,,,\nb,,,").matrix
    assert matrix[1, 2] == matrix[2, 1] == math.inf and "1 empty cell" in caplog.text


def test_a_row_that_is_cut_short_is_not_taken_for_missing_roads(with_matrix):
    with pytest.raises(InputError, match="row 4: there are 2 cells, but the header has 4"):
        with_matrix(",D,a,b\nD,0,1,2\na,3,0,4\nb,5")


def test_a_workbook_keeps_it(tmp_path, caplog):
    write_instance(ONE_WAY, tmp_path / "t.xlsx")
    assert read_instance(tmp_path / "t.xlsx") == ONE_WAY and not caplog.text


X = math.inf


@pytest.mark.parametrize(
    ("matrix", "reason"),
    [
        ([[0, 0, 1, X], [0, 0, 1, X], [1, 1, 0, X], [1, 1, 1, 0]], "no road leads to it"),
        ([[0, 0, 1, 1], [0, 0, 1, 1], [1, 1, 0, 1], [X, X, X, 0]], "no road leads away from it"),
        ([[0, 0, 1, 1], [0, 0, X, X], [1, X, 0, X], [X, 1, X, 0]], "and back to that depot"),
        ([[0, 0, 1, X], [0, 0, 1, X], [1, 1, 0, 1], [X, X, 1, 0]], "cannot be visited twice"),
    ],
)
@pytest.mark.parametrize("method", ["aco-ils", "exact"])
def test_a_customer_who_is_cut_off_is_named(matrix, reason, method):
    depots = [Depot("D", 50, 10), Depot("E", 50, 10)]
    result = solve(Instance("t", depots, SITES[1], "matrix", matrix=matrix), method)
    assert result.status == "infeasible"
    assert result.message.startswith("customer 'b' is cut off") and reason in result.message


@given(st.integers(0, 10**6))
def test_no_plain_reason_is_given_where_there_is_a_solution(seed):
    instance = hostile_instance(seed)
    instance = replace(instance, matrix=np.where(instance.matrix > 999, X, instance.matrix))
    data = ProblemData.of(instance)
    if plain_infeasibility(instance, data):
        assert dynamic_programming.solve(data, None, Run()).solution is None
