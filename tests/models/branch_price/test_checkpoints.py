"""A proof in pieces, each of which is stopped at some moment and goes on from a checkpoint."""

import hashlib
import itertools
import json
import random
import shutil
import zipfile
from dataclasses import replace
from unittest.mock import patch

import pytest

from audit.middle import with_truth
from audit.small import hostile_instance
from audit.trials import cramped, false_claim, stopped_after
from lrpbench.benchmark import bench, solve
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.instances import InputError, Limits, known_cost, load_instance
from lrpbench.models.branch_price.checkpoints import saving
from lrpbench.runtime.checkpoint_file import CheckpointFile, open_checkpoint
from lrpbench.runtime.run import Run
from support import SAMPLES, launch, warm_up

COLD = {"warm_start": False}
NAME = "fleet-3x12"


def pieces(instance, path, looks, **options):
    """Each piece is half as long again, so that any step fits into one in the end."""
    BUILTIN["branch-price"].warm_up(load_instance(instance))
    for piece in range(30):
        with stopped_after(int(looks * 1.5**piece)):
            result = solve(instance, "branch-price", settings=COLD, checkpoint=path, **options)
        yield result
        if result.status not in ("feasible", "no-solution"):
            return


@pytest.fixture
def unfinished(tmp_path):
    path = tmp_path / "search.checkpoint"
    assert next(pieces(NAME, path, 40)).status == "feasible"
    return path


def rewritten(path, change, signed):
    with zipfile.ZipFile(path) as old:
        record, arrays = json.loads(old.read("checkpoint.json")), old.read("arrays.bin")
        comment = old.comment
    change(record)
    text = json.dumps(record).encode()
    with zipfile.ZipFile(path, "w") as new:
        new.writestr("checkpoint.json", text)
        new.writestr("arrays.bin", arrays)
        new.comment = hashlib.sha256(arrays + text).hexdigest().encode() if signed else comment


@pytest.mark.parametrize("seed", [1, 5, 9, 13])
def test_pieces_end_at_the_true_optimum_and_the_bound_never_falls(seed, tmp_path):
    (instance, truth, _), told = with_truth(seed), []
    with cramped(seed):
        results = list(
            pieces(instance, tmp_path / "c", 20, on_bound=lambda *at: told.append(at[1]))
        )
    assert len(results) > 2 and results[-1].status in ("optimal", "infeasible")
    assert not any(false_claim(result, truth) for result in results)
    bounds = [result.bound for result in results if result.bound is not None]
    assert bounds == sorted(bounds) and told == sorted(told)
    assert all("resumed after" in result.message for result in results[1:])


def test_pieces_hold_across_changes_of_scale_and_without_any_solution(tmp_path):
    statuses = set()
    for seed in range(25):
        instance = hostile_instance(seed)
        results, truth = list(pieces(instance, tmp_path / str(seed), 6)), solve(instance, "dp").cost
        assert not any(false_claim(result, truth) for result in results), seed
        statuses.add(results[-1].status)
    assert statuses == {"optimal", "infeasible"}


def test_any_save_in_the_middle_of_a_node_can_be_gone_on_from(tmp_path):
    """This is what a run that is killed leaves."""
    instance, truth, _ = with_truth(5)
    save, copies = CheckpointFile.save, (tmp_path / f"{k}" for k in itertools.count())

    def save_and_copy(checkpoint, *arguments):
        save(checkpoint, *arguments)
        shutil.copy(checkpoint.path, next(copies))

    with (
        patch.object(CheckpointFile, "save", save_and_copy),
        patch.object(saving.Saver, "due", True),
        patch("lrpbench.models.branch_price.tree.best_first._REPORT_SECONDS", 0.01),
    ):
        solve(instance, "branch-price", settings=COLD, checkpoint=tmp_path / "c", jobs=2)
    saved = sorted(tmp_path.glob("[0-9]*"))
    for path in random.Random(0).sample(saved, min(4, len(saved))):
        result = solve(instance, "branch-price", checkpoint=path)
        assert (result.status, result.cost) == ("optimal", pytest.approx(truth))


