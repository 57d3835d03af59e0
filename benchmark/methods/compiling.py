"""Compiles a method's kernels before its clock starts, by letting it solve a toy."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import ModuleType
from typing import Any

from ...instances import Customer, Depot, Instance, Limits, Vehicle
from ...instances.problem_data.data import ProblemData
from ...instances.runtime.parameters import Parameters
from ...instances.runtime.run import Run

_ONE_THREAD = threading.Lock()


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Importing and compiling make millions of objects, which Python would search too often."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@cache
def compile_kernels(
    module: ModuleType, parameters: Parameters, limited: bool, timed: bool, mixed: bool
) -> None:
    """A module whose search of a toy would not reach every kernel has a function that does."""
    from ...instances.kernels.compiled import compiling_alone

    own: dict[str, Any] = {"latest": 99 if timed else None, "handling_cost": float(mixed)}
    depots = [Depot(f"D{j}", 9, 5, 9 * j, 0, **own) for j in range(3)]
    customers = [Customer(str(i), 1 + i % 3, i * i % 7, 20 + i) for i in range(6)]
    limits = Limits(max_route_length=99, max_vehicles=5) if limited else Limits()
    data = ProblemData.of(Instance("toy", depots, customers, vehicle=Vehicle(5, 1), limits=limits))
    with _ONE_THREAD, compiling_alone(module.__name__):
        if hasattr(module, "reach_every_kernel"):
            module.reach_every_kernel(data)
        else:
            module.solve(data, parameters, Run(iterations=2))
