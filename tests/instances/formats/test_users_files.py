"""Files as users have reported them, each beside a clean twin or a cost worked out from one."""

import json
import re

import numpy as np
import pytest

from lrpbench.benchmark import solve
from lrpbench.instances import InputError, read_instance
from support import SAMPLES

INPUTS = SAMPLES / "inputs"
FLEET = "--vehicle-capacity", 20
METRES = *FLEET, "--cost-per-distance", 0.001


def solved(cli, first, *rest):
    words = [INPUTS / w if (INPUTS / str(w)).exists() else w for w in (first, *rest)]
    reply = cli("solve", *words, "--method", "dp", "--json")
    assert reply.status == 0, reply.err
    return round(json.loads(reply.out)["cost"], 2), reply.err


def with_depots(name):
    return f"{name}.csv", "--depots", f"{name}.depots.csv"


def with_matrix(name):
    return f"{name.partition('.')[0]}.sites.csv", "--matrix", name, *METRES


@pytest.mark.parametrize(
    ("words", "cost", "said"),
    [
        (("formula-zero.twin.xlsx", *FLEET), 164.40, ""),
        ((*with_depots("units-differ"), "--vehicle-capacity", 20000), 164.40, "from t to kg"),
        ((*with_depots("units-differ"), "--vehicle-capacity", "20t"), 164.40, "from t to kg"),
        ((*with_depots("unit-suffix"), *FLEET, "--max-route-duration", 60, "--speed", 0.7),
         168.30, "'service_duration_minutes' as service_time (min)"),
        ((*with_depots("unit-suffix"), *FLEET, "--max-route-duration", "1h", "--speed", "42km/h"),
         168.30, "a speed of 0.7 km/min"),
        (("clock-time.xlsx", *FLEET, "--max-route-duration", 1.75, "--speed", 45), 164.40, "in h"),
        ((*with_depots("no-id-column"), *FLEET), 164.40, "the rows are numbered from 1"),
        ((*with_depots("position-in-one-cell"), *FLEET), 164.40, "read as lat and then lon"),
        (("hidden-rows.xlsx", *FLEET), 164.40, "the hidden row(s)"),
        (("depot-row-zero.csv", *FLEET), 161.63, "row 2: '0' has no demand, so it is taken for"),
        (with_matrix("reply-order.json"), 188.26, "in another order than the sites"),
        (with_matrix("reply-negative.json"), 186.07, "slightly negative, down to -0.3 m"),
        ((*with_matrix("reply-durations.json"), "--max-route-duration", 6000), 188.26, "times (s)"),
        (with_matrix("google-reply.json"), 188.26, "no road, the first from 'Abrel' to 'Dunmar'"),
        (with_matrix("gis-long-table.csv"), 188.26, "'agg_cost' as distances"),
        (("euc-rounded.vrp", "--distance", "euclidean"), 40.32, ""),
        (("exact-2d.vrp",), 161.63, ""),
        (("vrplib-comment.vrp",), 161, ""),
        (("vrplib-node-labels.vrp",), 161, ""),
        (("vrplib-pyvrp-limits.vrp",), 164, ""),
        (("cordeau-no-type.txt",), 114.49, ""),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)  # fmt: skip
def test_the_cost_is_that_of_the_clean_form(words, cost, said, cli):
    found, err = solved(cli, *words)
    assert found == cost and (said in err if said else "warning" not in err)


def test_the_zeros_that_a_library_stores_for_formulas_are_no_values():
    with pytest.raises(InputError, match="cell E4: demand is a formula with no stored value"):
        read_instance(INPUTS / "formula-zero.xlsx")


def test_positions_as_wkt(tmp_path):
    for name in ("position-in-one-cell.csv", "position-in-one-cell.depots.csv"):
        text = re.sub(r'"(\S+), (\S+)"', r"POINT (\2 \1)", (INPUTS / name).read_text())
        (tmp_path / name).write_text(text.replace("coordinates", "WKT"))
    found, twin = (
        read_instance(folder / f"{name}.csv", depots=folder / f"{name}.depots.csv")
        for folder, name in (
            (tmp_path, "position-in-one-cell"),
            (INPUTS, "position-in-one-cell.twin"),
        )
    )
    assert found.fingerprint == twin.fingerprint


def reading(name, matrix=None, **options):
    stem = name.partition(".")[0]
    return read_instance(INPUTS / f"{stem}.sites.csv", matrix=matrix or INPUTS / name, **options)


def test_each_site_that_the_router_has_moved_is_named(caplog):
    instance = reading("reply-snapped.json", accept=["moved-sites", "zero-legs"])
    assert all(
        re.search(f"'{site.id}' by \\d{{3}}\\.\\d km", caplog.text) for site in instance.sites
    )
    assert "the matrix is all zeros" in caplog.text


def test_a_reply_in_order_draws_no_doubt_and_one_with_more_places_is_cut_down(tmp_path, caplog):
    whole = reading("reply-durations.json")
    assert len(caplog.messages) == 1
    lines = (INPUTS / "reply-order.sites.csv").read_text().splitlines()
    (tmp_path / "s.csv").write_text("\n".join(lines[:3] + lines[4:]))
    part, kept = (
        read_instance(tmp_path / "s.csv", matrix=INPUTS / "reply-order.json"),
        [0, 1, *range(3, 8)],
    )
    assert (part.matrix == whole.matrix[np.ix_(kept, kept)]).all()
    assert (part.time_matrix == whole.time_matrix[np.ix_(kept, kept)]).all()


def test_googles_routes_leave_out_every_zero(tmp_path):
    twin, entries = reading("google-reply.json"), []
    for (start, end), metres in np.ndenumerate(twin.matrix):
        entry = {"originIndex": start, "destinationIndex": end, "condition": "ROUTE_NOT_FOUND"}
        if metres < np.inf:
            entry |= {"distanceMeters": int(metres), "condition": "ROUTE_EXISTS"}
            entry["duration"] = f"{twin.time_matrix[start, end]:.0f}s"
        entries.append({key: value for key, value in entry.items() if value != 0})
    (tmp_path / "m.json").write_text(json.dumps(entries[::-1]))
    found = reading("google-reply.json", tmp_path / "m.json")
    assert (found.matrix == twin.matrix).all() and (found.time_matrix == twin.time_matrix).all()


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost", "{},{},1,2,3,{}"),
        ("ObjectID,OriginID,DestinationID,DestinationRank,Total_Meters", "7,{},{},1,{}"),
        ("FROM_ID,TO_ID,DIST_M", "{},{},{}"),
        ("From,To,Distance\n,,m", "{},{},{}"),
        ("From,To,Distance", "{},{},{} m"),
    ],
)
def test_the_long_tables_of_other_tools(header, row, tmp_path):
    legs = [line.split(",") for line in (INPUTS / "gis-long-table.csv").read_text().split()[1:]]
    total = "Total" + "," * row.count(",") + "5"
    (tmp_path / "m.csv").write_text("\n".join([header, *(row.format(*leg) for leg in legs), total]))
    found = reading("gis-long-table.csv", tmp_path / "m.csv")
    assert found == reading("gis-long-table.twin.csv")
    assert found.distance_unit == ("" if "total_cost" in header else "m")


