"""Compiles a method's kernels before its clock starts, by letting it solve a toy.

The first time, a second process works through the same steps from the other end.
"""

import gc
import importlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from types import ModuleType
from typing import NamedTuple

from ...instances import Customer, Depot, Instance, Limits, Vehicle
from ...runtime.problem_data.data import ProblemData

_ONE_THREAD = threading.Lock()


class Step(NamedTuple):
    """A module's function that reaches some kernels, and the rules that its toy needs."""

    module: str
    function: str
    rich: bool
    timed: bool

    @property
    def name(self) -> str:
        return "-".join(map(str, self))

    def __call__(self) -> None:
        from ...runtime.kernels.compiled import compiled_mark, compiling_alone

        reach: Callable[[ProblemData], None]
        reach = getattr(importlib.import_module(self.module), self.function)
        with compiling_alone(self.name):
            reach(self._toy())
            if mark := compiled_mark(self.module, self.name):
                with suppress(OSError):  # it only saves a later run some looking
                    mark.parent.mkdir(exist_ok=True)
                    mark.touch()

    @property
    def is_due(self) -> bool:
        """Never without a cache, through which alone one process can help another."""
        from ...runtime.kernels.compiled import compiled_mark

        mark = compiled_mark(self.module, self.name)
        return mark is not None and not mark.exists()

    def _toy(self) -> ProblemData:
        depots = [
            Depot(f"D{j}", 9, 5, 9 * j, 0, latest=99 if self.timed else None) for j in range(3)
        ]
        customers = [Customer(str(i), 1 + i % 3, i * i % 7, 20 + i) for i in range(6)]
        limits = Limits(99, 99, max_vehicles=5) if self.rich else Limits()
        toy = Instance("toy", depots, customers, vehicle=Vehicle(5, 1), limits=limits)
        return ProblemData.of(toy)


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Importing and compiling make millions of objects, which Python would search too often."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def steps_of(module: ModuleType, rich: bool, timed: bool) -> list[Step]:
    """The last reaches every kernel. Those before it only share out the work."""
    functions = *getattr(module, "KERNEL_GROUPS", ()), module.reach_every_kernel
    return [Step(own.__module__, own.__name__, rich, timed) for own in functions]


@cache
def compile_kernels(*methods: tuple[Step, ...]) -> None:
    with _ONE_THREAD:
        due = [s for steps in methods for s in steps[:-1] or steps if steps[-1].is_due and s.is_due]
        with _helped(due[:0:-1]):
            for step in due:
                if step.is_due:
                    step()
        for steps in methods:
            steps[-1]()


@contextmanager
def _helped(steps: Sequence[Step]) -> Iterator[None]:
    """Whatever becomes of the helper, this process then compiles what is missing."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    usable = (cores or 1) > 1 and sys.executable and not getattr(sys, "frozen", False)
    program, quiet = f"import {__name__} as c; c.help_out()", subprocess.DEVNULL
    with ExitStack() as stack:
        if steps and usable:
            with suppress(OSError):
                command = [sys.executable, "-P", "-c", program, json.dumps(steps)]
                helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
                stack.callback(stack.enter_context(helper).kill)
        yield


def help_out() -> None:
    gc.disable()
    for step in (Step(*fields) for fields in json.loads(sys.argv[1])):
        importlib.import_module(step.module)  # its package tells where its cache is
        if step.is_due:
            step()
