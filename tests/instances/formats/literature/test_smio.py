"""The files of the SMIO-Hexaly challenge, on an example that is worked by hand."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.benchmark import solve
from lrpbench.instances import (
    InputError,
    Route,
    Solution,
    check,
    read_instance,
    read_solution,
    write_solution,
)
from lrpbench.instances.formats.literature.number_lines import NumberLines

INSTANCE = """# seed=1
NAME : two
CUSTOMERS : 3
DEPOTS : 2
VEHICLE_CAPACITY : 10
ROUTE_FIXED_COST : 2.50
DISTANCE_FORMAT : COORDS
DEPOT_SECTION
1 0 0 10.25 30 1
2 100 0 20 30 2
CUSTOMER_SECTION
3 1 1 6
4 3 4 6
5 100 7 4
EOF
"""
# Depot 1 has one vehicle, so 4 goes from depot 2, with 5: 2 × 1.4 + 97.1 + 97.0 + 7 + 5 + 30.25.
SOLUTION = """# instance=two
COST : 239.15
DEPOTS_OPENED : 2
ROUTES : 2
DEPOT 1
  ROUTE : 3
DEPOT 2
  ROUTE : 4 5
EOF
"""
ONE_WAY = "DISTANCE_SECTION\n0 0 1 9 9\n0 0 9 1 9\n2 9 0 9 9\n9 9 9 0\n1 9 1.5 9 9 0\nEOF"


@pytest.fixture
def file(tmp_path):
    def written(text, name="two.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def test_distances_are_rounded_and_vehicles_limited(file):
    instance, solution = read_instance(file(INSTANCE)), read_solution(file(SOLUTION, "a.sol"))
    assert not check(instance, solution).violations
    assert solve(instance, "dp").cost == pytest.approx(239.15) == solution.cost


def test_a_row_of_the_matrix_is_where_a_trip_starts(file):
    text = INSTANCE.replace("COORDS", "FULL_MATRIX").replace("EOF", ONE_WAY)
    instance = read_instance(file(text))
    routes = [Route("1", ["3"]), Route("2", ["4", "5"])]
    assert check(instance, Solution(routes)).cost == 1 + 2 + 1 + 1 + 1.5 + 5 + 30.25
    assert instance.customers[2].y == 7


def test_a_solution_is_written_in_its_form(file, tmp_path):
    routes = [Route("2", ["4", "5"]), Route("2", []), Route("1", ["3"])]
    write_solution(Solution(routes), tmp_path / "b.sol", read_instance(file(INSTANCE)))
    assert (tmp_path / "b.sol").read_text() == SOLUTION


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("CUSTOMERS : 3", "CUSTOMERS : 4", "line 14: CUSTOMER_SECTION ends before customer 6"),
        ("CUSTOMERS : 3", "CUSTOMERS : 2", "line 14: '5' follows the end"),
        ("4 3 4 6", "7 3 4 6", "line 13: customer 4 is expected here"),
        ("4 3 4 6", "4 3 4 6 8", "line 13: customer 4 needs a line of its own"),
        ("30 1\n", "30\n", "line 10: depot 1 needs a line of its own"),
        ("30 1\n", "30 1.5\n", "line 9: the number of vehicles of depot 1 must be a whole"),
        ("COORDS", "GEO", "line 7: lrpbench does not solve the DISTANCE_FORMAT 'GEO'"),
        ("COORDS", "FULL_MATRIX", "DISTANCE_SECTION is missing"),
        ("EOF", ONE_WAY, "DISTANCE_FORMAT must be FULL_MATRIX"),
        ("NAME", "MAX_ROUTE_LENGTH", "line 2: 'MAX_ROUTE_LENGTH' is a feature"),
        (INSTANCE, SOLUTION, "this is a solution"),
    ],
)
def test_a_bad_instance(file, right, wrong, message):
    with pytest.raises(InputError, match=f"two.txt: .*{message}"):
        read_instance(file(INSTANCE.replace(right, wrong)))


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("  ROUTE : 4 5\nEOF\n", "", "DEPOTS_OPENED is 2, but the file has 1"),
        ("ROUTES : 2", "ROUTES : 3", "ROUTES is 3, but the file has 2"),
        ("DEPOT 1\n", "", "line 5: 'ROUTE : 3' is none of"),
        ("4 5", "4 x", "line 8: 'ROUTE : 4 x' is none of"),
        ("239.15", "much", "line 2: 'COST : much' is none of"),
    ],
)
def test_a_bad_solution(file, right, wrong, message):
    with pytest.raises(InputError, match=f"a.sol: {message}"):
        read_solution(file(SOLUTION.replace(right, wrong), "a.sol"))


@given(
    st.lists(st.sampled_from(["1", "2.5", "3.", "1e3", "-1", "nan", "1_0", "\n"])),
    st.integers(0, 9),
)
def test_numbers_by_the_line_are_those_read_one_by_one(words, count):
    def outcome(read):
        lines = NumberLines(" ".join(words))
        try:
            return list(read(lines)), lines.ended()
        except InputError as error:
            return str(error)

    singly = outcome(lambda lines: [lines.number("it") for _ in range(count)])
    assert outcome(lambda lines: lines.numbers(count, "it")) == singly


def test_the_challenges_own_sample_has_its_stated_cost(public):
    folder = public.parent / "routing" / "smio"
    solution = read_solution(folder / "mock_small_loose.sol")
    report = check(read_instance(folder / "mock_small_loose.txt"), solution)
    assert not report.violations and report.cost == pytest.approx(29012.54)
