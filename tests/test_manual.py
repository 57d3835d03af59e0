"""The manual's examples run as written and print what it shows, in a copy of docs/examples."""

import re
import runpy
import shlex
import shutil

import pytest

from lrpbench.benchmark import load_results
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.instances.fields import FIELDS
from support import ROOT

EXAMPLES = ROOT / "docs" / "examples"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SLOW = (
    "campaigns",
    "own-data",
    "own-formulation",
    "own-problem",
    "regression",
    "reports",
    "thesis",
    "validate",
)


def examples(page):
    """`sh` and `python` blocks, each with the output that is shown under it, if any.

    Blocks that are marked `console` need a cluster, other data or much time.
    """
    blocks = r"^```(sh|python)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?"
    return re.findall(blocks, page.read_text(), re.MULTILINE | re.DOTALL)


def timeless(output, code):
    """Its lines as words, without what depends on time."""
    stopped_by_time = "solve" in code and "--iterations" not in code
    for line in output.splitlines():
        line = re.sub(r"^(method .*), [\d.]+ s$", r"\1", line)
        line = re.sub(r"( \d+/\d+) +[\d.]+ +[\d.]+$", r"\1", line)  # the columns after the hits
        if line.strip("-… ") and not (stopped_by_time and line.startswith("route ")):
            yield line.split()


def printed_by(language, code, cli, names, capsys):
    if language == "python":
        exec(code, names)
        for name in [name for name in names if name.startswith("test_")]:
            names.pop(name)()
        return capsys.readouterr().out
    for line in filter(None, code.replace("\\\n", " ").splitlines()):
        program, *words = shlex.split(line, comments=True)
        reply = cli(*words)
        assert (program, reply.status) == ("lrpbench", 0), reply.err
        assert "warning" not in reply.err, line
        assert "error" not in reply.out.split("ANOVA")[0]
    return reply.out


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.stem in SLOW))
        for page in PAGES
        if examples(page)
    ],
)
def test_examples(page, cli, tmp_path, capsys, ticking):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    ticking(1e-3)
    names = {}
    for language, code, shown in examples(page):
        printed = list(timeless(printed_by(language, code, cli, names, capsys), code))
        expected = list(timeless(shown, code))
        assert expected == (printed[: len(expected)] if "…" in shown or not shown else printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_name_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / (target or page)).read_text(), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_paths_of_the_source_exist(page):
    folders = "instances|runtime|models|heuristics|benchmark|tests"
    for path in re.findall(rf"`((?:{folders})/[\w/-]*(?:\.py|\.csv|\.toml)?)`", page.read_text()):
        assert (ROOT / path).exists(), path


def test_the_table_of_support_is_that_of_the_methods():
    rows = (ROOT / "docs" / "problem.md").read_text().partition("| Methods | Features |")[2]
    stated, features = {}, set()
    for methods, more in re.findall(r"^\| (`.*`) \| (?:Those above, and )?(.*) \|$", rows, re.M):
        added, _, lacking = more.partition("Those above, but not ")
        features = features | set(added.split(", ")) - {""}
        stated |= dict.fromkeys(re.findall(r"`(.*?)`", methods), features - {lacking})
    assert stated == {name: method.features for name, method in BUILTIN.items()}


def test_the_page_of_the_problem_names_every_rule():
    page = (ROOT / "docs" / "problem.md").read_text()
    assert [f.name for f in FIELDS if f"`{f.name}`" not in page] == ["distance_unit"]


@pytest.mark.parametrize(
    ("page", "file"), [("own-problem", "prizes"), ("own-formulation", "lifted")]
)
def test_the_code_on_a_page_is_that_of_its_file(page, file):
    assert examples(ROOT / "docs" / f"{page}.md")[0][1] in (EXAMPLES / f"{file}.py").read_text()


def test_every_example_file_is_run():
    code = [block for page in PAGES for _, block, _ in examples(page)]
    text = " ".join([*code, (EXAMPLES / "year.toml").read_text()])
    unused = {path.name for path in EXAMPLES.glob("*.*") if path.stem not in text}
    assert unused == {"components.toml", "notebook.ipynb"}  # which have tests of their own


@pytest.mark.slow
def test_the_components_campaign_runs_on_fetched_instances(cli, tmp_path, public):
    shutil.copy(EXAMPLES / "components.toml", tmp_path)
    for name in ("prins", "tuzun", "schneider"):
        cli("fetch", name, "--from", public)  # of two sets it may hold only samples
    reply = cli("bench", "components.toml", "--seeds", 1, "--iterations", 1, "--out", "runs")
    assert reply.status == 0, reply.err
    assert load_results("runs")["status"].tolist() == ["feasible"] * 90


def test_the_tables_of_the_benchmarks_are_those_of_the_stored_runs():
    tables = runpy.run_path(ROOT / "docs" / "measure" / "tables.py")
    assert tables["page"]() == tables["PAGE"].read_text()


def test_the_manual_stays_short():
    assert sum(len(page.read_text().split()) for page in PAGES) <= 29_200
