import numpy as np
import pytest

from lrpbench.benchmark import ablation_experiment, factorial_experiment, read_factorial, solve
from lrpbench.benchmark.experiments.design import analyse, treatments
from lrpbench.instances import InputError
from support import COSTS, SAMPLES


def test_the_thesis_effects_and_its_design():
    experiment = read_factorial(SAMPLES / "thesis-factorial.csv")
    assert list(experiment.effects["instance_1"]) == [
        -1754.25,
        -1106,
        -462.75,
        -161.25,
        -23.5,
        -187.5,
    ]
    assert sorted(experiment.signs.tolist()) == sorted(treatments(6).tolist())
    aliases = [t for t in experiment.analyses["instance_1"].terms["term"] if len(t.split()[0]) == 2]
    assert aliases == [
        "AB = CE",
        "AC = BE",
        "AD = EF",
        "AE = BC = DF",
        "AF = DE",
        "BD = CF",
        "BF = CD",
    ]


def test_anova_by_hand():
    # Cell means 10, 20, 30, 40, each with replicates 1 below and 1 above: the error variance is 2.
    analysis = analyse(
        np.repeat(treatments(2), 2, axis=0), np.array([9.0, 11, 19, 21, 29, 31, 39, 41])
    )
    terms = analysis.terms.set_index("term")
    assert list(terms["sum_of_squares"]) == [200, 800, 0, 8] and list(terms["df"]) == [1, 1, 1, 4]
    assert list(terms["F"][:3]) == [100, 400, 0]
    assert analysis.margin == pytest.approx(
        2.776, abs=1e-3
    )  # t(0.975, 4), with a standard error of 1


@pytest.mark.parametrize("factors", range(1, 9))
def test_no_main_effect_is_aliased_with_a_pair(factors):
    signs = treatments(factors)
    terms = analyse(signs, np.arange(len(signs)) ** 1.5).terms["term"]
    assert list(terms[:factors]) == list("ABCDEFGH"[:factors])


def test_an_unbalanced_file_is_refused(tmp_path):
    lines = (SAMPLES / "thesis-factorial.csv").read_text().splitlines()
    (tmp_path / "r.csv").write_text("\n".join(lines[:-1]))
    with pytest.raises(InputError, match=r"r\.csv: the design is not balanced"):
        read_factorial(tmp_path / "r.csv")


def test_own_factors_for_any_method(tmp_path):
    factors = {"local_search": (False, True), "ants": (2, 4)}
    experiment = factorial_experiment(
        "uniform-5x30", "aco-ils", factors, replicates=2, iterations=20
    )
    assert experiment.recommended["local_search"] is True and len(experiment.responses) == 8
    experiment.save(tmp_path)
    assert read_factorial(tmp_path / "responses.csv").effects.equals(experiment.effects)
    assert sorted(path.name for path in tmp_path.glob("*.png")) == [
        "main-effects.png",
        "pareto.png",
    ]


def test_the_ablation_against_single_runs():
    row = ablation_experiment("uniform-5x30", replicates=2).iloc[0]
    plain, hybrid = (
        np.mean([solve("uniform-5x30", m, seed=s).cost for s in (0, 1)])
        for m in ("aco", "aco-ils-classic")
    )
    assert row["gain"] == pytest.approx(100 * (plain - hybrid) / plain)
    assert row["aco_gap"] == pytest.approx(100 * (plain / COSTS["uniform-5x30"] - 1))


@pytest.mark.slow
def test_the_comparison_with_published_costs(public, cli):
    reply = cli(
        "experiment", "published", public / "prins" / "coord20-5-1b.dat", "--time-share", 0.01
    )
    rows = [line.split()[:5] for line in reply.out.splitlines() if line.startswith("prins")]
    assert rows == [["prins", "aco-ils", "0.1", "1", "3"], ["prins", "aco-ils", "0.3", "1", "2"]]
