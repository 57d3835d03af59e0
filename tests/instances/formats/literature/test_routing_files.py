"""Cordeau's, VRPLIB's, TSPLIB's and Barreto's files, and the solutions that go with them."""

import math

import numpy as np
import pytest
import pyvrp
import vrplib
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.benchmark import solve
from lrpbench.instances import (
    InputError,
    Limits,
    Route,
    Solution,
    check,
    load_instance,
    load_instances,
    read_instance,
    read_solution,
    write_solution,
)

CORDEAU = """2 1 3 2
14 8
14 8
 1 0 3 1 4 1 2 1 2
 2 4 3 1 4 1 2 1 2
 3 10 2 0 3 1 2 1 2
 4 0 0 0 0 0 0
 5 10 0 0 0 0 0
""".replace("\n", "\r\n")
CVRP = """NAME : small
COMMENT : "TYPE : VRPTW is only a comment"
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 8
NODE_COORD_SECTION
1 0 3
2 0 0
3 4 3
4 2.5 0
DEMAND_SECTION
1 4
2 0
3 4
4 3
DEPOT_SECTION
 2
 -1
EOF
"""
WEIGHTS = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


@pytest.fixture
def file(tmp_path):
    def write(text, name="x"):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return write


def test_cordeau(file):
    instance = read_instance(file(CORDEAU))
    assert instance.limits == Limits(max_route_duration=14)
    assert [(d.id, d.capacity, d.opening_cost, d.max_vehicles) for d in instance.depots] == [
        ("D1", 8, 0, 1),
        ("D2", 8, 0, 1),
    ]
    assert solve(instance, "dp").cost == 16
    for ends in ((0, 0), (4, 5)):
        text = "16.00\n1 1 14.00 8 {0} 1 2 {0}\n2 1 4.00 3 {1} 3 {1}\n".format(*ends)
        assert check(instance, read_solution(file(text, "x.res"))).ok
    with pytest.raises(InputError, match=r"line 2: a route needs .*truncated"):
        read_solution(file("16.00\n1 1 14.00 8 0 1 2", "x.res"))


def test_vrplib_with_its_depot_second_and_a_half_that_rounds_up(file, tmp_path):
    instance = read_instance(file(CVRP), accept="rounding")
    assert [(c.id, c.demand, c.x) for c in instance.customers] == [
        ("1", 4, 0),
        ("2", 4, 4),
        ("3", 3, 2.5),
    ]
    result = solve(instance, "dp")
    assert result.cost == 2 * 3 + (5 + 3 + 3)
    write_solution(result, tmp_path / "x.sol", instance)
    assert read_solution(tmp_path / "x.sol") == result.solution
    assert vrplib.read_solution(tmp_path / "x.sol")["cost"] == 17


