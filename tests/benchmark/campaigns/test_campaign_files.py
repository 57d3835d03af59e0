import shutil
from pathlib import Path

import pytest

from lrpbench.benchmark import Campaign, Variant, load_results, read_campaign
from lrpbench.benchmark.campaigns.campaign import setups_of
from lrpbench.benchmark.cli.reading import READING
from lrpbench.instances import InputError, load_instance
from lrpbench.instances.formats.options_file import READING_OPTIONS
from support import ROOT, SAMPLES


def test_a_grid_stands_for_each_combination():
    own = Variant("aco", label="ants", settings={"exponent": 2}, grid={"ants": [2, 3]})
    setups = setups_of(Campaign("small", [own, "dp"], grid={"q0": [0.1, 0.9]}))
    assert [setup.label for setup in setups] == [
        *(f"ants [q0={q0}, ants={ants}]" for q0 in (0.1, 0.9) for ants in (2, 3)),
        "dp",
    ]
    assert [setups[2].settings[name] for name in ("q0", "ants", "exponent")] == [0.9, 2, 2]


def test_a_file_takes_every_reading_flag():
    assert READING.keys() == READING_OPTIONS.keys()


def test_its_options_are_read_from_its_own_folder_and_flags_replace_them(cli, tmp_path):
    folder = shutil.copytree(ROOT / "docs" / "examples", tmp_path / "elsewhere")
    (folder / "c.toml").write_text(
        'sources = ["villages.csv"]\nmethods = ["aco"]\nvehicle-capacity = 999\nvehicle_cost = 5\n'
        '[reading]\nmatrix = "roads.csv"'
    )
    assert cli("bench", "elsewhere/c.toml", "--vehicle-cost", 7, "--out", "runs").status == 0
    options = {"matrix": folder / "roads.csv", "vehicle_capacity": 999, "vehicle_cost": 7}
    expected = load_instance(folder / "villages.csv", **options)
    assert load_results("runs")["fingerprint"][0] == expected.fingerprint


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("vehicle_capacty = 5", "unknown key 'vehicle_capacty'"),
        ("matrix = 5", "matrix must be text"),
        ("mirror_matrix = 'no'", "must be true or false"),
        ("speed = 1\n[reading]\nspeed = 2", "'speed' is given twice"),
        ("[reading]\nseeds = 2", "unknown key 'seeds'"),
        ("grid = {q0 = 0.5}", "a grid must be a table of names and lists"),
        ("grid = {q9 = [1]}", "unknown parameter 'q9'"),
        ("[[methods]]\nmethod = 'aco'\ngrid.q0 = [1]\nsettings.q0 = 0", "both set and in the grid"),
    ],
)
def test_a_bad_file_is_explained(text, words, tmp_path):
    Path(tmp_path / "c.toml").write_text(f'sources = ["small"]\n{text}')
    with pytest.raises(InputError, match=rf"c\.toml: .*{words}"):
        read_campaign(tmp_path / "c.toml")


def test_version_2_opens():
    campaign = read_campaign(SAMPLES / "format-3" / "campaign.toml")
    assert campaign.reading == {"max_depots": 2, "close_depots": ["D1"]}
    assert len(setups_of(campaign)) == 2


def test_version_3_opens():
    (setup,) = setups_of(campaign := read_campaign(SAMPLES / "format-4" / "campaign.toml"))
    assert (setup.judge.name, setup.time_per_customer) == ("variants.latency", 30)
    assert not campaign.own_reader
