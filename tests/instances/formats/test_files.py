import contextlib
import csv
import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Vehicle,
    check,
    load_instance,
    read_instance,
    read_solution,
    write_instance,
    write_plan,
)
from lrpbench.instances.formats.files import replacing
from support import HOSTILE, SAMPLES, instances

TWO_BY_THREE = Instance(
    "two-by-three",
    [Depot("D1", 30, 100, 0, 0), Depot("D2", 40, 120.5, 10, 0)],
    [Customer("1", 5, 1, 2), Customer("2", 7, 8, 3), Customer("3", 9, 5, -4)],
    "euclidean-ceil100",
    Vehicle(15, 10),
)
PRODHON = (
    "3\r\n2\r\n\r\n0 0{0}\r\n10 0{0}\r\n\r\n1 2\r\n8 3\r\n5 -4\r\n\r\n"
    "15\r\n30\r\n40\r\n5\r\n7\r\n9\r\n100\r\n120.5\r\n10\r\n0\r\n"
)
AKCA = "3 2 15 10 0\n0 0 1\n1 1 2 5\n2 8 3 7\n3 5 -4 9\n4 0 0 100 30 1\n5 10 0 120.5 40 1\n"
SCHNEIDER = json.dumps(
    {
        "customers": [{"x": c.x, "y": c.y, "demand": c.demand} for c in TWO_BY_THREE.customers],
        "depots": [
            {"x": d.x, "y": d.y, "capacity": d.capacity, "costs": d.opening_cost}
            for d in TWO_BY_THREE.depots
        ],
        "vehicle_capacity": 15,
        "vehicle_costs": 10,
    }
)
IDS = st.sampled_from(
    ["007", "NA", "A-1", "A 1", "A_1", HOSTILE, "'=x", "-5", 'ñ;"é,', "1e3", "TRUE", "1,250"]
)
AMOUNTS = st.floats(0, 1e12) | st.sampled_from([1.25, 1.251, 1250, 0.1 + 0.2])


@pytest.mark.parametrize(
    ("text", "distance"),
    [
        (PRODHON.format(""), "euclidean-ceil100"),
        (PRODHON.format(" 0 0"), "euclidean-ceil100"),
        (SCHNEIDER, "euclidean-ceil100"),
        (AKCA, "euclidean-ceil"),
    ],
)
def test_the_content_tells_the_format(text, distance, tmp_path):
    (tmp_path / "two-by-three.txt").write_bytes(text.encode())
    assert read_instance(tmp_path / "two-by-three.txt") == replace(TWO_BY_THREE, distance=distance)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "dat"])
def test_files_of_format_1_still_open(suffix):
    instance = read_instance(SAMPLES / "format-1" / f"two-by-three.{suffix}")
    assert instance == TWO_BY_THREE
    assert instance.fingerprint == "d040c14828232a39bb08d38325e2e59e"
    assert check(instance, read_solution(SAMPLES / "format-1" / "solution.json")).ok


def test_a_plan_of_format_1_still_has_all_its_cells(tmp_path):
    frozen = SAMPLES / "format-1"
    write_plan(TWO_BY_THREE, read_solution(frozen / "solution.json"), tmp_path / "plan.csv")
    now, released = (
        list(csv.DictReader((folder / "plan.csv").read_text("utf-8-sig").splitlines()))
        for folder in (tmp_path, frozen)
    )
    released = [row | {"format": row["format"].replace("/1", "/2")} for row in released]
    assert all(old.items() <= row.items() for row, old in zip(now, released, strict=True))