@pytest.mark.parametrize(
    ("lines", "limits"),
    [
        ("DISTANCE : 12\n", Limits(max_route_length=12)),
        ("DISTANCE : 14\nSERVICE_TIME : 1\nVEHICLES : 2\n", Limits(None, 14, max_vehicles=2)),
    ],
)
def test_vrplibs_limits(file, lines, limits):
    instance = read_instance(file(lines + CVRP), accept="rounding")
    assert instance.limits == limits and solve(instance, "dp").cost == 17


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5\n2 4 0 6 3 5 6 0"),
        ("LOWER_ROW", "1\n2 4\n3 5 6"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_explicit_weights_of_a_tour(file, layout, weights):
    head = f"TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    instance = read_instance(file(f"{head}EDGE_WEIGHT_SECTION\n{weights}\n"))
    assert (instance.matrix == WEIGHTS).all() and instance.vehicle is None


@pytest.mark.parametrize(
    ("rule", "points", "length"),
    [
        ("CEIL_2D", "0 0;1 1", 2),
        ("MAN_2D", "0 0;1.25 2.25", 4),
        ("MAX_2D", "0 0;1.25 2.5", 3),
        ("ATT", "0 0;30 40", 16),  # 50 over the root of 10 is 15.8
        ("GEO", "0 0;0 1.30", 167),  # a degree and a half on the equator is 166.99 km
    ],
)
def test_tsplibs_other_rules(file, rule, points, length):
    nodes = "".join(f"{k} {point}\n" for k, point in enumerate(points.split(";"), 1))
    text = f"TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {rule}\nNODE_COORD_SECTION\n{nodes}"
    assert check(read_instance(file(text)), Solution([Route("D1", ["1"])])).cost == 2 * length


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            CVRP.replace("DEPOT_SECTION", "BACKHAUL_SECTION"),
            "line 17: 'BACKHAUL_SECTION' is a feature",
        ),
        (CVRP.replace(": CVRP", ": VRPB"), "line 3: lrpbench does not solve the TYPE 'VRPB'"),
        (CVRP.replace("EUC_2D", "EUC_3D"), "EDGE_WEIGHT_TYPE 'EUC_3D'"),
        (CVRP.replace(" -1", " 3"), "the depot .node 3. must have 0"),
        (CVRP.replace("3 4 3\n", ""), "line 10: node 3 is expected"),
        (CVRP.replace("4 3\nDEPOT", "4 -3\nDEPOT"), "line 16: node 4 needs exactly 1 value"),
        (CVRP.replace("2 0\n3", "2 1\n3"), "the depot .node 2. must have 0"),
        (CVRP[: CVRP.index("DEMAND")], "DEMAND_SECTION is missing"),
        (CORDEAU.replace("2 1 3", "5 1 3"), "line 1: Cordeau's type 5"),
        (CORDEAU.replace("14 8\r\n 1", "14 9\r\n 1"), "line 3: the depots have different vehicles"),
        (CORDEAU.replace("2 1 3 2", "2 1 4 2"), "ends before the number of depot 2"),
        ("Route #1: 1 2\nCost 5\n", "this is a solution"),
    ],
)
def test_what_is_not_modelled_or_is_broken_is_refused_by_name(file, text, message):
    with pytest.raises(InputError, match=message):
        read_instance(file(text))


def test_a_sol_file_goes_by_position_on_the_command_line(cli, file):
    file(
        "type,id,x,y,demand,capacity,opening_cost\ndepot,Mill,0,0,,9,1\ncustomer,a,0,3,1,,\ncustomer,b,4,3,1,,\n",
        "x.csv",
    )
    file("Route #1: 2 1\nCost: 13\nOptimal: True\n", "in.sol")
    assert cli("check", "x.csv", "in.sol").status == 0
    assert (
        cli("solve", "x.csv", "--method", "dp", "--start", "in.sol", "--out", "out.sol").status == 0
    )
    assert cli("check", "x.csv", "out.sol").out.startswith("OK: feasible, cost 13")
    assert (
        "line 1: '3' is no customer's number, from 1 to 2"
        in cli("check", "x.csv", file("Route #1: 3", "bad.sol")).err
    )
    assert "names no depot" in cli("solve", "tiny-3x5", "--out", "no.sol").err


def test_barretos_pair_from_either_file_and_once_in_a_folder(file, tmp_path):
    customers = file(" 1 0 3 4 \r\n 2 4 3 4\r\n", "Own26Cli2x1")
    with pytest.raises(InputError, match="give --vehicle-capacity"):
        read_instance(customers)
    with pytest.raises(InputError, match="its partner Own26Dep2x1"):
        read_instance(customers, vehicle_capacity=8)
    file(" 1 0 0 9.0 20.00 0.000\r\n", "Own26Dep2x1")
    (instance,) = load_instances(tmp_path, vehicle_capacity=8)
    assert (instance.name, solve(instance, "dp").cost) == ("Own26-2x1", 32)
    handled = read_instance(file(" 1 0 0 9.0 20.00 0.75\r\n", "Own26Dep2x1"), vehicle_capacity=8)
    assert solve(handled, "exact").cost == 32 + 8 * 0.75


def test_every_published_solution_passes_at_its_stated_cost(public):
    routing = public.parent / "routing"
    solutions = [*routing.glob("cordeau/*.res"), *routing.glob("vrplib/*.sol")]
    assert len(solutions) >= 10
    for path in solutions:
        instance = load_instance(path.with_suffix(".vrp" if path.suffix == ".sol" else ""))
        solution = read_solution(path, instance)
        assert solution.cost and check(instance, solution).violations == (), path


