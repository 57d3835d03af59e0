import json
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

from lrpbench.benchmark import solve
from lrpbench.instances import InputError, read_instance
from lrpbench.instances.formats.tables import cells
from lrpbench.instances.formats.tables.matrix import large_square, many_pairs, pairs
from support import FILES, SAVED_AS

COSTS = [[0, 12.9, 19.1], [12.8, 0, 13.1], [20, 13.2, 0]]
SAID = {
    "bare": "read in their order: '0', '1', '2'",
    "pandas-noindex": None,
    "r-nocorner": None,
    "long": None,
    "superset": "left out: '3'",
    "dash-diagonal": None,
    "inf-diagonal": None,
}
BODY = "0,12.9,19.1\n12.8,0,13.1\n20,13.2,0\n"


@pytest.fixture
def read(tmp_path):
    def with_matrix(content, sites=None, **options):
        (tmp_path / "m").write_bytes(content.encode() if isinstance(content, str) else content)
        (tmp_path / "t.csv").write_text(sites or (FILES / "sites3.csv").read_text())
        return read_instance(tmp_path / "t.csv", matrix=tmp_path / "m", **options)

    return with_matrix


def sites(*ids):
    rows = (f"depot,{k[1:]},,9,1" if k[0] == "*" else f"customer,{k},1,," for k in ids)
    return "\n".join(["type,id,demand,capacity,opening_cost", *rows])


@pytest.mark.parametrize("how", SAVED_AS)
@pytest.mark.parametrize("name", SAID)
def test_a_matrix_as_tools_write_it(name, how, read, caplog):
    instance = read(SAVED_AS[how]((FILES / f"matrix-{name}.csv").read_text()))
    assert instance.matrix.tolist() == COSTS
    said = [line for line in caplog.messages if "UTF-8" not in line]
    assert [SAID[name] in line for line in said] == [True] * bool(SAID[name])


def test_the_routing_engines_reply_costs_what_is_worked_out_by_hand(cli):
    reply = cli(
        "solve", FILES / "sites3.csv", "--matrix", FILES / "matrix-osrm.json", "--method", "dp"
    )
    assert "55.10" in reply.out and "0: 2, 1" in reply.out and "in metres" in reply.err


@pytest.mark.parametrize(
    "text",
    [
        pd.DataFrame(COSTS).to_csv(),
        pd.DataFrame(COSTS).to_csv(index=False),
        pd.DataFrame(COSTS, ["W", 7, "b"]).to_csv(header=False),
        pd.DataFrame(COSTS, ["W", 7.0, "B"], ["W", "X007", "B"]).iloc[::-1].to_csv(),
        pd.DataFrame(COSTS, [1, 2, 3], ["V1", "V2", "V3"]).to_csv(),
        pd.DataFrame(COSTS, ["W", "007", "b"], ["W", "007", "b"]).to_csv(
            sep=" ", index_label=False
        ),
        "0.0e+00 1.29e+01 19.1\n12.8 0 13.1\n20   13.2 0\n",
        "x,W,007,b\nW,x,12.9,19.1\n007,12.8,-1,13.1\nb,20,13.2,\n",
        json.dumps(COSTS),
    ],
)
def test_labels_as_tools_alter_them(text, read):
    assert read(text, sites("*W", "007", "b")).matrix.tolist() == COSTS


def test_without_labels_it_follows_the_rows_of_the_sites_file(read):
    assert read(BODY, sites("a", "b", "*W")).matrix.tolist() == np.roll(COSTS, 1, (0, 1)).tolist()


@pytest.mark.parametrize("names", ["1,1,2", "D1,C1,C2", "depot 1,Client 1,2"])
def test_a_depot_and_a_customer_of_one_id_stay_apart(names, read):
    text = pd.DataFrame(COSTS, names.split(","), names.split(",")).to_csv()
    assert read(text, sites("*1", "1", "2")).matrix.tolist() == COSTS


@pytest.mark.parametrize(
    ("reply", "unit", "said"),
    [
        ({"code": "Ok", "durations": [[9] * 3] * 3, "distances": COSTS}, "m", "metres"),
        ({"durations": COSTS}, "", "seconds"),
        ({"distances": COSTS, "metadata": {"query": {"units": "km"}}}, "km", "kilometres"),
        ({"sources_to_targets": {"distances": COSTS}, "units": "miles"}, "mi", "miles"),
        (
            {"sources_to_targets": [[{"distance": c, "time": 1} for c in r] for r in COSTS]},
            "km",
            "kilometres",
        ),
    ],
)
def test_replies(reply, unit, said, read, caplog):
    instance = read(json.dumps(reply))
    assert (instance.matrix.tolist(), instance.distance_unit) == (
        COSTS,
        unit,
    ) and said in caplog.text


