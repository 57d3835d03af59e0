"""From a first error to a study, by `inspect` and a file of options."""

import json
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from lrpbench.instances import InputError, instance_from_frames, read_instance
from support import SAMPLES, workbook

STOPS = [["Stop ID", "Lat", "Long", "Avg daily pkgs", "Carrier rate ($/stop)", "Current terminal"]]
STOPS += [
    [f"S{k}", round(41.87 + k / 500, 4), round(-87.63 - k % 3 / 300, 4), 4 + k, 12.5, "H2"]
    for k in range(5)
]
HUBS = [
    ["Hub ID", "Lat", "Long", "Lease ($/month)", "Feeder truck ($/day)", "Opens", "Closes"],
    ["H1", 41.88, -87.63, 900, 40, "8:00 AM", "6:00 PM"],
    ["H2", 41.8, -87.7, 2500, 0, "8:00 AM", "6:00 PM"],
]
FLEET = [
    ["Vehicle", "Capacity (parcels)", "Cost per mile", "Avg speed (mph)", "Trips per day", "Base"],
    ["Cargo bike", 45, 0.05, 10, 4, "H1"],
    ["Step van", 220, 0.85, 14, 1, "H2"],
]


@pytest.fixture
def answered(cli):
    """Each question by its first line."""
    workbook("n.xlsx", Stops=STOPS, Hubs=HUBS, Fleet=FLEET)
    assert cli("scenarios", "n.xlsx").status == 2
    reply = cli("inspect", "n.xlsx", "--write", "o.toml")
    text = re.sub(r"(?m)(^## .*\n)# ", r"\1", Path("o.toml").read_text())
    Path("o.toml").write_text(text.replace("50km/h", "10mph"))
    return reply


def test_inspect_shows_each_column_then_the_totals_and_the_questions(answered):
    assert answered.status == 0
    assert re.search(r"Avg daily pkgs +demand +parcels/day +4; 5; 6", answered.out)
    assert re.search(r"Opens +earliest +clock times +08:00", answered.out)
    assert re.search(r"(?s)Totals.*demand 30.*Open questions\n1\..*\n3\. ", answered.out)


def test_one_edit_leads_to_a_study_that_names_what_is_left_out(answered, cli):
    outputs = "--out", "s.html", "--out", "s.xlsx", "--out", "s.json"
    reply = cli("scenarios", "n.xlsx", "--options", "o.toml", "--jobs", 1, *outputs)
    header = Path("s.html").read_text("utf-8").partition("</header>")[0]
    sheet = str(list(openpyxl.load_workbook("s.xlsx").worksheets[0].values))
    listed = str(json.loads(Path("s.json").read_text())["left_out"])
    assert reply.status == 0 and "warning" not in reply.err
    for first_screen in (reply.out, header, sheet, listed):
        assert "Carrier rate" in first_screen and "Trips per day" not in first_screen


def test_the_file_serves_every_command_and_python_and_a_flag_overrules_it(answered, cli):
    found = read_instance("n.xlsx", options="o.toml")
    assert found.depots[0].opening_cost == 900 + 21 * 40
    frames = [pd.DataFrame(rows[1:], columns=rows[0]) for rows in (HUBS, STOPS, FLEET)]
    assert (
        instance_from_frames(*frames[:2], vehicles=frames[2], name="n", options="o.toml") == found
    )
    flags = "--options", "o.toml", "--periods", 10, "--column", "Feeder truck ($/day)=ignore"
    assert cli("convert", "n.xlsx", "n.json", *flags).status == 0
    assert (read_instance("n.json").periods, read_instance("n.json").depots[0].opening_cost) == (
        10,
        900,
    )
    assert cli("solve", "n.xlsx", *flags, "--iterations", 5, "--out", "s.json").status == 0
    assert cli("check", "n.xlsx", "s.json", *flags).status == 0
    Path("c.toml").write_text('sources = ["n.xlsx"]\noptions = "o.toml"\niterations = 5\nseeds = 1')
    assert cli("bench", "c.toml").status == 0


def test_writing_again_keeps_the_answers_and_no_other_file_is_lost(answered, cli):
    before = read_instance("n.xlsx", options="o.toml")
    assert "No question is open" in cli("inspect", "n.xlsx", "--write", "o.toml").out
    assert read_instance("n.xlsx", options="o.toml") == before
    Path("c.toml").write_text('sources = ["n.xlsx"]')
    assert cli("inspect", "n.xlsx", "--write", "c.toml").status == 2
    assert Path("c.toml").read_text() == 'sources = ["n.xlsx"]'


def test_paths_are_found_from_the_files_own_folder(cli):
    Path("own").mkdir()
    guesses = SAMPLES / "guesses"
    flags = "--matrix", guesses / "legs.csv", "--periods", 300, "--horizon", "1y"
    cli("inspect", guesses / "network.xlsx", *flags, "--write", "own/o.toml")
    assert read_instance(guesses / "network.xlsx", options="own/o.toml").matrix is not None


def test_version_1_of_the_file_opens():
    found = read_instance(SAMPLES / "guesses/stops.csv", options=SAMPLES / "format-4/options.toml")
    assert [depot.opening_cost for depot in found.depots] == [5500, 6000]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("period = 3", "o.toml: unknown key 'period'"),
        ('format = "lrpbench-options/9"', "o.toml: .*lrpbench-options/9"),
        ('options = "o.toml"', "unknown key 'options'"),
        ("accept.all = true", "'all' is none of positions"),
        ('horizon = "5"', "horizon must be a time such as 5y"),
        ("periods = ", "o.toml: .*line 1|end of document"),
    ],
)
def test_a_bad_file_of_options(text, words, tmp_path):
    (tmp_path / "o.toml").write_text(text)
    with pytest.raises(InputError, match=words):
        read_instance(SAMPLES / "files/mine.csv", options=tmp_path / "o.toml")


@pytest.mark.parametrize("name", ["k.xlsx", "k.csv"])
def test_if_no_table_is_recognised_the_users_own_headings_are_listed(name, cli):
    rows = [["Kunde", "Breite", "Länge", "Menge"], ["a", "49.3", "11", "2"]]
    workbook("k.xlsx", Kunden=rows)
    Path("k.csv").write_text("\n".join(map(";".join, rows)), "utf-8")
    reply = cli("inspect", name, "--write", "o.toml")
    assert reply.status == 2 and "'Kunde', 'Breite', 'Länge', 'Menge'" in reply.err
    assert '# column.Menge = "FIELD"' in Path("o.toml").read_text("utf-8")
