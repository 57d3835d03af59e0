import zipfile
from datetime import date

import pytest

import support
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Vehicle,
    read_instance,
)
from lrpbench.instances.formats.tables import workbook

CLEAN = """type,id,lat,lon,demand,capacity,opening_cost
depot,Girón,7.07,-73.17,,1250,300.5
customer,007,7.12,-73.12,12.5,,
customer,NA,7.5,-73,8,,
"""
EXPECTED = Instance(
    "t",
    [Depot("Girón", 1250, 300.5, -73.17, 7.07)],
    [Customer("007", 12.5, -73.12, 7.12), Customer("NA", 8, -73, 7.5)],
    "great-circle",
)
ROWS = [line.split(",") for line in CLEAN.splitlines()]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SPANISH = "Tipo,Código,Latitud,Longitud,Demanda (kg),Capacidad,Costo de apertura"
AS_SAVED = {
    "clean": CLEAN.encode(),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": SEMICOLONS.encode(),
    "grouped thousands": SEMICOLONS.replace("1250", "1.250,00").encode(),
    "hint": f"sep=;\n{SEMICOLONS}".encode(),
    "spanish": "\n".join(
        [
            SPANISH,
            *CLEAN.replace("depot", "Depósito").replace("customer", "CLIENTE").splitlines()[1:],
        ]
    ).encode(),
    "reversed": "\n".join(",".join(row[::-1]) for row in ROWS).encode(),
    "title and gaps": ("Sites, May\n\n" + CLEAN.replace("\n", "\n,,,,,,\n\n")).encode(),
    "extra column": "\n".join(",".join([*row, '"a, b"']) for row in ROWS).encode(),
    "quoted and padded": "\n".join(
        ", ".join(f'"{cell} "' for cell in row) for row in ROWS
    ).encode(),
    "zeros for blanks": CLEAN.replace(",,\n", ",0,0\n").encode(),
}


def saved(folder, **sheets):
    return support.workbook(folder / "t.xlsx", **sheets)


@pytest.mark.parametrize("how", AS_SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(how, tmp_path):
    (tmp_path / "t.csv").write_bytes(AS_SAVED[how])
    assert read_instance(tmp_path / "t.csv") == EXPECTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("1250", '"1,250"'), "row 2, column 6: capacity '1,250' is ambiguous"),
        (SEMICOLONS.replace("1250", "1.250"), "row 2, column 6: capacity '1.250' is ambiguous"),
        (
            "type;id;x;y;demand\ncustomer;a;1;2;1,250",
            "row 2, column 5: demand '1,250' is ambiguous",
        ),
        (CLEAN.replace("12.5", '"12,5"'), "decimal marks are mixed"),
        (CLEAN.replace("1250", "1,250"), "row 2: there are 8 cells"),
        (CLEAN.replace("12.5", "12,5"), "row 3: "),
        (CLEAN.replace("12.5", ""), "row 3, column 5: demand is empty"),
        (CLEAN.replace("12.5", "many"), "demand must be a number, not 'many'"),
        (CLEAN.replace("7.12", "120"), "row 3: latitude 120 is outside"),
        (CLEAN.replace("NA", "007"), "row 4: id '007' is repeated; it is also in row 3"),
        (CLEAN.replace("depot", "farm"), "row 2, column 1: type must be depot, customer or plant"),
        (CLEAN.replace("8,,", "8,5,"), "row 4: a customer cannot have a capacity"),
        (CLEAN.replace("lon", "y"), "row 1: give the columns x and y, or lat and lon"),
        (CLEAN.replace("NA", '"NA'), "row 4: broken quotes"),
        ("\n".join([CLEAN, *(f"customer,{k},1,1,1,," for k in range(20_000))]), "limit of 20,000"),
    ],
    ids=lambda text: text[-25:],
)
def test_what_is_wrong_or_ambiguous_is_located(text, words, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError) as refusal:
        read_instance(tmp_path / "t.csv")
    assert f"{tmp_path / 't.csv'}: " in str(refusal.value) and words in str(refusal.value)


def test_the_decimal_mark_settles_an_ambiguity(tmp_path):
    (tmp_path / "t.csv").write_text(CLEAN.replace("1250", '"1,250"'))
    assert read_instance(tmp_path / "t.csv", decimal=".") == EXPECTED


def test_settings_above_or_beside_the_sites(tmp_path):
    beside = [
        [*row, cell] for row, cell in zip(ROWS, ["Vehicle capacity", 30, None, "30"], strict=True)
    ]
    assert read_instance(saved(tmp_path, t=[["vehicle cost", 4], *beside])).vehicle == Vehicle(
        30, 4
    )
    beside[3][-1] = 40
    with pytest.raises(InputError, match="cell H4: vehicle_capacity holds for the whole instance"):
        read_instance(saved(tmp_path, t=beside))


def test_nothing_is_skipped_in_silence(tmp_path, caplog):
    read_instance(
        saved(tmp_path, data=[["Title"], [*ROWS[0], "phone"], *ROWS[1:]], memo=[["hello"]])
    )
    assert all(word in caplog.text for word in ("'phone'", "above the header in row 2", "'memo'"))


def test_a_sheet_each_with_settings_and_a_matrix_matched_by_id(tmp_path):
    path = saved(
        tmp_path,
        Clientes=[["id", "demanda"], [1, "2,5"], ["b", 3]],
        Depots=[["ID", "Capacity", "Opening cost"], ["D", 9, 4]],
        matrix=[[None, "b", "D", 1], ["1", 12, 10, None], ["D", 2, None, 1], ["b", 0, 20, 21]],
        settings=[["Vehicle capacity", 5], ["vehicle cost", 7], ["cost per distance", 2]],
    )
    matrix = [[0, 1, 2], [10, 0, 12], [20, 21, 0]]
    sites = [Depot("D", 9, 4)], [Customer("1", 2.5), Customer("b", 3)]
    assert read_instance(path) == Instance("t", *sites, "matrix", Vehicle(5, 7), matrix, 2)
    assert read_instance(path, vehicle_cost=0).vehicle == Vehicle(5, 0)


def test_a_matrix_file_keeps_the_map_and_must_be_complete(tmp_path):
    (tmp_path / "t.csv").write_text(CLEAN)
    (tmp_path / "m.csv").write_text(";NA;007;Girón\nGirón;2;1,5;0\n007;3;0;4\nNA;0;5;6\n")
    instance = read_instance(tmp_path / "t.csv", matrix=tmp_path / "m.csv")
    assert instance.geographic and instance.matrix.tolist() == [[0, 1.5, 2], [4, 0, 3], [6, 5, 0]]
    (tmp_path / "m.csv").write_text(";NA;007;Girón\nGirón;2;1,5;0\n007;3;0;4\n")
    with pytest.raises(InputError, match=r"m\.csv: the matrix has no row for id 'NA'"):
        read_instance(tmp_path / "t.csv", matrix=tmp_path / "m.csv")


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("=6*2", "formula with no stored value"),
        ("#DIV/0!", "holds the error"),
        (date(2020, 5, 12), "is a date"),
    ],
)
def test_a_cell_without_a_value_is_named(cell, words, tmp_path):
    path = saved(tmp_path, sites=[*ROWS[:2], [*ROWS[2][:4], cell], ROWS[3]])
    with pytest.raises(InputError, match=f"sheet 'sites', row 3, cell E3: demand .*{words}"):
        read_instance(path)


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(saved(tmp_path, sites=ROWS), "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("padding", bytes(2**21))
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_instance(tmp_path / "t.xlsx")
