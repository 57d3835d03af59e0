import contextlib
import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.benchmark import assert_no_regression, regress
from lrpbench.benchmark.gate.permutation import Sample, p_of_rise
from lrpbench.instances import InputError
from support import store_of

pytestmark = pytest.mark.usefixtures("believed")


def frame(costs, first_seed=0, method="m", status="feasible"):
    """Results with a row of `costs` for each instance."""
    rows = [
        {"instance": f"i{k}", "fingerprint": f"f{k}", "seed": seed, "cost": cost}
        for k, row in enumerate(costs)
        for seed, cost in enumerate(row, first_seed)
    ]
    fixed = {"time_limit": None, "iterations": 5, "machine": "", "latest": True}
    return pd.DataFrame(rows).assign(label=method, status=status, **fixed)


NOISES = {
    "normal": lambda chance: chance.normal(0, 0.005, (8, 5)),
    "mostly optimal": lambda chance: (
        chance.exponential(0.01, (8, 5)) * (chance.random((8, 5)) < 0.3)
    ),
    "one wild instance": lambda chance: chance.normal(0, [[0.02], *[[0.002]] * 7], (8, 5)),
}


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.slow
def test_it_seldom_fails_on_noise_and_catches_one_percent(noise):
    chance, sizes = np.random.default_rng(1), 10.0 ** np.arange(8)[:, None]

    def failures(rise, trials):
        def runs(factor, seed):
            return frame(sizes * factor * (1 + NOISES[noise](chance)), seed)

        return sum(
            not regress(runs(rise, 5), runs(1, 0), significance=0.05).ok for _ in range(trials)
        )

    assert failures(1, 200) <= 14 and failures(1.01, 40) >= 38


def test_p_is_the_share_of_all_deals_that_are_as_bad():
    costs = [1, 2, 4, 3, 5, 6]  # their ranks are themselves
    as_bad = [sum(deal) >= 14 for deal in itertools.combinations(costs, 3)]
    assert p_of_rise([Sample(costs[:3], costs[3:])], 0.001) == pytest.approx(np.mean(as_bad), 0.03)


def test_a_sure_rise_within_the_tolerance_passes():
    old, new = frame([[100, 100.1, 100.2]] * 4), frame([[101, 101.1, 101.2]] * 4, 3)
    assert regress(new, old, significance=0.05, tolerance=1.5).tolerated
    with pytest.raises(AssertionError, match=r"m: \+0.999 % over 4 instance"):
        assert_no_regression(new, old, significance=0.05, tolerance=0.5)
    assert regress(old, new, significance=0.05).ok


def test_one_broken_instance_among_noisy_ones_is_caught():
    costs = 100 + np.random.default_rng(0).random((2, 8, 5))
    costs[1, 3] *= 1.2
    assert "the most on i3" in regress(*map(frame, costs[::-1]), significance=0.05).regressions[0]


@pytest.mark.parametrize(
    ("old", "new", "seeds"),
    [
        ([[9]], [[18]], 4),
        ([[9]], [[9]], 4),
        ([[9], [8]], [[18], [16]], 2),
        ([[9, 10]], [[20, 21]], 4),
        ([[9]] * 8, [[9]] * 7 + [[20]], 4),
    ],
)
def test_a_comparison_that_could_not_have_failed_names_the_seeds_that_it_needs(old, new, seeds):
    with pytest.raises(InputError, match=f"could not have failed.*needs {seeds} seeds on each"):
        regress(frame(new), frame(old), significance=0.05)
    before, after = (frame([[row[0]] * seeds for row in side]) for side in (old, new))
    assert regress(after, before, significance=0.05).ok == (old == new)


@given(st.integers(1, 6), st.integers(1, 4), st.integers(1, 4), st.sampled_from([0.01, 0.05, 0.1]))
def test_doubled_costs_never_pass(instances, old, new, level):
    costs = [[100.0 + seed for seed in range(old)]] * instances
    doubled = [[200.0 + seed for seed in range(new)]] * instances
    with contextlib.suppress(InputError):
        assert not regress(frame(doubled), frame(costs), significance=level).ok


def test_an_exact_method_needs_no_seeds():
    proven = frame([[5]], status="optimal")
    assert regress(proven, proven, significance=0.05).ok
    assert not regress(frame([[10]]), proven, significance=0.05).ok


@pytest.mark.parametrize("significance", [None, 0.05])
def test_a_baseline_of_failed_runs_passes_nothing(significance):
    with pytest.raises(InputError, match="every run of the baseline has failed"):
        regress(frame([[5]]), frame([[None]], status="error"), significance=significance)


def test_one_seed_is_a_usage_error(cli, tmp_path):
    store_of(tmp_path / "old", [("a", "m", 0, 100)])
    store_of(tmp_path / "new", [("a", "m", 0, 200)])
    reply = cli("regress", "new", "--baseline", "old", "--significance", 0.05)
    assert (reply.status, reply.out) == (2, "") and "it needs 4 seeds" in reply.err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (frame([[5]]), frame([[None]], status="error"), "failed"),
        (frame([[5]]), frame([[None]], 7, status="infeasible"), "is now infeasible"),
        (frame([[5], [6]]), frame([[5]]), "i1, m: missing"),
        (frame([[5]]), frame([[5]]).assign(fingerprint="other"), "missing"),
        (frame([[5]], status="optimal"), frame([[6]], status="optimal"), "proven optimum was 5"),
    ],
)
def test_what_chance_cannot_explain_always_fails(old, new, words):
    assert words in regress(new, old, significance=0.05).regressions[0]


def test_the_flag(cli, tmp_path):
    store_of(tmp_path / "old", [("a", "m", seed, 100 + seed % 3) for seed in range(5)])
    store_of(tmp_path / "new", [("a", "m", seed, 100 + seed % 3) for seed in range(5, 10)])
    words = ["regress", "new", "--baseline", "old"]
    statuses = [
        cli(*words, *more).status for more in ([], ["--significance", 0.05], ["--significance", 5])
    ]
    assert statuses == [1, 0, 2]