def test_the_thesis_workbook_holds_its_first_example():
    assert (
        read_instance(SAMPLES / "thesis-workbook.xlsx").fingerprint
        == load_instance("prototype-1").fingerprint
    )


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@given(instances(), st.lists(IDS, min_size=6, max_size=6, unique=True), AMOUNTS, IDS)
def test_round_trip(suffix, tmp_path_factory, instance, ids, amount, name):
    customers = [
        replace(c, id=new, demand=amount) for c, new in zip(instance.customers, ids, strict=False)
    ]
    instance = replace(instance, name=name, customers=customers, cost_per_distance=amount)
    if suffix == "csv":
        instance = replace(instance, distance="great-circle", matrix=None)
    path = tmp_path_factory.getbasetemp() / f"trip.{suffix}"
    write_instance(instance, path)
    assert read_instance(path) == instance


@given(AMOUNTS, st.sampled_from(["euclidean", "euclidean-ceil100"]))
def test_round_trip_of_dat(tmp_path_factory, amount, distance):
    instance = replace(
        TWO_BY_THREE, distance=distance, depots=[Depot("D1", amount, amount, -amount, 1)]
    )
    path = tmp_path_factory.getbasetemp() / "two-by-three.dat"
    write_instance(instance, path)
    assert read_instance(path) == instance


@pytest.mark.parametrize(
    ("name", "suffix", "lost"),
    [
        ("tiny-3x5", "dat", "one vehicle per depot"),
        ("prototype-1", "csv", "cost matrix"),
        ("prototype-1", "dat", "matrix"),
    ],
)
def test_a_conversion_that_would_lose_data_is_refused(name, suffix, lost, cli, tmp_path):
    reply = cli("convert", name, f"out.{suffix}")
    assert (reply.status, lost in reply.err, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"demand": 7', '"demand": -7', "customers, entry 2 (id '2'): demand must not be negative"),
        ('"demand": 7', '"demand": NaN', "must be finite"),
        ('"demand": 7', '"demand": 1e999', "must be finite"),
        ('"demand": 7', '"demnad": 7', "unknown key 'demnad'"),
        ('"id": "2"', '"id": "1"', "customers 1 and 2: id '1' is repeated"),
        (
            '"euclidean-ceil100"',
            '"matrix", "matrix": [[0,0,0,0,0],[0],[],[],[]]',
            "matrix row 2 has 1 entries",
        ),
        ("instance/1", "instance/9", "a newer lrpbench"),
        ("]\n}", "", "truncated"),
        ('"demand": 7', '"demand": ' + "[" * 99_999, "nested deeper"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_json_names_file_place_and_cause(old, new, words, cli, tmp_path):
    (tmp_path / "bad.json").write_text(
        (SAMPLES / "format-1" / "two-by-three.json").read_text().replace(old, new)
    )
    reply = cli("solve", "bad.json")
    assert (reply.status, reply.out) == (2, "")
    assert reply.err.startswith("error: bad.json: ") and words in reply.err


def originals():
    texts = [PRODHON.format(""), AKCA, SCHNEIDER]
    files = [*(SAMPLES / "format-1").glob("two-by-three.*"), SAMPLES / "format-1" / "solution.json"]
    return [text.encode() for text in texts] + [path.read_bytes() for path in sorted(files)]


@pytest.mark.parametrize("data", originals(), ids=lambda data: str(len(data)))
@given(st.randoms(use_true_random=True))
def test_a_damaged_file_is_read_or_refused_with_its_name(data, tmp_path_factory, random):
    scraps = [
        b"",
        b"-",
        b",",
        b";",
        b'"',
        b"\n",
        b"\0",
        b"\xff",
        b"nan",
        b"null",
        b"[]",
        b"1e999",
        b"9" * 400,
        b".",
    ]
    for _ in range(random.randint(1, 3)):
        start = random.randrange(len(data) + 1)
        data = (
            data[:start]
            + random.choice(scraps)
            + data[start + random.choice([0, 1, 2, 9, 10**6]) :]
        )
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data)
    for reader in (read_instance, read_solution):
        try:
            reader(path)
        except InputError as error:
            first, *questions = str(error).split("\n")
            assert first.startswith(str(path)) and (not questions or "open" in str(error))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "kept").write_text("old")
    with contextlib.suppress(InputError), replacing(tmp_path / "kept") as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
