"""The manual's examples run as written, each page from its top, in a copy of docs/examples."""

import re
import shlex
import shutil

import pytest

from lrpbench.benchmark import load_results
from support import ROOT

EXAMPLES = ROOT / "docs" / "examples"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """`sh` and `python` blocks. Those marked `console` need a cluster, other data or much time."""
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page)], ids=lambda page: page.name
)
def test_examples(page, cli, tmp_path, capsys):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    names = {}
    for language, code in examples(page):
        if language == "python":
            exec(code, names)
            for name in [name for name in names if name.startswith("test_")]:
                names.pop(name)()
            capsys.readouterr()
            continue
        for line in filter(None, code.replace("\\\n", " ").splitlines()):
            program, *words = shlex.split(line, comments=True)
            reply = cli(*words)
            assert (program, reply.status) == ("lrpbench", 0), reply.err
            assert "error" not in reply.out.split("ANOVA")[0]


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
    folders = "instances|models|heuristics|benchmark|tests"
    for path in re.findall(rf"`((?:{folders})/[\w/-]*(?:\.py|\.csv|\.toml)?)`", page.read_text()):
        assert (ROOT / path).exists(), path


def test_every_example_file_is_run():
    code = [block for page in PAGES for _, block in examples(page)]
    unused = {path.name for path in EXAMPLES.glob("*.*") if path.stem not in " ".join(code)}
    assert unused == {"components.toml", "notebook.ipynb"}  # which have tests of their own


def test_the_components_campaign_runs_on_fetched_instances(cli, tmp_path, public):
    shutil.copy(EXAMPLES / "components.toml", tmp_path)
    for name in ("prins", "tuzun", "schneider"):
        cli("fetch", name, "--from", public)  # of two sets it may hold only samples
    reply = cli("bench", "components.toml", "--seeds", 1, "--iterations", 1, "--out", "runs")
    assert reply.status == 0, reply.err
    assert load_results("runs")["status"].tolist() == ["feasible"] * 90
