import hashlib

import pytest

from lrpbench.instances import InputError, fetch, load_instances, write_instance
from lrpbench.instances.catalog import collection
from lrpbench.instances.catalog.sources import load_sets
from support import serving, single_depot


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A collection whose set `prins` is three small files of our own."""
    root, rows = tmp_path / "mirror", []
    for far, name in enumerate("abc", 2):
        path = f"prins/instances/{name}.json"
        write_instance(single_depot(name, far), root / path)
        digest = hashlib.sha256((root / path).read_bytes()).hexdigest()
        rows.append({"set": "prins", "instance": name, "path": path, "sha256": digest})
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(collection, "shipped_rows", lambda _: rows)
    collection.public_files.cache_clear()
    yield root
    collection.public_files.cache_clear()


def answers(root, fault=None):
    def answer(path):
        body = (root / path[1:]).read_bytes()
        return fault(body) if fault and path.endswith("b.json") else (200, body, len(body))

    return answer


def test_a_fetched_set_works_offline(mirror, cli, user_folders):
    assert "run `lrpbench fetch prins`" in cli("bench", "prins").err
    assert "`lrpbench fetch prins` gets it" in cli("solve", "b").err
    with serving(answers(mirror)) as url:
        reply = cli("fetch", "prins", "--from", url)
    assert "Wolfler Calvo" in reply.out and str(user_folders / "cache") in reply.out
    assert cli("fetch", "prins", "--from", url).status == 0, "nothing is asked for twice"
    assert "cost      16.00" in cli("solve", "b", "--method", "dp").out
    assert list(load_sets("prins").values()) == ["prins"] * 3


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda body: (404, b"", 0), "the server answers 404"),
        (lambda body: (200, body[:50], len(body)), "the transfer was cut short"),
        (lambda body: (200, body[:50], 50), "its SHA-256 is wrong"),
        (lambda body: (200, body.replace(b"10", b"11"), len(body)), "its SHA-256 is wrong"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_leaves_nothing(fault, words, mirror, cli, caplog):
    with serving(answers(mirror, fault)) as url:
        reply = cli("fetch", "prins", "--from", url)
    assert reply.status == 2 and f"prins/instances/b.json: {words}" in reply.err
    kept = sorted(path.name for path in collection.cache_folder("prins").iterdir())
    assert kept == ["a.json", "c.json"]
    assert len(load_instances("prins")) == 2 and "only 2 of the 3" in caplog.text


def test_a_file_that_changes_in_the_cache_is_refused_and_fetched_again(mirror):
    (fetch("prins", mirror) / "a.json").write_text("{}")
    with pytest.raises(InputError, match=r"a\.json: the file has changed"):
        load_instances("prins")
    fetch("prins", mirror.as_uri())
    assert len(load_instances("prins")) == 3


def test_a_source_that_is_not_there_is_explained(mirror, cli):
    with serving(answers(mirror)) as url:
        pass
    assert "no connection while fetching a.json" in cli("fetch", "prins", "--from", url).err
    assert "neither a folder" in cli("fetch", "prins", "--from", "nowhere").err
    assert "unknown set 'prince'" in cli("fetch", "prince", "--from", mirror).err


@pytest.mark.parametrize(("name", "count"), [("prins", 30), ("barreto", 14), ("akca", 12)])
def test_the_real_files_have_the_shipped_hashes(name, count, public):
    fetch(name, public)
    assert len(load_instances(name)) == count


def test_each_folder_is_a_set_with_a_name_of_its_own(tmp_path):
    folders = ["prins/instances", "tuzun/instances", "old/big", "new/big", "lone"]
    for far, folder in enumerate(folders, 2):
        write_instance(single_depot(far=far), tmp_path / folder / "x.json")
    names = load_sets([tmp_path / folder for folder in folders]).values()
    assert list(names) == ["prins", "tuzun", "old/big", "new/big", "lone"]
