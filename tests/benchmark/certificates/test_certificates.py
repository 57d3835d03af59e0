"""Certificates as users make, change, check and archive them."""

import io
import json
import random
import subprocess
import sys
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit import certificates as audited
from audit.trials import cramped, stopped_after
from lrpbench.benchmark import check_certificate, solve
from lrpbench.benchmark.certificates import checker
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Vehicle,
    VehicleType,
    generate,
    known_cost,
    load_instance,
    write_instance,
)
from lrpbench.instances.catalog.known_costs import bound_records
from support import ROOT, SAMPLES

SHIPPED = ROOT / "docs" / "certificates"
COLD = {"settings": {"warm_start": False}}


@pytest.mark.parametrize("seed", [*range(1, 40, 2), 4, 6, 8])
def test_a_proof_is_certified_and_no_bound_passes_the_truth(seed):
    assert [
        t for t in audited.trials(seed) if t.fault or not (t.proof or "capped" in t.method)
    ] == []


@cache
def honest(seed):
    """An instance that dp solves at once, and a certificate with cuts, fixes and branches."""
    instance = generate(3, 9, seed=seed, vehicle=Vehicle(2200, 300))
    with TemporaryDirectory() as folder, cramped(seed):
        solve(instance, "branch-price", certificate=(path := Path(folder) / "c.zip"), **COLD)
        return instance, path.read_bytes()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        steps = list(map(json.loads, archive.read(checker.STEPS).splitlines()))
        return json.loads(archive.read(checker.HEADER)), steps


def zipped(header, steps):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(checker.HEADER, json.dumps(header))
        archive.writestr(checker.STEPS, "".join(json.dumps(step) + "\n" for step in steps))
    return data


def test_the_honest_ones_have_every_kind_of_step():
    steps = [step for seed in range(8) for step in parts_of(honest(seed)[1])[1]]
    families = {row["family"] for step in steps for row in step.get("rows", ())}
    assert {step["step"] for step in steps} == {"branch", "fix", "leaf"}
    assert {"link", "capacity", "cover", "branch", "knapsack"} <= families


def tampered(value, draw):
    """Any number may change, and any list lose or gain an entry."""
    if isinstance(value, dict):
        return {key: tampered(own, draw) for key, own in value.items()}
    if isinstance(value, list):
        return [
            tampered(own, draw)
            for own in value
            if not (isinstance(own, dict) and draw.random() < 0.05)
        ]
    if isinstance(value, float):
        return value * draw.choice([1, 1, 1, 1.001, 1.02, 0.98, 2])
    return draw.choice([0, 1, 2]) if isinstance(value, int) and draw.random() < 0.02 else value


@given(st.integers(0, 7), st.integers(0, 2**32))
def test_no_change_to_a_certificate_passes_the_optimum(which, seed):
    (instance, data), draw = honest(which), random.Random(seed)
    header, steps = parts_of(data)
    steps = [tampered(step, draw) if draw.random() < 0.5 else step for step in steps]
    if draw.random() < 0.3:
        leaves = [k for k, step in enumerate(steps) if step["step"] == "leaf"]
        steps[draw.choice(leaves)] = steps[draw.choice(leaves)]
    try:
        found = check_certificate(
            instance, zipped(header | {"goal": header["goal"] * draw.choice([1, 1.01, 9])}, steps)
        )
    except InputError as refusal:
        assert "line" in str(refusal) or "not above it" in str(refusal)
    else:
        assert found.bound <= solve(instance, "dp").cost


@given(st.integers(0, 7), st.integers(0, 2**32))
def test_against_other_data_it_gives_a_bound_of_those(which, seed):
    (instance, data), draw = honest(which), random.Random(seed)

    def near(value):
        return value * draw.choice([1, 1, 1, 1, 0.9, 1.1])

    customers = [replace(c, x=near(c.x), demand=round(near(c.demand))) for c in instance.customers]
    depots = [
        replace(d, capacity=near(d.capacity), opening_cost=near(d.opening_cost))
        for d in instance.depots
    ]
    vehicle = draw.choice([None, *[Vehicle(near(2200), near(300))] * 4])
    other = replace(instance, depots=depots, customers=customers, vehicle=vehicle)
    assert check_certificate(other, io.BytesIO(data)).bound <= (solve(other, "dp").cost or 1e300)


