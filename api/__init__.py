"""Exact methods against heuristics for the location-routing problem.

The names for everyday use are here, and are imported on first use. All others are in
`lrpbench.instances` and `lrpbench.benchmark`.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .benchmark import bench, plot_solution, scenarios, solve, write_study
    from .instances import Instance, check, instance_from_frames, load_instance, write_plan

    __version__: str

__all__ = [
    "Instance",
    "__version__",
    "bench",
    "check",
    "instance_from_frames",
    "load_instance",
    "plot_solution",
    "scenarios",
    "solve",
    "write_plan",
    "write_study",
]
_PACKAGES = ("instances", "benchmark")


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("lrpbench")
    if name in _PACKAGES:
        return importlib.import_module(f".{name}", __name__)
    for package in map(__getattr__, _PACKAGES if name in __all__ else ()):
        if name in package.__all__:
            return getattr(package, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_PACKAGES])