def test_rounding_coordinates_with_decimals_is_doubted(cli):
    files = INPUTS / "euc-rounded.vrp", INPUTS / "euc-rounded.sol"
    assert "--distance euclidean " in cli("check", *files).err
    assert cli("check", *files, "--distance", "euclidean") == (
        0,
        "OK: feasible, cost 40.32 (travel 40.32)\n",
        "",
    )


def test_vrplib_with_gaps_in_its_labels_and_words_that_only_describe(tmp_path):
    text = (INPUTS / "vrplib-comment.twin.vrp").read_text()
    spread = re.sub(r"(?m)^([1-7])\b", r"\g<1>0", text)
    (tmp_path / "x.vrp").write_text(f"BEST_KNOWN : 161\nAUTHOR : us # and others\n{spread}")
    assert solve(tmp_path / "x.vrp", "dp").cost == 161


def two(shops="two.shops.csv", depots="two.depots.csv", matrix=None, **options):
    return read_instance(
        INPUTS / shops, depots=INPUTS / depots, matrix=matrix and INPUTS / matrix, **options
    )


def test_windows_minutes_clock_times_and_amounts_are_used():
    assert [(c.earliest, c.latest) for c in two("two.shops-windows.csv", speed=50).customers] == [
        (6, 7)
    ] * 2
    assert [c.service_time for c in two("two.shops-clock.csv").customers] == [1 / 3, 1 / 2]
    for name in ("currency", "thousands", "per-pallet"):
        depots = two(depots=f"two.depots-{name}.csv", cost_per_distance=1, periods=1).depots
        assert [depot.opening_cost for depot in depots] == [50_000, 60_000]
    assert [depot.handling_cost for depot in depots] == [3.5, 4]


