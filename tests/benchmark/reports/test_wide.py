import csv
import re
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

from lrpbench.benchmark import load_results, report, write_plots, write_report
from lrpbench.benchmark.analysis.side_by_side import natural
from lrpbench.benchmark.reports.subject import COLUMNS
from lrpbench.instances import InputError, Reference
from support import HOSTILE, store_of

pytestmark = pytest.mark.usefixtures("believed")

RUNS = [
    *[("p100", "mine", 0, 198), ("p100", "mine", 1, 206), ("p100", "a, b", 0, 200)],
    *[("p20", "mine", 0, 110), ("p20", "mine", 1, None), ("p20", "a, b", 0, 100, "optimal", 100)],
    *[("p3", "mine", 0, 50), ("p3", "mine", 1, 50), ("p3", "a, b", 0, None)],
]
needs_latex = pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs LaTeX and Poppler"
)


@pytest.fixture
def results(tmp_path):
    return store_of(tmp_path / "runs", RUNS, {"p100": Reference(200, "published")})


def cells(markdown):
    lines = markdown.split("\n\n")[1].splitlines()
    return [[cell.strip().replace("\\", "") for cell in line.split("|")[1:-1]] for line in lines]


def test_the_table_by_hand(results):
    header, _, *rows = cells(report(results, "markdown", layout="wide"))
    assert header[:6] == ["instance", "customers", "depots", "best known", "mine best", "mine mean"]
    assert [" ".join(filter(None, row)) for row in rows] == [
        "p3 2 1 50? **50** 50.00 0.00 2.0 failed",
        "p20 2 1 100* 110 110.00‡ 10.00 2.0 **100*** 100.00 0.00 2.0",
        "p100 2 1 200 **198†** 202.00 1.00 2.0 200 200.00 0.00 2.0",
        "average 116.67 119.33 120.67‡ 3.67‡ 2.0 150.00‡ 150.00‡ 0.00‡ 2.0‡",
        "best known reached 2/3 2/3",
    ]


def test_natural_order():
    names = ["c20-5-1", "C20-5-1b", "c20-5-2", "c20-10-1", "c100-5-1", "d"]
    assert sorted(names[3:] + names[:3], key=natural) == names


def test_sheets_hold_numbers(results, tmp_path):
    row = list(csv.DictReader(report(results, "csv", layout="wide").splitlines()))[1]
    assert (row["best known"], row["mine gap %"], row["a, b best"]) == ("100", "10", "100")
    assert row["marks"] == "best known *; mine mean ‡; a, b best *"
    write_report(results, tmp_path / "r.xlsx", layout="wide")
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx").worksheets[0]
    assert (sheet["J3"].value, sheet["J3"].font.b, sheet["J3"].number_format) == (100, True, '0"*"')
    assert not sheet["F3"].font.b


@pytest.mark.slow
def test_methods_are_picked_and_ordered(results, cli):
    words = ["report", "runs", "--layout", "wide", "--format", "markdown", "--methods"]
    assert cells(cli(*words, "a, b,mine").out)[0][4::4] == ["a, b best", "mine best"]
    assert cells(cli(*words, "mine").out)[3][3:5] == ["100*", "**110**"]
    assert "a, b" not in cli("report", "runs", "--methods", "mine", "--plots", "figures").out
    assert "no method 'nime'; they hold: mine, a, b" in cli(*words, "nime").err


def test_a_label_means_the_runs_last_asked_for(tmp_path):
    store_of(tmp_path, [("x", "m", 0, 9)], time_limit=5.0)
    both = store_of(tmp_path, [("x", "m", 0, 12)])
    assert cells(report(both, "markdown", layout="wide", methods=["m"]))[2][4] == "**12**"


