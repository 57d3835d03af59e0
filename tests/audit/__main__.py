"""A standing attack on the proofs. `make audit` runs all of it.

In the folder `tests`, `python -m audit middle 1 --first SEED` repeats one instance.
"""

import argparse
import os
import subprocess
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

from audit import certificates, days, middle, networks, plants, small
from audit.faults import FAULTS
from audit.parts import PARTS

TIERS = {"small": small, "middle": middle, "days": days, "networks": networks}
TIERS |= {"plants": plants, "certificates": certificates}
TIME_LIMIT = 60
LEAST_PROOFS = 0.99  # of the runs
LEAST_REACH = 0.02  # runs that reach a part, for each instance


def audit_tier(tier, seeds, methods, jobs):
    """Whether it is clean."""
    trials, run = [], partial(TIERS[tier].trials, methods=methods, time_limit=TIME_LIMIT)
    with ProcessPoolExecutor(jobs, initializer=_silence_solvers) as pool:
        for trial in (trial for batch in pool.map(run, seeds, chunksize=5) for trial in batch):
            trials.append(trial)
            if trial.fault or not (trial.proof or _was_only_capped(trial)):
                what = f"FAULT: {trial.fault}" if trial.fault else f"no proof, {trial.message}"
                print(f"seed {trial.seed}, {trial.method}: {what}", flush=True)
    watched = tier == "middle" and "branch-price" in methods
    rare = hardly_reached(trials, len(seeds)) if watched else []
    return _enough_proofs(trials) and not rare and not any(trial.fault for trial in trials)


def _was_only_capped(trial):
    return trial.method.endswith("/capped") and not trial.message.startswith("error")


def _enough_proofs(trials):
    for method in dict.fromkeys(trial.method for trial in trials):
        own = [trial for trial in trials if trial.method == method]
        proofs, seconds = sum(t.proof for t in own), sum(t.seconds for t in own)
        print(f"{method:22} {proofs:6} proofs in {len(own):6} runs, {seconds:5.0f} s")
    proofs = [trial.proof for trial in trials if not _was_only_capped(trial)]
    share, faults = sum(proofs) / len(proofs), sum(bool(trial.fault) for trial in trials)
    print(
        f"{faults} false claims in {len(trials)} runs; {share:.3%} of the full runs end in a proof"
    )
    return share >= LEAST_PROOFS


def hardly_reached(trials, instances):
    """A few instances cannot be expected to reach every part."""
    reached = Counter(part for trial in trials for part in trial.parts)
    rare = [part for part in PARTS if reached[part] < int(LEAST_REACH * instances)]
    for part in PARTS:
        print(f"{part:30} {reached[part]:6} runs" + ": HARDLY REACHED" * (part in rare))
    return rare


def audit_faults(jobs, certifying):
    """Whether all are caught, or none fools the checker of certificates."""

    def run(name):
        command = [sys.executable, "-m", "audit.faults", name, *["certifying"] * certifying]
        ended = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
        print(f"{name}: {ended.stdout.strip()}", flush=True)
        return ended.returncode == 0

    with ThreadPoolExecutor(jobs) as threads:
        return all(list(threads.map(run, FAULTS)))


def _silence_solvers():
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=[*TIERS, "faults", "certified-faults"])
    parser.add_argument("instances", type=int, nargs="?", default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    methods = "exact", *small.METHODS
    parser.add_argument("--methods", nargs="+", choices=methods, default=methods)
    options = parser.parse_args()
    if options.part.endswith("faults"):
        return audit_faults(options.jobs, options.part != "faults")
    seeds = range(options.first, options.first + options.instances)
    return audit_tier(options.part, seeds, options.methods, options.jobs)


if __name__ == "__main__":
    sys.exit(not main())