def test_the_minutes_beside_the_kilometres_decide_what_a_day_allows(caplog):
    quick = two(matrix="two.km-minutes.csv", max_route_duration="6h")
    assert (quick.time_unit, quick.limits.max_route_duration) == ("min", 360)
    assert solve(quick, "dp").cost == 60 + 15 + 120 + 140
    by_speed = two(matrix="two.km-minutes.csv", max_route_duration=6, speed=50)
    assert by_speed.time_matrix is None and "since a speed is given" in caplog.text
    assert solve(by_speed, "dp").cost == 50 + 60 + 80 + 30


def test_times_that_no_rule_uses_leave_the_instance_as_it_was():
    instance = two(matrix="two.km-minutes.csv")
    assert instance.time_matrix[0, 2] == 300 and "travel times" not in instance.features
    assert instance == two(matrix="two.km-minutes.csv", columns=["Time=ignore"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"shops": "two.shops-minutes.csv", "speed": 60, "max_route_duration": 480},
         "60 km a minute"),
        ({"depots": "two.depots-per-pallet.csv"}, "is for a year.*--periods"),
        ({"matrix": "two.tolls.csv"}, "'Toll' looks like a rule.*'Truck allowed' looks like"),
        ({"shops": "two.shops-largest-truck.csv"}, "there are no vehicle types"),
    ],
)  # fmt: skip
def test_what_may_mislead_stops_the_run(options, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        two(**options)


def test_a_leg_that_is_not_available_is_no_road(caplog):
    assert two(matrix="two.not-available.csv").lacks_roads
    assert "no road, the first from 'W1' to 'S1'; n/a" in caplog.text


@pytest.mark.parametrize(
    ("text", "feature"),
    [
        ("2\n1\n5 7\n\n1 1 9 2\n2 2 8 1\n\n0 0 70 100\n\n10 5 3\n\n0\n2 3\n", "periodic"),
        ("8 2 3 4 1\n0 9\n0 9\n", "a periodic instance"),
        ("TYPE: CVRP\nDIMENSION: 3\nBACKHAUL_SECTION\n1 0\n", r"\(backhauls\)"),
        ("TYPE: VRPB\nDIMENSION: 3\n", r"\(backhauls\)"),
        ("2 2\n3 10 5 1.1\n1 20 9 1.5\n0 4 5\n4 0 3\n5 3 0\n6 7\n", "a mixed fleet"),
        ("2\n0 0 0 0\n1 3 4 5\n2 1 1 6\n2\n10 5 1.0 0 3\n20 9 1.5 0 1\n", "a mixed fleet"),
    ],
)  # fmt: skip
def test_another_problem_is_refused_by_its_feature(text, feature, tmp_path):
    (tmp_path / "x.dat").write_text(text)
    with pytest.raises(InputError, match=f"{feature}.*"):
        read_instance(tmp_path / "x.dat")