def test_a_solution_that_is_dearer_is_not_called_optimal():
    instance, data = honest(0)
    header, steps = parts_of(data)
    depot, stops = max(header["routes"], key=lambda route: len(route[1]))
    header["routes"].append([depot, [stops.pop()]])
    found = check_certificate(instance, zipped(header | {"goal": 2 * header["goal"]}, steps))
    assert found.ok and not found.optimal and found.bound < found.verdict.cost


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda header, steps: steps.pop(), "ends before its tree does"),
        (lambda header, steps: steps.append(steps[-1]), "after the last leaf"),
        (lambda header, steps: steps[-1].update(rooms=[-1, 0, 0]), "negative"),
        (lambda header, steps: steps[-1].update(visits=[float("nan")] * 9), "missing or too large"),
        (lambda header, steps: steps[-1].update(neighbours=[[-1]] * 9), "out of its range"),
        (lambda header, steps: steps[-1].pop("rows"), "'rows' is missing"),
        (lambda header, steps: steps[-1].update(rows=[{"family": "x"}]), "family is not known"),
        (lambda header, steps: header["customers"].reverse(), "other sites"),
        (lambda header, steps: header.update(format="lrpbench-certificate/9"), "its format is not"),
        (lambda header, steps: header.update(name="x" * 2**24), "too large"),
    ],
)
def test_damage_is_named_before_any_step_is_checked(change, words):
    instance, data = honest(0)
    change(*(parts := parts_of(data)))
    with pytest.raises(InputError, match=words):
        check_certificate(instance, zipped(*parts), on_progress=lambda *_: pytest.fail("too late"))


def test_the_commands(cli):
    made = cli("solve", "fleet-3x12", "--method", "exact", "--certificate", "c.zip")
    reply = cli("check", "fleet-3x12", "c.zip")
    assert (made.status, reply.status) == (0, 0) and reply.out.startswith(
        "OK: optimal, cost 942.49"
    )
    record = json.loads(cli("check", "fleet-3x12", "c.zip", "--json").out)
    assert record["optimal"] and record["bound"] == pytest.approx(record["cost"], rel=1e-6)
    tighter = cli("check", "fleet-3x12", "c.zip", "--vehicle-capacity", 1)
    assert tighter.status == 1 and "FAILED" in tighter.out
    Path("cut.zip").write_bytes(Path("c.zip").read_bytes()[:-40])
    assert "cut.zip: it is no certificate" in cli("check", "fleet-3x12", "cut.zip").err
    assert "gone.zip: " in cli("check", "fleet-3x12", "gone.zip").err


def test_a_solutions_verdict_as_json(cli):
    cli("solve", "fleet-3x12", "--method", "dp", "--out", "s.json")
    record = json.loads(cli("check", "fleet-3x12", "s.json", "--json", "--max-vehicles", 1).out)
    assert not record["ok"] and "max_vehicles" in record["violations"][0] and "bound" not in record


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        (["narrow-3x10", "--method", "exact"], "do not cover time windows"),
        (["fleet-3x12", "--method", "exact", "--max-depots", 2], "do not cover depot counts"),
        (["fleet-3x12", "--method", "dp"], "only branch-price and exact write a certificate"),
    ],
)
def test_what_is_not_covered_is_refused_by_name(words, fault, cli):
    reply = cli("solve", *words, "--certificate", "c.zip")
    assert reply.status == 2 and fault in reply.err and not Path("c.zip").exists()


def test_customers_without_any_demand_still_need_the_cheapest_depot(tmp_path):
    depots = [Depot("far", 0, 7, 0, 4), Depot("near", 0, 5, 3, 0), Depot("dear", 1, 50, 0, 0)]
    instance = Instance("empty", depots, [Customer("C", 0, 0, 0)], vehicle=Vehicle(1))
    solve(instance, "branch-price", certificate=tmp_path / "c.zip")
    verdict = check_certificate(instance, tmp_path / "c.zip")
    assert (verdict.optimal, verdict.bound) == (True, 5 + 2 * 3)