def test_what_a_router_cannot_connect_is_no_road(read, caplog):
    costs = [COSTS[0], [12.8, None, None], COSTS[2]]
    assert read(json.dumps({"distances": costs})).matrix[1].tolist() == [12.8, 0, math.inf]
    assert read((FILES / "matrix-unreachable.csv").read_text()).matrix[1, 2] == math.inf
    assert "no road, the first from '1' to '2'" in caplog.text


@pytest.mark.parametrize(
    "text",
    ["Origin,Destination,km\n2,1,3\n0,1,1\n2,0,2\n", "0\n1,0\n2,3,0\n", "0,1,2\n,0,3\n,,0\n"],
)
def test_a_pair_in_one_direction_holds_both_ways(text, read, caplog):
    assert read(text).matrix.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    assert "both ways" in caplog.text


def test_a_triangle_of_zeros_is_doubted_and_mirrored_on_request(read, caplog):
    text = (FILES / "matrix-triangle-zeros.csv").read_text()
    assert read(text, accept="zero-legs").matrix[2, 0] == 0 and "half the matrix" in caplog.text
    assert solve(read(text, mirror_matrix=True), "dp").cost == pytest.approx(55.1)


def test_a_long_table_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["minutes", "Distance (m)", "to", "from"])
    for (start, end), cost in np.ndenumerate(COSTS):
        book.active.append([1, float(cost), end, start])
    book.save(tmp_path / "m.xlsx")
    instance = read_instance(FILES / "sites3.csv", matrix=tmp_path / "m.xlsx")
    assert (instance.matrix.tolist(), instance.distance_unit) == (COSTS, "m")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",0,1,2", "the matrix has only one row"),
        ("0,5\n6,0", "2 rows of 2 numbers and no labels, but there are 3"),
        (",0,1\n0,0,5\n1,6,0", "no column for id '2'"),
        (",0,1,z\n0,0,5,1\n1,6,0,1\nz,1,1,0", "no column for id '2'; 'z' in it is no depot"),
        (BODY.replace("13.1", "far"), "row 2, column 3: cost must be a number"),
        ("from,to,km\n0,1,5\n0,2,1\n0,1,6", "row 2: the leg from '0' to '1' is given again"),
        ("from,to,km\n0,1,5", "no row for id '2'"),
        ("from,to,km\n0,1,5,5\n0,2,1", "row 2: there are more cells"),
        ("from;to;km\n0;1;1.250\n0;2;1", "row 2, column 3: cost '1.250' is ambiguous"),
        ('{"code": "TooBig", "message": "Too many"}', "answered with an error: 'Too many'"),
        ('{"distances": [[0, 1], [1, 0]]}', "2 rows, but there are 3"),
        ('{"sources_to_targets": 7}', "no 'distances'"),
    ],
)
def test_a_bad_matrix_is_explained(text, words, read):
    with pytest.raises(InputError, match=words):
        read(text)


MANY = ["*D", *map(str, range(69))]
GRID = np.random.default_rng(0).integers(1, 10**6, (70, 70)) / 100
LONG = "from,to,km\n" + "".join(
    f"{MANY[a].strip('*')},{MANY[b].strip('*')},{cost}\n" for (a, b), cost in np.ndenumerate(GRID)
)


@pytest.mark.parametrize("how", SAVED_AS)
@pytest.mark.parametrize("depot", ["D", "99"])
def test_a_large_table_takes_the_quick_way_to_the_same_matrix(how, depot, read, monkeypatch):
    monkeypatch.setattr(pairs, "read", None)
    assert (
        read(SAVED_AS[how](LONG.replace("D", depot)), sites(*MANY).replace("D", depot)).matrix
        == GRID
    ).all()


