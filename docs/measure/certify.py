"""Makes and checks certificates, and records what they show in the table of bounds.

The small ones are kept in docs/certificates. Several of these may run at once, and a second call
with a longer limit goes on from the checkpoints.
"""

import argparse
import math
import shutil
import time
from pathlib import Path

from bounds import put, read, require_no_contradiction
from filelock import FileLock

from lrpbench.benchmark import check_certificate, solve
from lrpbench.instances import Instance, load_instances
from lrpbench.instances.catalog.known_costs import DATA
from lrpbench.runtime.checkpoint_file import open_checkpoint

KEPT = Path(__file__).parents[1] / "certificates"
MOST_KEPT_BYTES = 150_000


def certify(instance: Instance, seconds: float, work: Path) -> str:
    path, checkpoint = (work / f"{instance.name}.{end}" for end in ("zip", "checkpoint"))
    before = open_checkpoint(checkpoint, instance).seconds
    limit = max(0.01, seconds - before)
    result = solve(instance, "exact", time_limit=limit, checkpoint=checkpoint, certificate=path)
    require_no_contradiction(instance, result)
    began = time.perf_counter()
    found = check_certificate(instance, path)
    times = before + result.seconds, time.perf_counter() - began
    if found.optimal and path.stat().st_size <= MOST_KEPT_BYTES:
        shutil.copy(path, KEPT)
    with FileLock(work / ".lock"):
        record(instance, found.bound, found.optimal, times)
    said = f"{result.status}, certified {'optimal' if found.optimal else found.bound}"
    return f"{said}, {times[0]:.1f} s, checked in {times[1]:.1f} s, {path.stat().st_size:,} bytes"


def record(instance: Instance, bound: float, optimal: bool, times: tuple[float, float]) -> None:
    """It is never more than the row's own bound, which `bounds.py` raises."""
    for row in read(DATA / "bounds.csv"):
        if row["fingerprint"] == instance.fingerprint:
            whole = float(row["bound"])
            certified = whole if optimal else min(whole, math.floor(100 * bound) / 100)
            if certified >= float(row["certified"] or 0):
                row["certified"] = f"{certified:.15g}"
                row["certifying_seconds"], row["checking_seconds"] = (f"{t:.1f}" for t in times)
                put(DATA / "bounds.csv", [row])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", help="shipped or fetched sets and instances")
    parser.add_argument("--time-limit", type=float, default=600, help="with the earlier runs")
    parser.add_argument("--work", type=Path, default=Path("certifying"), help="for all the files")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    # The checker is compiled before any time is taken.
    check_certificate("fleet-3x12", KEPT.parents[1] / "tests" / "samples" / "certificate-1.zip")
    for one in load_instances(options.sources):
        print(f"{one.name}: {certify(one, options.time_limit, options.work)}", flush=True)