def test_a_second_reader_and_another_format_give_the_same_data(public):
    path = public.parent / "routing" / "vrplib" / "X-n251-k28.vrp"
    ours, theirs = read_instance(path), vrplib.read_instance(path, compute_edge_weights=False)
    assert [[site.x, site.y] for site in ours.sites] == theirs["node_coord"].tolist()
    assert [0, *(c.demand for c in ours.customers)] == theirs["demand"].tolist()
    assert ours.features == {"fleet"}  # the k in its name is no limit
    pair = public.parent / "routing" / "barreto-original" / "Gaskell67Cli21x5"
    same = read_instance(public / "barreto" / "coordGaspelle.dat")
    assert read_instance(pair, vehicle_capacity=6000).fingerprint == same.fingerprint


def two_nodes(rule, one, other):
    head = f"TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {rule}\n"
    return f"{head}NODE_COORD_SECTION\n1 {one[0]} {one[1]}\n2 {other[0]} {other[1]}\n"


@pytest.mark.parametrize(
    ("rule", "one", "other", "leg", "exactly"),
    [("EUC_2D", (0.6, 0), (64.1, 0), 63, 64), ("CEIL_2D", (0, 1.4), (0, 4.4), 4, 3)],
)
def test_tsplib_rounds_in_doubles(file, rule, one, other, leg, exactly):
    path, tour = file(two_nodes(rule, one, other)), file(f"Route #1: 1\nCost {2 * leg}\n", "x.sol")
    instance = read_instance(path)
    assert check(instance, read_solution(tour, instance)).ok
    assert solve(instance, "dp").cost == 2 * leg
    own = {"EUC_2D": "euclidean-round", "CEIL_2D": "euclidean-ceil"}[rule]
    assert solve(read_instance(path, distance=own), "dp").cost == 2 * exactly


@given(st.lists(st.integers(0, 2000), min_size=2, max_size=2), st.integers(0, 60))
def test_any_leg_is_what_tsplibs_formula_gives(tmp_path_factory, tenths, size):
    one = tenths[0] / 10, tenths[1] / 10
    other = (tenths[0] + 3 * size) / 10, (tenths[1] + 4 * size) / 10  # a fifth of them are halves
    path = tmp_path_factory.mktemp("tsp") / "x.tsp"
    path.write_text(two_nodes("EUC_2D", one, other))
    across, up = one[0] - other[0], one[1] - other[1]
    leg = int(math.sqrt(across * across + up * up) + 0.5)
    assert check(read_instance(path), Solution([Route("D1", ["1"])])).cost == 2 * leg


def test_a_file_on_which_both_ways_agree_needs_no_matrix(file):
    assert read_instance(file(CVRP), accept="rounding").distance == "euclidean-round"


def test_pyvrp_gives_our_routes_to_the_right_vehicles(file, tmp_path):
    sizes = "VEHICLES : 3\nCAPACITY_SECTION\n1 1\n2 1\n3 9\n"
    sites = "NODE_COORD_SECTION\n1 0 0\n2 0 3\nDEMAND_SECTION\n1 0\n2 5\nDEPOT_SECTION\n1\n-1\n"
    vrp = file(f"TYPE : HFVRP\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : EUC_2D\n{sizes}{sites}EOF\n")
    write_solution(Solution([Route("D1", ["1"], "V2")]), tmp_path / "x.sol", read_instance(vrp))
    assert pyvrp.read_solution(tmp_path / "x.sol", pyvrp.read(vrp, "exact")).is_feasible()


@pytest.mark.parametrize("name", ["mdvrptw/PR11A", "hfvrp/X101-FSMFD", "sdvrptw/PR01"])
def test_pyvrp_reads_our_copy_of_a_published_solution_as_it_reads_that(public, name, tmp_path):
    vrp, sol = (public.parent / "routing" / f"{name}.{suffix}" for suffix in ("vrp", "sol"))
    instance = read_instance(vrp)
    used = [route for route in read_solution(sol, instance).routes if route.customers]
    write_solution(Solution(used), tmp_path / "ours.sol", instance)
    data, cost = pyvrp.read(vrp, "exact"), pyvrp.CostEvaluator([0], 0, 0).cost
    ours, theirs = (pyvrp.read_solution(path, data) for path in (tmp_path / "ours.sol", sol))
    assert ours.is_feasible() and cost(ours) == cost(theirs)
