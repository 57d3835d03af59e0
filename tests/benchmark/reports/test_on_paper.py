"""What a reader sees in print, and which method it credits."""

import re
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from browser import opened
from lrpbench.benchmark import bench, plot_solution, report, solve, write_report
from lrpbench.benchmark.reports.drawing.plots import report_plots
from support import single_depot, store_of

needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs LaTeX and Poppler"
)


def run(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def runs_of(methods):
    """Ten instances with the names and the costs of the literature's. Each cost is there once."""
    return [
        (f"coord100-10-{k}b", method, 0, 287_000.0 + 100 * k + number)
        for k in range(10)
        for number, method in enumerate(methods)
    ]


@needs_latex
@pytest.mark.usefixtures("believed")
@pytest.mark.parametrize("options", ["", "twocolumn"])
@pytest.mark.parametrize("layout", ["wide", "long"])
def test_three_methods_on_ten_instances_are_one_upright_table(layout, options, cli):
    store_of(Path("runs"), runs_of(["aco-ils", "aco-ils-classic", "mysa:solve"]))
    source = report("runs", "latex", layout=layout, tables_only=True)
    assert "continued" not in source
    Path("first.tex").write_text("\n\n".join(source.split("\n\n")[:2]))
    Path("paper.tex").write_text(
        rf"\documentclass[{options}]{{article}}\usepackage{{booktabs,graphicx}}"
        r"\begin{document}\input{first}\end{document}"
    )
    assert "Overfull" not in run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper")
    (page,) = run("pdftotext", "-bbox", "paper.pdf", "-").split("<page ")[1:]
    boxes = re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(287.*?)<', page)
    assert len({text[:6] for *_, text in boxes}) >= 30 and re.search(">Gaps?<", page)
    for left, top, right, bottom in (map(float, box[:4]) for box in boxes):
        assert 40 < left < right < 570 and right - left > bottom - top


@needs_latex
@pytest.mark.usefixtures("believed")
@pytest.mark.parametrize(("layout", "count"), [("wide", 3), ("wide", 8), ("long", 3)])
def test_a_printed_page_has_every_column(layout, count, tmp_path):
    runs = runs_of([f"a long method's name {k}" for k in range(count)])
    store_of(tmp_path, runs)
    write_report(tmp_path, tmp_path / "r.html", layout=layout, tables_only=True)
    with opened(tmp_path / "r.html") as page:
        page.pdf(path=tmp_path / "r.pdf", format="A4")
    text = run("pdftotext", "-layout", tmp_path / "r.pdf", "-")
    assert [cost for *_, cost in runs if f"{cost:.2f}" not in text] == []
    assert len(re.findall(r"\b2\.00?\b", text)) >= len(runs)  # the times, which come last


@pytest.fixture(scope="module")
def started():
    return bench("decimal-2x4", ["milp-tight", "milp"])


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_every_format_names_the_warm_start_beside_the_method(started, layout, tmp_path):
    for format in ("terminal", "markdown", "latex", "html"):
        text = report(started, format, layout=layout, tables_only=True)
        assert "milp-tight (from aco-ils)" in text and "milp (from" not in text
    assert list(started["warm_start"]) == ["aco-ils", ""]
    for columns in ((), ["best"]):
        header, first, *_ = report(started, "csv", layout=layout, columns=columns).splitlines()
        assert re.search("warm.start", header) and "aco-ils" in first
    write_report(started, tmp_path / "r.xlsx", layout=layout)
    header, first, _ = openpyxl.load_workbook(tmp_path / "r.xlsx")["summary"].values
    assert first[header.index("warm_start")] == "aco-ils"


def test_so_does_a_plot_and_cbc_has_its_version(started):
    (legend,) = next(report_plots(started, [0])).figure.legends
    assert [t.get_text().strip() for t in legend.get_texts()] == [
        "milp-tight (from aco-ils)",
        "milp",
    ]
    assert "cbc MILP" not in report(started) and re.search(r"cbc (\d|devel)", report(started))


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_two_dollars_in_a_name_are_no_mathematics(suffix, tmp_path):
    instance = single_depot("van $40 (+10%) vs $44")
    plot_solution(instance, solve(instance, "dp"), tmp_path / f"map.{suffix}")
    assert (tmp_path / f"map.{suffix}").stat().st_size


@pytest.mark.usefixtures("believed")
def test_nor_in_a_methods_label(tmp_path):
    results = store_of(tmp_path, [("$a_%$", "van $40 (+10%) vs $44", 0, 5)])
    assert "van $40 (+10%) vs $44" in report(results, "html")