def test_a_lone_vehicle_type_is_covered(tmp_path):
    typed = replace(honest(0)[0], vehicle=None, vehicle_types=[VehicleType("van", 2200, 300, 1.5)])
    result = solve(typed, "exact", certificate=tmp_path / "c.zip")
    found = check_certificate(typed, tmp_path / "c.zip")
    assert found.optimal and found.verdict.cost == result.cost


def test_a_proof_in_pieces_certifies_each_bound_and_then_the_optimum(tmp_path):
    instance, bounds = audited.plain_middle(4), []
    files = {"certificate": tmp_path / "c.zip", "checkpoint": tmp_path / "p"}
    for looks in (1, *[150] * 4, 10**9):
        with stopped_after(looks):
            result = solve(instance, "branch-price", **files, **COLD)
        bounds.append((found := check_certificate(instance, files["certificate"])).bound)
        assert looks == 1 or found.bound == pytest.approx(result.bound, rel=1e-4)
    assert bounds == sorted(bounds) and len(set(bounds)) > 2 and found.optimal
    with pytest.raises(InputError, match="was begun with a certificate"):
        solve(instance, "branch-price", checkpoint=files["checkpoint"])


@pytest.mark.parametrize("name", ["m1n1r1ap_1", "m2n1r1ag_6"])
def test_shipped_certificates_prove_the_shipped_optima(name):
    found = check_certificate(name, SHIPPED / f"{name}.zip")
    assert found.optimal and found.verdict.cost == pytest.approx(
        known_cost(load_instance(name)).cost
    )


@pytest.mark.parametrize("name", ["coord20-5-1", "coord50-5-1", "coord50-5-2bBIS"])
def test_so_do_those_of_public_instances(name, public):
    instance = load_instance(public / "prins" / f"{name}.dat")
    row = bound_records()[instance.fingerprint]
    assert check_certificate(instance, SHIPPED / f"{name}.zip").bound == float(row["certified"])
    assert row["certified"] == row["bound"]


def test_no_row_is_certified_above_its_bound_and_the_files_stay_small():
    rows = [row for row in bound_records().values() if row["certified"]]
    assert rows and all(float(row["certified"]) <= float(row["bound"]) for row in rows)
    assert sum(path.stat().st_size for path in SHIPPED.iterdir()) <= 10**7


def test_an_archive_holds_certificates_and_verify_checks_them(cli):
    cli("bench", "fleet-3x12", "--methods", "dp", "--out", "runs")
    cli("solve", "fleet-3x12", "--method", "exact", "--certificate", "c.zip")
    header, steps = parts_of(Path("c.zip").read_bytes())
    Path("bad.zip").write_bytes(zipped(header | {"routes": header["routes"][1:]}, steps).getvalue())
    Path("other.zip").write_bytes(honest(0)[1])
    for name, status, words in (
        ("c", 0, "certified fleet-3x12: the optimum is 942.4"),
        ("bad", 1, "its solution fails"),
    ):
        assert cli("archive", "runs", "--out", "a.zip", "--certificate", f"{name}.zip").status == 0
        assert (reply := cli("verify", "a.zip")).status == status and words in reply.out
    assert (
        "on 0 instances"
        in cli("archive", "runs", "--out", "a.zip", "--certificate", "other.zip").err
    )


@pytest.mark.slow
def test_the_frozen_sample_is_checked_by_the_file_alone(tmp_path):
    (tmp_path / "alone.py").write_bytes(Path(checker.__file__).read_bytes())
    write_instance(load_instance("fleet-3x12"), tmp_path / "i.json")
    hidden = "import runpy, sys; sys.modules['lrpbench'] = None; "
    hidden += "runpy.run_path('alone.py', run_name='__main__')"
    words = [sys.executable, "-c", hidden, "i.json", SAMPLES / "certificate-1.zip"]
    found = json.loads(subprocess.check_output(words, cwd=tmp_path))
    assert found["optimal"] and found["cost"] == pytest.approx(942.48873)


@pytest.mark.slow
def test_a_search_that_drops_too_many_arcs_does_not_fool_the_checker():
    code = "from audit.faults import *; "
    code += "print(*against_the_checker('fixing at half the gap', range(0, 12, 2)))"
    lies, fooled = subprocess.check_output(
        [sys.executable, "-c", code], cwd=ROOT / "tests", text=True
    ).split()
    assert int(lies) > 0 and fooled == "[]"
