"""Any figure of the runs can be a column, and says whether it is checked or claimed."""

import csv
import io
import re
from types import SimpleNamespace

import openpyxl
import pytest

from lrpbench.benchmark import bench, report, write_report
from lrpbench.benchmark.reports.latex.text import escaped
from lrpbench.instances import InputError, Route
from support import HOSTILE, single_depot

LAYOUTS = pytest.mark.parametrize("layout", ["long", "wide"])


@pytest.fixture(scope="module")
def results():
    def evaluate(instance, solution, verdict):
        return {"far": instance.customers[1].x, "time": 77, "nodes": 555}

    def mine(instance, seed):
        rare = {"rare": 4} if instance.name == "a" else {}
        figures = {"nodes": 1001 + 2 * seed, HOSTILE: 1} | rare
        return {"routes": [Route("D", ["a", "b"])], "figures": figures}

    instances = single_depot("a", 3), single_depot("b", 6)
    return bench(instances, [mine, "dp"], seeds=2, problem=SimpleNamespace(evaluate=evaluate))


def rows_of(results, columns, layout="long"):
    text = report(results, "csv", layout=layout, columns=columns)
    return list(csv.DictReader(io.StringIO(text)))


@LAYOUTS
@pytest.mark.parametrize("format", ["terminal", "markdown", "latex", "html", "csv"])
def test_in_every_format(results, format, layout):
    text = report(results, format, layout=layout, columns=["far,nodes", HOSTILE], tables_only=True)
    short = (format, layout) == ("latex", "wide")
    headings = (
        (escaped("far¶"), escaped("nodes§")) if short else ("far (checked)", "nodes (claimed)")
    )
    assert all(word in text for word in (*headings, "1002", "555"))
    assert format in ("terminal", "csv") or HOSTILE not in text


@LAYOUTS
def test_in_a_workbook(results, layout, tmp_path):
    write_report(results, tmp_path / "r.xlsx", layout=layout, columns=["claimed:nodes"])
    header, first, *_ = openpyxl.load_workbook(tmp_path / "r.xlsx")["table"].values
    assert [v for h, v in zip(header, first, strict=True) if "nodes (claimed)" in h] == [1002]


def test_a_name_that_is_taken_needs_its_kind(results):
    (first, *_) = rows_of(results, "time,checked:time,NODES")
    assert float(first["seconds"]) < 77 == float(first["time (checked)"])
    assert (first["nodes (checked)"], first["nodes (claimed)"]) == ("555", "1002")


def test_a_method_has_a_column_only_if_it_has_the_figure(results):
    first, _, average = rows_of(results, "far,rare", "wide")
    assert "dp rare (claimed)" not in first and first["dp far (checked)"] == "3"
    assert (average["dp far (checked)"], average["marks"]) == ("4.5", "mine rare (claimed) ‡")


def test_a_sets_mean_is_over_all_its_instances_or_is_not_given(results):
    sets = report(results, columns="far,rare").partition("Per set")[2]
    assert re.search(r"mine +2/2 +4\.50\n", sets)


def test_without_columns_each_kind_has_a_table(results):
    text = report(results)
    assert "The problem's figures" in text and "The methods' own figures" in text


def test_an_unknown_column_lists_the_figures(results):
    with pytest.raises(InputError, match=r"unknown column 'node'.*far, nodes"):
        report(results, columns=["node"])
