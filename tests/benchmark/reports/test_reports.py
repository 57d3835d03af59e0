import csv
import shutil

import numpy as np
import openpyxl
import pytest

from lrpbench.benchmark import report, write_plots, write_report
from lrpbench.benchmark.analysis.summaries import per_instance, per_set
from lrpbench.instances import Reference
from support import HOSTILE, store_of

pytestmark = pytest.mark.usefixtures("believed")


@pytest.fixture
def mixed(tmp_path):
    runs = [
        (HOSTILE, "dp", 0, 100, "optimal", 100),
        (HOSTILE, HOSTILE, 0, 110),
        (HOSTILE, HOSTILE, 1, 100),
    ]
    runs += [
        ("printed", "dp", 0, 210, "feasible", 150),
        ("printed", HOSTILE, 0, 204),
        ("printed", HOSTILE, 1, None),
    ]
    runs += [
        ("open", "dp", 0, None, "no-solution", 40),
        ("open", HOSTILE, 0, 50),
        ("open", HOSTILE, 1, 60),
    ]
    return store_of(tmp_path / "runs", runs, {"printed": Reference(200, "published")})


def test_gaps_by_hand(mixed):
    mine = per_instance(mixed).query("method != 'dp'")
    assert list(mine["reference_kind"]) == ["optimum", "published", "best-found"]
    assert list(mine["gap"]) == [5, 2, 10] and list(mine["bound_gap"]) == [5, 36, 37.5]
    assert list(mine["hits"]) == [1, 0, 1] and list(mine["failed"]) == [0, 1, 0]
    assert mine["spread"].iloc[0] == pytest.approx(50**0.5)
    assert all(gap in report(mixed) for gap in ("5.00 opt", "2.00 pub", "10.00 best", "37.50"))


def test_a_mean_over_fewer_instances_says_so(mixed):
    sets = per_set(per_instance(mixed))
    assert (list(sets["instances"]), list(sets["failed"])) == ([2, 3], [1, 1])
    assert list(sets["gap"]) == pytest.approx([2.5, 17 / 3])
    assert "the means of dp are over only 2 of 3 instances" in report(mixed)


def test_a_method_that_always_fails_leaves_the_others_their_means_tests_and_plots(tmp_path):
    costs = {"a": 100, "b": 110, "broken": None}
    results = store_of(tmp_path, [(i, m, 0, cost) for i in "stuvwx" for m, cost in costs.items()])
    assert list(per_set(per_instance(results))["gap"].fillna(-1)) == pytest.approx([0, 10, -1])
    assert "Paired Wilcoxon" in report(results) and "Convergence" in report(results, "html")


def test_an_overrun_shows_in_the_row_and_the_tables(tmp_path):
    results = store_of(tmp_path, [("x", "a", 0, 5)], time_limit=1.5)
    assert results["overrun_seconds"][0] == 0.5 and "overran" in report(results)
    assert "overran" not in report(
        store_of(tmp_path / "timely", [("x", "a", 0, 5)], time_limit=1.9)
    )


@pytest.mark.parametrize(
    "runs", [[("free", "a", 0, 0), ("free", "b", 0, 3)], [("x", "a", 0, None), ("x", "b", 0, None)]]
)
@pytest.mark.parametrize("suffix", ["txt", "md", "tex", "csv", "xlsx", "html"])
@pytest.mark.slow
def test_a_zero_reference_or_no_solution_at_all_still_reports(runs, suffix, tmp_path):
    results = store_of(tmp_path, runs)
    write_report(results, tmp_path / f"report.{suffix}")
    assert (tmp_path / f"report.{suffix}").stat().st_size and not np.isinf(
        results["gap_percent"]
    ).any()
    assert "nan" not in report(results).lower().split()


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ((90,), "below the proven bound 100"),
        ((101, "optimal", 101), "different optimal cost"),
        ((None, "infeasible", None), "says infeasible"),
    ],
)
@pytest.mark.slow
def test_contradictions_are_flagged_in_every_format(second, words, tmp_path, cli):
    results = store_of(tmp_path, [("x", "a", 0, 100, "optimal", 100), ("x", "b", 0, *second)])
    assert all(
        words in report(results, format)
        for format in ("terminal", "markdown", "latex", "csv", "html")
    )
    reply = cli("report", tmp_path, "--out", "r.xlsx")
    assert "ALERT" in reply.err and openpyxl.load_workbook("r.xlsx").sheetnames[0] == "ALERTS"


def test_a_name_stays_text(mixed, tmp_path):
    assert HOSTILE in report(mixed)
    assert r"=1+1 &lt;i&gt;a_b&amp;c%\|&lt;/i&gt;" in report(mixed, "markdown")
    assert (
        r"=1+1 \textless{}i\textgreater{}a\_b\&c\%\textbar{}\textless{}/i\textgreater{}"
        in report(mixed, "latex")
    )
    assert all("<i>" not in report(mixed, format) for format in ("markdown", "latex", "html"))
    rows = list(csv.DictReader(report(mixed, "csv").splitlines()))
    assert rows[1]["instance"] == rows[1]["method"] == rows[1]["message"] == f"'{HOSTILE}"
    assert (rows[1]["gap_percent"], rows[5]["cost"]) == ("10", "")
    write_report(mixed, tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert all(
        book[name].freeze_panes == "A2" and book[name]["A2"].value == HOSTILE
        for name in ("summary", "runs", "routes")
    )
    assert (book["runs"]["E2"].value, book["runs"]["E2"].number_format) == (100, "#,##0.00")


def test_the_page_in_a_browser(mixed, tmp_path):
    playwright, program = pytest.importorskip("playwright.sync_api"), shutil.which("chromium")
    if not program:
        pytest.skip("chromium is not installed")
    write_report(mixed, tmp_path / "r.html")
    with playwright.sync_playwright() as driver:
        page, requests, errors = driver.chromium.launch(executable_path=program).new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.set_viewport_size({"width": 400, "height": 800})
        page.goto((tmp_path / "r.html").as_uri())
        assert page.locator("h2").all_inner_texts()[:3] == ["Per set", "Plots", "Per instance"]
        assert page.locator("#table-1 td").first.inner_text() == HOSTILE
        assert page.locator("i").count() == 0
        assert (
            page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 5
        )
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
    assert not errors and [url for url in requests if not url.startswith("data:")] == [
        (tmp_path / "r.html").as_uri()
    ]


@pytest.mark.slow
def test_plots_take_any_name(tmp_path):
    write_plots(store_of(tmp_path, [("x", r"$\broken{$", 0, 5), ("x", "_hidden", 0, 9)]), tmp_path)
    assert sorted(path.stem for path in tmp_path.glob("*.png")) == [
        "convergence",
        "gap-time",
        "profile",
        "time-to-target",
    ]


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ((100, "optimal", 100), "claimed the optimum 100"),
        ((100, "feasible", 95), "claimed the bound 95"),
        ((None, "infeasible", None), "claimed infeasibility"),
    ],
)
def test_a_stored_solution_overrules_a_false_claim(claim, words, tmp_path):
    results = store_of(tmp_path, [("x", "a", 0, *claim), ("x", "b", 0, 90)])
    false, true = (results.set_index("method").loc[name] for name in "ab")
    assert false["status"] == "error" and false["alert"]
    assert false["message"] == f"{words}, but a checked solution in the store costs 90"
    assert (true["reference"], true["reference_kind"], true["gap_percent"]) == (90, "best-found", 0)
    assert results["best_bound"].isna().all()