@pytest.mark.parametrize(
    "text",
    [
        "instance,method,cost,time\np20,GRASP,90,7\nother,GRASP,1,1",
        "2.\nInstance;n;BKS;GRASP;GRASP time (s);GRASP gap\np20.dat;2;1;90,0;7;3\nother;;;1;1;",
        "instance,GRASP,Grasp Time,Remarks\np20,90,7,checked\nother,1,1,",
        "instance,best,seconds\np20,90,7\np3,-,-\nother,1,1",
    ],
)
def test_the_literature_is_marked_and_never_a_reference(text, results, cli):
    Path("GRASP.csv").write_text(text)
    reply = cli(
        "report",
        "runs",
        "--literature",
        "GRASP.csv",
        "--format",
        "markdown",
        "--methods",
        "GRASP,mine",
    )
    header, _, _, row, *_ = cells(reply.out)
    assert header[4:7] == [f"GRASP (reported) {name}" for name in ("best", "gap %", "time s")]
    assert row[3:10] == ["100*", "**90**", "-10.00", "7.0", "110", "110.00‡", "10.00"]
    assert "not checked" in reply.out and "'other'" in reply.err and "ALERT" not in reply.err
    assert load_results("runs").equals(results)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("instance;A\np3;1.250", "row 2: A '1.250' is ambiguous"),
        ("instance,A\np3,1\np3,2", "row 3: the best of 'A' is given twice"),
        ("instance,method,z\np3,A,1", "no column holds costs"),
    ],
)
def test_a_bad_table_of_the_literature_is_explained(text, words, results, tmp_path):
    (tmp_path / "l.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        report(results, literature=tmp_path / "l.csv")


@pytest.mark.parametrize("suffix", ["txt", "md", "tex", "csv", "xlsx", "html"])
def test_it_comes_in_every_format_even_without_a_solution(suffix, tmp_path):
    results = store_of(
        tmp_path, [(HOSTILE, HOSTILE, 0, None), ("x", "b", 0, None, "infeasible", None)]
    )
    write_report(results, tmp_path / f"r.{suffix}", layout="wide")
    assert suffix == "xlsx" or "best known reached" in (tmp_path / f"r.{suffix}").read_text()


def run(*command):
    return subprocess.run(
        command, capture_output=True, text=True, errors="replace", check=True
    ).stdout


@needs_latex
@pytest.mark.parametrize("layout", ["long", "wide"])
@pytest.mark.parametrize("file", ["tables", "paper"])
@pytest.mark.slow
def test_two_hundred_rows_and_any_name_land_on_the_pages(layout, file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    methods = ["α", HOSTILE, 'Ωñ ß ł ą "é" $x² 中文 Ж 🙂', "[4]--"]
    runs = [(f"row{k}x", m, 0, 1e6 + k) for k in range(200) for m in methods]
    write_report(store_of("runs", runs), "tables.tex", layout=layout)
    Path("paper.tex").write_text(
        r"\documentclass[12pt]{article}\usepackage{booktabs,graphicx}"
        r"\begin{document}\input{tables}\input{tables}The end.\end{document}"
    )
    assert "Overfull" not in run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", file)
    text = run("pdftotext", "-layout", f"{file}.pdf", "-")
    assert len(set(re.findall(r"row\d+x", text))) == 200 and "α" in text
    assert ("The end" in text) == (file == "paper") and "Type 3" not in run(
        "pdffonts", f"{file}.pdf"
    )


@needs_latex
@pytest.mark.slow
def test_figures_embed_no_type_3_font(results, tmp_path):
    write_plots(results, tmp_path)
    fonts = run("pdffonts", tmp_path / "profile.pdf")
    assert "TrueType" in fonts and "Type 3" not in fonts


def test_the_user_picks_the_columns(results, cli):
    words = ["report", "runs", "--format", "markdown", "--columns", "best-gap,sd,bound"]
    header, _, *rows = cells(cli(*words, "--layout", "wide").out)
    assert header[4:] == ["mine best gap %", "mine sd", "a, b best gap %", "a, b sd", "a, b bound"]
    assert [row[4:] for row in rows[:3]] == [
        ["0.00", "0.00", "failed", "", ""],
        ["10.00‡", "", "0.00", "", "100.00"],
        ["-1.00", "5.66", "0.00", "", ""],
    ]
    assert cells(cli(*words).out)[0][3:] == ["best gap %", "sd", "failed", "new best"]
    assert report(results, "csv", columns=["cpu"]).startswith("set,instance,method,status,cpu_")
    assert (
        "unknown column 'worst'; allowed: best," in cli("report", "runs", "--columns", "worst").err
    )


def test_a_claim_is_marked_in_both_layouts(results):
    mine = results["method"] == "mine"
    results.loc[mine, ["claimed_bound", "claimed_status"]] = 50.0, "optimal"
    row = cells(report(results, "markdown", layout="wide", columns="best,bound"))[2]
    assert row[3:6] == ["50?", "**50§**", "50.00§"]
    assert "feasible, claimed optimal" in report(results)


@needs_latex
@pytest.mark.parametrize("options", ["twocolumn", "12pt"])
@pytest.mark.parametrize("only", [True, False])
@pytest.mark.slow
def test_a_wide_table_fits_a_paper_at_seven_points(options, only, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    methods = ["a", "b", "c", "Müller's method with a very long name, " * 2]
    runs = [(f"row{k}x", m, 0, 1e6 + k * len(m)) for k in range(40) for m in methods]
    choices = {"columns": list(COLUMNS), "control": "a", "tables_only": only}
    write_report(store_of("runs", runs), "tables.tex", layout="wide", **choices)
    Path("paper.tex").write_text(
        rf"\documentclass[{options}]{{article}}\usepackage{{booktabs,graphicx}}"
        r"\begin{document}The text.\input{tables}\end{document}"
    )
    log = run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper")
    assert "Overfull" not in log and "too large" not in log
    assert len(set(re.findall(r"row\d+x", run("pdftotext", "paper.pdf", "-")))) == 40
    source = Path("tables.tex").read_text()
    assert "resizebox" not in source and not re.search("CM[A-Z]+[56]", run("pdffonts", "paper.pdf"))
    labels = re.findall(r"\\begin\{table\*?\}\[tp\]\n\\caption\{.*\}\n\\label\{(.*)\}", source)
    assert len(set(labels)) == (source.count(r"\toprule") if only else 0)
    assert ("Set-up" in source) != only
