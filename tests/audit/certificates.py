"""The tier of certificates: none may give a bound above the truth, and a proof's must reach it."""

import contextlib
import itertools
import random
import tempfile
from pathlib import Path

from audit import listing, middle, small
from audit.trials import Trial, cramped
from lrpbench.benchmark import check_certificate, solve
from lrpbench.instances import Customer, Depot, InputError, Instance, Vehicle


def plain_middle(seed):
    """A middle instance, less the rules that certificates do not cover."""
    whole = middle.middle_instance(15 * seed)  # such seeds have no windows and no types
    depots = [Depot(d.id, d.capacity, d.opening_cost, d.x, d.y) for d in whole.depots]
    customers = [Customer(c.id, c.demand, c.x, c.y) for c in whole.customers]
    vehicle = whole.vehicle and Vehicle(whole.vehicle.capacity, whole.vehicle.fixed_cost)
    return Instance(whole.name, depots, customers, whole.distance, vehicle, whole.matrix)


def with_truth(seed):
    """Also a start that is just above the optimum, which a wrong search will not improve."""
    if seed % 2:
        return (instance := small.hostile_instance(seed)), solve(instance, "dp").cost, None
    for instance in map(plain_middle, itertools.count(seed // 2, 10**7)):
        with contextlib.suppress(listing.UndecidedError):
            truth, routes = listing.optimum(instance)
            return instance, truth, truth and middle.slightly_worse(instance, routes, truth)


def certified_run(instance, circumstances, **options):
    """The search's result, and the checker's verdict unless it refuses."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.zip"
        with circumstances:
            cold = {"warm_start": False}
            result = solve(instance, "branch-price", settings=cold, certificate=path, **options)
        try:
            return result, check_certificate(instance, path)
        except InputError:  # there is none, or a faulty search has left out a subtree
            return result, None


def runs(seed, time_limit=None):
    instance, truth, near = with_truth(seed)
    hard = random.Random(seed).choice(
        [
            ("cramped", cramped(seed)),
            ("capped", middle._capped(seed)),
            ("few-routes", middle._few_routes()),
        ]
    )
    for name, circumstances in (("usual", contextlib.nullcontext()), hard):
        yield (
            name,
            truth,
            *certified_run(instance, circumstances, start=near, time_limit=time_limit),
        )


def trials(seed, methods=(), time_limit=None):
    found = []
    for name, truth, result, verdict in runs(seed, time_limit):
        trial = Trial.of(seed, f"branch-price/{name}", result, truth)
        if fault := too_high(verdict, truth):
            trial = trial._replace(fault=fault)
        elif result.status == "optimal" and not (verdict and verdict.optimal):
            short = f"optimal at {result.cost!r}, but only {verdict and verdict.bound} is certified"
            trial = trial._replace(proof=False, message=short)
        found.append(trial)
    return found


def too_high(verdict, truth):
    above = verdict and truth is not None and verdict.bound > truth * (1 + 1e-12)
    return f"certified bound {verdict.bound!r} above the optimum {truth!r}" if above else ""