@pytest.mark.parametrize(
    "last",
    [
        "68,67,",
        "68,67,NA",
        "68,67,inf",
        "68,67,-4",
        "68,67,1,5",
        "68,67",
        ",67,1",
        "68,67,1e99",
        "68,1,2",
        "\n68,67,x",
        "\n\n68,67,3",
        "z,1,1",
    ],
)
def test_the_quick_way_and_the_careful_one_agree_on_odd_rows(last, read, monkeypatch, caplog):
    def outcome():
        caplog.clear()
        try:
            return read(
                LONG.rsplit("\n68,67,", 1)[0] + f"\n{last}\n", sites(*MANY)
            ), caplog.messages
        except InputError as error:
            return str(error)

    quick = outcome()
    monkeypatch.setattr(many_pairs, "read", lambda *_: None)
    assert outcome() == quick


@pytest.mark.parametrize(
    "text", [LONG, json.dumps({"distances": GRID.tolist()})], ids=["long", "json"]
)
def test_a_matrix_past_the_limit_is_refused_before_it_is_parsed(text, read, monkeypatch):
    monkeypatch.setattr(cells, "MAX_CELLS", 1000)
    with pytest.raises(InputError, match="limit of 1,000 cells"):
        read(text, sites(*MANY))


IDS = [name.strip("*") for name in MANY]
SQUARE = pd.DataFrame(GRID + 1 / 3, IDS, IDS)
LARGE_SQUARES = {
    "labelled": SQUARE.to_csv(),
    "bare": SQUARE.to_csv(header=False, index=False),
    "no labels beside": SQUARE.to_csv(index=False),
    "no corner": SQUARE.to_csv(index_label=False, quoting=2),
    "reversed": SQUARE.iloc[::-1, ::-1].to_csv(sep="\t", lineterminator="\r\n"),
    "decimal commas": SQUARE.to_csv(sep=";", decimal=","),
    "spaces": SQUARE.to_csv(sep=" ", header=False, index=False),
    "dashes": SQUARE.mask(np.eye(70) > 0).to_csv(na_rep="-"),
    "half": SQUARE.mask(np.tri(70) > 0).to_csv(),
    "no roads": SQUARE.mask(GRID < 99).to_csv(na_rep="NA"),
}


def outcome_of(read, text, caplog):
    caplog.clear()
    try:
        return read(text, sites(*MANY)), caplog.messages
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("form", LARGE_SQUARES)
def test_a_large_square_takes_the_quick_way_to_the_same_matrix(form, read, monkeypatch, caplog):
    with monkeypatch.context() as patched:
        patched.setattr(pairs, "read", None)
        quick = outcome_of(read, LARGE_SQUARES[form], caplog)
        patched.setattr(large_square, "_MANY_ROWS", 0)
        assert outcome_of(read, LARGE_SQUARES[form], caplog) == quick
    monkeypatch.setattr(large_square, "read", lambda *_: None)
    assert outcome_of(read, LARGE_SQUARES[form], caplog) == quick


@pytest.mark.parametrize("end", [",-4,0", ",x,0", ",1e99,0", ",5", ",5,0,7", ",5,-1", ',"1,5",0'])
def test_both_ways_agree_on_an_odd_row_of_a_large_square(end, read, monkeypatch, caplog):
    text = LARGE_SQUARES["labelled"].rsplit(",", 2)[0] + end
    quick = outcome_of(read, text, caplog)
    monkeypatch.setattr(large_square, "_MANY_ROWS", 0)
    assert outcome_of(read, text, caplog) == quick
    monkeypatch.setattr(large_square, "read", lambda *_: None)
    assert outcome_of(read, text, caplog) == quick


def test_short_numbers_are_read_to_the_last_bit_and_long_ones_are_left():
    draw = np.random.default_rng(0)
    digits = draw.integers(10 ** draw.integers(1, 15, (1000, 20))).astype(str).tolist()
    cells = [[f"{text[:k]}.{text[k:]}" for k, text in enumerate(row)] for row in digits]
    lines = [",".join(row).encode() for row in cells]
    assert large_square._short_numbers(lines, b",").tolist() == [list(map(float, r)) for r in cells]
    assert large_square._short_numbers([b"0.1234567890123456"] * 1000, b",") is None


def test_faulty_times_beside_the_distances_matter_only_to_a_rule(read, caplog):
    text = "from,to,km,minutes\n0,1,5,7\n0,2,1,soon\n1,2,3,4"
    assert read(text).time_matrix is None and "no rule needs them" in caplog.text
    with pytest.raises(InputError, match="m: row 3, column 4: cost must be a number"):
        read(text, max_route_duration=9)
