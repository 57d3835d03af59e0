"""The machine and the software that a run is made on."""

import contextlib
import json
import os
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

_PACKAGES = "lrpbench numpy numba scipy pulp cbcbox highspy pyscipopt pyvrp gurobipy cplex"


@cache
def environment(solver: str | None = None) -> str:
    """As JSON. A solver that is a library has that library's version."""
    import psutil

    versions = {"python": platform.python_version()}
    for package in _PACKAGES.split():
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    if solver == "cbc":
        from ...models.solvers.adapter import cbc_version

        versions["cbc"] = cbc_version()
    memory = round(psutil.virtual_memory().total / 2**30)
    machine = f"{_processor()}, {os.cpu_count()} cores, {memory} GB, {platform.system()}"
    return json.dumps({"machine": machine, "host": platform.node(), "versions": versions})


def _processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