def test_it_is_saved_at_least_once_a_minute(tmp_path):
    times = []
    warm_up("branch-price")
    with (
        patch.object(CheckpointFile, "save", lambda _, __, run: times.append(run.elapsed)),
        patch.object(Run, "elapsed", property(lambda _: clock[0])),
    ):
        clock = [0.0]
        solve(
            with_truth(5)[0],
            "branch-price",
            settings=COLD,
            checkpoint=tmp_path / "c",
            on_bound=lambda *_: clock.__setitem__(0, clock[0] + 14),
        )
    assert clock[0] > 60 and times[-1] == clock[0]
    assert max(later - earlier for earlier, later in itertools.pairwise([0, *times])) <= 60


def test_saves_that_take_minutes_leave_most_of_the_time_to_the_search(tmp_path):
    clock = {"saving": 0.0, "searching": 0.0}
    warm_up("branch-price")
    with (
        patch.object(CheckpointFile, "save", lambda *_: clock.update(saving=clock["saving"] + 90)),
        patch.object(Run, "elapsed", property(lambda _: sum(clock.values()))),
    ):
        solve(
            "uniform-5x30",
            "branch-price",
            settings=COLD,
            checkpoint=tmp_path / "c",
            on_bound=lambda *_: clock.update(searching=clock["searching"] + 200),
        )
    first_and_last = 2 * 90
    assert 0 < clock["saving"] - first_and_last <= 0.1 * sum(clock.values())


def test_a_finished_proof_needs_no_more_search(tmp_path):
    first = solve(NAME, "branch-price", checkpoint=tmp_path / "c")
    with stopped_after(0):
        again = solve(NAME, "branch-price", checkpoint=tmp_path / "c")
    assert (again.status, again.solution) == ("optimal", first.solution)


def test_a_node_that_was_given_up_is_tried_again(tmp_path):
    with patch("lrpbench.models.branch_price.constants.MOST_LABELS_AT_A_VERTEX", 3):
        first = solve(NAME, "branch-price", settings=COLD, checkpoint=tmp_path / "c")
    again = solve(NAME, "branch-price", checkpoint=tmp_path / "c")
    assert (first.status, again.status) == ("feasible", "optimal")
    assert again.cost == pytest.approx(known_cost(load_instance(NAME)).cost)


def test_the_frozen_sample_goes_on(tmp_path, caplog):
    path = shutil.copy(SAMPLES / "format-3" / "search.checkpoint", tmp_path)
    instance = load_instance(SAMPLES / "format-3" / "search.json")
    (search,) = open_checkpoint(path, instance).search["searches"].values()
    assert {"entered", "rounding", "subset"} <= {key for row in search["rows"] for key in row}
    result = solve(instance, "branch-price", checkpoint=path)
    assert (result.status, result.cost) == ("optimal", solve(instance, "dp").cost)
    assert not caplog.records and not result.figures  # it has not counted its nodes


def test_that_of_version_2_goes_on_counting(tmp_path):
    path = shutil.copy(SAMPLES / "format-4" / "search.checkpoint", tmp_path)
    instance = load_instance("clustered-5x30")
    saved = open_checkpoint(path, instance).search
    result = solve(instance, "branch-price", checkpoint=path)
    assert (result.status, result.cost) == ("optimal", pytest.approx(known_cost(instance).cost))
    assert result.figures["nodes"] > saved["nodes"] > 0
    assert result.figures["root_bound"] == saved["root_bound"]


def test_other_data_are_refused_and_the_file_stays(unfinished):
    before, other = unfinished.read_bytes(), replace(load_instance(NAME), limits=Limits(999))
    with pytest.raises(InputError, match=r"search\.checkpoint: this checkpoint is of other data"):
        solve(other, "branch-price", checkpoint=unfinished)
    assert unfinished.read_bytes() == before


