import shutil

import openpyxl
import pytest

from lrpbench.benchmark import load_results
from lrpbench.instances import InputError
from lrpbench.instances.catalog.collection import public_files
from lrpbench.instances.catalog.references import matching, read_references
from support import FILES


@pytest.fixture
def against(cli, tmp_path):
    shutil.copy(FILES / "mine.csv", tmp_path)
    words = ["bench", "mine.csv", "--iterations", 1, "--out", "runs", "--references"]
    return lambda path, *flags: cli(*words, path, *flags)


def costs(tmp_path, text, names=("a", "b"), **options):
    (tmp_path / "r.csv").write_text(text)
    return {k: v.cost for k, v in read_references(tmp_path / "r.csv", names, **options).items()}


@pytest.mark.parametrize(("name", "cost"), [("decimal-comma", 25.33), ("unmatched", 20)])
@pytest.mark.slow
def test_a_decimal_comma_and_a_files_name_are_understood(name, cost, against):
    assert "warning" not in against(FILES / f"refs-{name}.csv").err
    assert load_results("runs")["reference"][0] == cost


def test_a_point_that_may_group_thousands_is_never_read_in_silence(against):
    reply = against(FILES / "refs-thousands.csv")
    assert reply.status == 2 and "row 2: cost '1.250' is ambiguous: 1250 or 1.25?" in reply.err
    reply = against(FILES / "refs-thousands.csv", "--decimal", ",")
    assert "the reference 1250 is far from the best cost found" in reply.err
    assert load_results("runs")["reference"][0] == 1250


def test_rows_that_match_nothing_are_listed(tmp_path, caplog):
    assert costs(tmp_path, "instance,cost\na,1\nc,2\nTotal,3") == {"a": 1}
    assert "not used: 'c' (row 3), 'Total' (row 4)" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "instance,cost\na,54793\nb,2.5",
        "Table 3\n\nInstance;BKS;time\nA.dat;54.793,0;1.5\nsets/b;2,5;-\n",
        'name\tBest known\t\na\t"54,793.0"\t\nb\t2.5\t\n',
        "instance,best,cost\na,1,54 793\nb,1,2.5\nc,1,-",
    ],
)
def test_tables_as_people_write_them(text, tmp_path):
    assert costs(tmp_path, text) == {"a": 54793, "b": 2.5}


def test_the_files_own_decimal_mark_comes_before_the_instances(tmp_path):
    assert costs(tmp_path, "instance,cost\na,2.5", decimal=",") == {"a": 2.5}


def test_a_workbook_with_a_title(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Costs"], [], ["Instance", "Cost"], [111, 54.793]):
        book.active.append(row)
    book.save(tmp_path / "r.xlsx")
    assert read_references(tmp_path / "r.xlsx", ["111"])["111"].cost == 54.793


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("instance,cost\na,25,33", "row 2 has 3 cells"),
        ("instance,cost,\na,25,33", "row 2 has 3 cells"),
        ("instance;cost\na;2,5\nb;2.5", "decimal marks are mixed"),
        ("instance,cost\na,1\na,2", "row 3: instance 'a' is repeated"),
        ("instance,bks,best\na,1,2", "'cost' is repeated"),
        ("instance,cost\na,-1", "must not be negative"),
    ],
)
def test_a_bad_table_is_explained(text, words, tmp_path):
    with pytest.raises(InputError, match=words):
        costs(tmp_path, text)


def test_a_name_that_could_mean_two_instances_means_neither():
    assert matching(["ab", "c.dat", "c"], ["Ab", "aB", "c"]) == {"c": "c"}


@pytest.mark.parametrize(
    ("written", "name"),
    [
        *[("20-5-1a", "coord20-5-1"), ("20-5-1b", "coord20-5-1b"), ("50-5-2", "coord50-5-2")],
        *[("50-5-2BIS", "coord50-5-2BIS"), ("50-5-2bBIS", "coord50-5-2bBIS")],
        *[("111112", "coordP111112"), ("P133222", "coordP133222")],
        *[("Gaskell67-21x5", "coordGaspelle"), ("Gaskell67-32x5", "coordGaspelle4")],
        *[("Gaskell67-32x5-2", "coordGaspelle5"), ("Christofides69-100x10", "coordChrist100")],
        *[("Daskin95-88x8", "coordDas88"), ("Min92-134x8", "coordMin134")],
        *[("200-10-1a", "coord200-10-1"), ("200-10-1c", "200-10-1c")],
    ],
)
def test_the_names_that_papers_use(written, name):
    assert matching([written], public_files()) == {written: name}
