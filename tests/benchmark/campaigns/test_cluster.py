import importlib
import itertools
import json
import os
import pickle
import random
import signal
import sys
from dataclasses import replace
from unittest.mock import Mock

import pytest

from lrpbench.benchmark import Campaign, check_certificate, run_campaign, scenarios, solve
from lrpbench.benchmark.campaigns.campaign import setups_of, tasks_of
from lrpbench.benchmark.campaigns.cluster import _outcome
from lrpbench.benchmark.dask_cluster import NodeCluster
from lrpbench.instances import known_cost, load_instance
from support import single_depot

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    import dask

    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **local) as it,
    ):
        yield it


@pytest.mark.slow
def test_one_job_two_jobs_and_a_cluster_that_loses_a_worker_agree(cluster, tmp_path, monkeypatch):
    (tmp_path / "its_helper.py").write_text("def nothing(): return None")
    (tmp_path / "only_here.py").write_text(
        "import its_helper\ndef solve(instance): return its_helper.nothing()"
    )
    sys.path.append(str(tmp_path))
    methods = ["aco-ils", "aco", "only_here:solve"]
    campaign = Campaign(["uniform-5x30", "fleet-3x12"], methods, seeds=5, iterations=20)
    costs = [list(run_campaign(campaign, jobs=jobs)["cost"].fillna(-1)) for jobs in (1, 2)]
    sys.path.remove(str(tmp_path))
    victim, sent, submit = cluster.workers[0].pid, [], distributed.Client.submit

    def kill_midway(done, *_):
        if done == 8:
            os.kill(victim, signal.SIGKILL)

    def watched(client, function, *parts, **options):
        sent.extend(part for part in parts if isinstance(part, bytes) and b"Customer" in part)
        return submit(client, function, *parts, **options)

    monkeypatch.setattr(distributed.Client, "submit", watched)
    results = run_campaign(campaign, scheduler=cluster.scheduler_address, progress=kill_midway)
    assert "error" not in set(results["status"])
    assert costs[0] == costs[1] == list(results["cost"].fillna(-1))
    assert [pickle.loads(part).name for part in sent] == ["uniform-5x30", "fleet-3x12"]


@pytest.mark.slow
def test_a_problem_travels_to_the_workers_and_each_instance_has_its_own_time(cluster, tmp_path):
    (tmp_path / "its_rate.py").write_text("RATE = 2")
    (tmp_path / "doubled.py").write_text(
        "import its_rate\ndef evaluate(_, __, verdict): return its_rate.RATE * verdict.cost"
    )
    sys.path.append(str(tmp_path))
    problem = importlib.import_module("doubled")
    sys.path.remove(str(tmp_path))

    def drawing(instance, time_limit):
        routes = solve(instance, "dp").routes
        return {"routes": routes, "given": time_limit, "drawn": random.random()}

    campaign = Campaign([single_depot(), "tiny-3x5"], [drawing], seeds=2, time_per_customer=20)
    results = run_campaign(replace(campaign, problem=problem), scheduler=cluster.scheduler_address)
    assert results["cost"].tolist() == pytest.approx([32, 32, 615.5, 615.5], abs=0.01)
    assert [json.loads(text)["given"] for text in results["figures"]] == [40, 40, 100, 100]


@pytest.mark.slow
def test_a_run_whose_own_process_is_killed_from_outside_is_made_again(tmp_path):
    def unlucky(instance):
        if not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getppid(), signal.SIGKILL)
            signal.pause()

    assert run_campaign(Campaign(single_depot(), unlucky))["status"][0] == "no-solution"


@pytest.mark.parametrize("name", ["KilledWorker", "NoWorkerError", "NoValidWorkerError"])
def test_a_fault_of_the_cluster_is_not_stored_as_the_methods(name):
    def failing(kind):
        return Mock(result=Mock(side_effect=kind.__new__(kind)))

    (task,) = tasks_of([single_depot()], setups_of(Campaign([], "dp")))
    assert _outcome(failing(getattr(distributed.scheduler, name)), task) is None
    assert _outcome(failing(ModuleNotFoundError), task).result.status == "error"


@pytest.mark.slow
def test_a_study_on_a_cluster_has_each_scenarios_own_options_and_start(cluster, tmp_path):
    own = '[[scenarios]]\nname = "hasty"\niterations = 1\nmax_depots = 4\n'
    (tmp_path / "more.toml").write_text(own)
    asked = {"file": tmp_path / "more.toml", "without_each": True, "iterations": 30}
    here = scenarios("uniform-5x30", jobs=1, **asked)
    there = scenarios("uniform-5x30", scheduler=cluster.scheduler_address, **asked)
    assert [s.result.solution for s in here.scenarios] == [
        s.result.solution for s in there.scenarios
    ]


@pytest.mark.slow
def test_a_proof_that_loses_a_worker_is_still_certified(cluster, tmp_path, monkeypatch):
    instance, calls, call = load_instance("uniform-5x30"), itertools.count(), NodeCluster.call

    def killing(self, *arguments):
        if next(calls) == 2:
            os.kill(cluster.workers[0].pid, signal.SIGKILL)
        return call(self, *arguments)

    monkeypatch.setattr(NodeCluster, "call", killing)
    files = {"certificate": tmp_path / "c.zip", "checkpoint": tmp_path / "p"}
    cold = {"settings": {"warm_start": False}}
    result = solve(instance, "exact", scheduler=cluster.scheduler_address, **files, **cold)
    assert next(calls) > 3 and result.status == "optimal"
    assert result.cost == pytest.approx(known_cost(instance).cost)
    assert check_certificate(instance, files["certificate"]).optimal