def test_a_file_that_is_cut_or_has_any_byte_changed_is_refused_or_means_the_same(unfinished):
    whole, instance, draw = unfinished.read_bytes(), load_instance(NAME), random.Random(0)
    saved, refused = str(open_checkpoint(unfinished, instance)), 0
    for place in draw.sample(range(1, len(whole)), 150):
        changed = (
            whole[:place] + bytes([whole[place] ^ 1 << draw.randrange(8)]) + whole[place + 1 :]
        )
        for content in (whole[:place], changed):
            unfinished.write_bytes(content)
            try:
                assert str(open_checkpoint(unfinished, instance)) == saved
            except InputError:
                refused += 1
    assert refused > 250


@pytest.mark.parametrize(
    ("change", "signed", "cause"),
    [
        (lambda record: record["search"].update(bound=1e9), False, "was changed after"),
        (lambda record: record.update(format="lrpbench-checkpoint/3"), True, "a newer lrpbench"),
        (lambda record: record.pop("trace"), True, "no checkpoint of lrpbench"),
    ],
)
def test_an_edited_or_newer_file_is_refused(unfinished, change, signed, cause):
    rewritten(unfinished, change, signed)
    with pytest.raises(InputError, match=cause):
        solve(NAME, "branch-price", checkpoint=unfinished)


def test_no_index_out_of_range_reaches_a_kernel(unfinished):
    def change(record):
        (search,) = record["search"]["searches"].values()
        search["rows"][0]["entered"] = [99]

    rewritten(unfinished, change, True)
    result = solve(NAME, "branch-price", checkpoint=unfinished)
    assert result.status == "error" and "is damaged" in result.message


def test_other_methods_say_that_they_keep_none(tmp_path, caplog):
    with pytest.raises(InputError, match="only branch-price and exact"):
        solve(NAME, "aco-ils", checkpoint=tmp_path / "c")
    assert solve(NAME, "exact", checkpoint=tmp_path / "c").status == "optimal"
    assert "exact runs dp here" in caplog.text and not (tmp_path / "c").exists()


def test_a_failed_save_does_not_end_the_search(tmp_path, caplog):
    with patch("zipfile.ZipFile.writestr", side_effect=OSError(28, "No space left on device")):
        assert solve(NAME, "branch-price", checkpoint=tmp_path / "c").status == "optimal"
    assert "No space left" in caplog.text and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_campaign_keeps_one_until_the_proof_and_counts_the_earlier_time(tmp_path):
    def run(seconds):
        (row,) = bench(NAME, ["branch-price"], time_limit=seconds, out=tmp_path).itertuples()
        return row

    assert run(1e-4).status == "feasible"
    (path,) = (tmp_path / "checkpoints").iterdir()
    rewritten(path, lambda record: record.update(seconds=500), True)
    assert "resumed" not in run(2e-4).message
    last = run(600)
    assert (last.status, last.alert) == ("optimal", "") and "resumed after 500.0 s" in last.message
    assert 500 < last.seconds < 600 and not path.exists()


def test_a_second_search_on_a_checkpoint_is_refused_until_the_first_ends(tmp_path):
    path, replies = tmp_path / "c", []
    (tmp_path / "link").symlink_to(path)

    def start_another(*_):
        if not replies:
            other = launch("solve", NAME, "--method", "branch-price", "--checkpoint", path)
            replies.append((other.communicate()[1], other.returncode))
            with pytest.raises(InputError, match="another search"):
                solve(NAME, "branch-price", checkpoint=tmp_path / "link")

    first = solve(NAME, "branch-price", settings=COLD, checkpoint=path, on_bound=start_another)
    assert first.status == "optimal"
    assert replies == [(f"error: {path}: another search is using this checkpoint\n", 2)]
    assert solve(NAME, "branch-price", checkpoint=path).status == "optimal"
    assert sorted(file.name for file in tmp_path.iterdir()) == ["c", "link"]


def test_a_search_that_rests_on_a_late_route_is_not_resumed(tmp_path):
    instance, path = load_instance(SAMPLES / "claims" / "false-optimal.json"), tmp_path / "c"
    late = replace(instance, time_matrix=[[0, 0.3, 0.1], [1, 0, 50], [1, 9, 0]])
    solve(late, "branch-price", checkpoint=path)
    rewritten(path, lambda record: record["search"].update(routes=[[0, [1, 0]]]), True)
    assert "late or too long" in solve(late, "branch-price", checkpoint=path).message
