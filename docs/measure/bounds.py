"""Proves public instances, and puts the results into the tables that ship.

A proof of under five minutes is made a second time, with the sites in another order and so from
another start. A row is replaced only by a better one. Several of these may run at once.
"""

import argparse
import csv
import math
import random
import subprocess
from dataclasses import replace
from pathlib import Path
from typing import Any

from filelock import FileLock

from lrpbench.benchmark import solve
from lrpbench.instances import Instance, Result, TooLargeError, known_cost, load_instances
from lrpbench.instances.catalog.known_costs import DATA, public_records, rounding_of
from lrpbench.instances.formats.files import write_file
from lrpbench.instances.formats.tables.cells import csv_text
from lrpbench.runtime.checkpoint_file import open_checkpoint

SECOND_PROOF_SECONDS = 300
Line = dict[str, str]


def prove(instance: Instance, seconds: float, work: Path, tables: Path, **options: Any) -> str:
    checkpoint = None if instance.plants else work / f"{instance.name}.checkpoint"
    before = open_checkpoint(checkpoint, instance).seconds if checkpoint else 0.0
    if before >= seconds:
        return f"it has had {before:.0f} s"
    result = solve(instance, "exact", time_limit=seconds - before, checkpoint=checkpoint, **options)
    result, second = replace(result, seconds=before + result.seconds), None
    if result.bound is None:
        return f"{result.status}: {result.message}"
    require_no_contradiction(instance, result)
    if result.status == "optimal" and result.seconds < SECOND_PROOF_SECONDS:
        second = second_proof(instance, result)
    with FileLock(work / ".lock"):
        record(instance, result, second, tables)
    again = f", again in {second:.1f} s" if second else ""
    took = f"{result.seconds:.1f} s{again} ({result.message})"
    return f"{result.status} {result.cost}, bound {result.bound}, {took}"


def require_no_contradiction(instance: Instance, result: Result) -> None:
    known = known_cost(instance)
    if known and (result.bound or 0) > known.cost + rounding_of(known.cost):
        raise SystemExit(f"{instance.name}: the bound {result.bound} is above {known.cost}")


def second_proof(instance: Instance, first: Result) -> float:
    draw = random.Random(0)
    m, n = len(instance.depots), len(instance.customers)
    places = [*draw.sample(range(m), m), *draw.sample(range(m, m + n), n)]
    sites = [instance.sites[place] for place in places]
    shuffled = instance.with_sites(places, depots=sites[:m], customers=sites[m:])
    second = solve(shuffled, "exact", seed=1)
    if second.status != "optimal" or not math.isclose(second.cost, first.cost, rel_tol=1e-6):
        raise SystemExit(f"{instance.name}: {first.cost} is not proven again: {second}")
    return second.seconds


def record(instance: Instance, result: Result, second: float | None, tables: Path) -> None:
    assert result.bound is not None and result.solution
    bounds, proven = read(tables / "bounds.csv"), result.status == "optimal"
    bound = result.bound if proven else math.floor(100 * result.bound) / 100
    old = next((row for row in bounds if row["fingerprint"] == instance.fingerprint), {})
    if not proven and float(old.get("bound", 0)) >= bound:
        return
    public = public_records()[instance.fingerprint]  # a few files hold the same instance
    row = {
        "set": public["set"],
        "instance": public["instance"],
        "proven": "yes" if proven else "no",
        "bound": f"{bound:.15g}",
        "seconds": f"{result.seconds:.1f}",
        "second_proof_seconds": f"{second:.1f}" if second else "",
        "commit": commit(),
        "fingerprint": instance.fingerprint,
    } | {key: old.get(key, "") for key in ("certified", "certifying_seconds", "checking_seconds")}
    if proven:
        routes = [(route.depot, " ".join(route.customers)) for route in result.solution.routes]
        routes += [(route.plant, " ".join(route.depots)) for route in result.supply_routes]
        lines = [{"instance": public["instance"], "depot": d, "customers": c} for d, c in routes]
        put(tables / "optimal-routes.csv", lines)
    put(tables / "bounds.csv", [row])


def read(path: Path) -> list[Line]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def put(path: Path, lines: list[Line]) -> None:
    """They take the place of that instance's, in the order of the best-known costs."""
    order = {row["instance"]: k for k, row in enumerate(public_records().values())}
    rows = [row for row in read(path) if row["instance"] != lines[0]["instance"]] + lines
    rows.sort(key=lambda row: order[row["instance"]])
    write_file(path, csv_text([list(lines[0]), *(list(row.values()) for row in rows)]))


def commit() -> str:
    command = ["git", "-C", str(Path(__file__).parent), "log", "-1", "--format=%h"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", help="fetched sets and instances")
    parser.add_argument("--time-limit", type=float, default=600, help="with the earlier runs")
    parser.add_argument("--checkpoints", type=Path, default=Path("checkpoints"))
    parser.add_argument("--tables", type=Path, default=DATA, help="the folder of the two tables")
    parser.add_argument("--scheduler", help="of a Dask cluster")
    parser.add_argument("--memory", type=int, help="in MB; a long proof fills the default")
    options = parser.parse_args()
    settings = {"memory": options.memory} if options.memory else {}
    options.checkpoints.mkdir(parents=True, exist_ok=True)
    for one in load_instances(options.sources):
        try:
            places = options.checkpoints, options.tables
            said = prove(
                one, options.time_limit, *places, scheduler=options.scheduler, settings=settings
            )
        except TooLargeError as reason:
            said = str(reason)
        print(f"{one.name}: {said}", flush=True)
