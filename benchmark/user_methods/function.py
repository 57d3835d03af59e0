"""A user's Python function as a method."""

import contextlib
import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance
from ...instances.errors import brief
from ...instances.user_code import described, is_lrpbench
from ...runtime.run import Outcome, Run, SolverError
from ..interrupts import first_ctrl_c_calls
from ..methods import Method, Settings, Sources
from ..seeding import seeded
from .answers import Answers, Ending
from .apart import Call, Report, call_apart
from .offers import RUN_OPTIONS, cost_matrix, storable
from .sources import contents, function_files, pickled, relative_names
from .statements import Statement, statement_of

_ON_REQUEST = (
    "cost_matrix",
    "on_improvement",
    "on_bound",
)  # `**options` alone does not ask for these


class Function(Method):
    """Called with the instance, and with each limit and setting that it has a parameter for."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self.name, self.function = name, function
        try:
            parameters = list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):
            raise InputError(f"method {brief(name)} is not a Python function") from None
        self._names = [parameter.name for parameter in parameters[1:]]
        self._takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
        self.takes_seed = self.accepts("seed")

    @property
    def module_name(self) -> str:
        return str(getattr(getattr(self.function, "func", self.function), "__module__", ""))

    def accepts(self, parameter: str) -> bool:
        return self._takes_any or parameter in self._names

    def settings(self, given: Settings) -> dict[str, Any]:
        for name in given:
            if not self.accepts(name):
                allowed = ", ".join(parameter.name for parameter in self.parameters()) or "none"
                raise InputError(f"unknown parameter {brief(name)}; allowed: {allowed}")
        return storable(given)

    def files(self) -> list[Path]:
        return function_files(self.function, self._pickled())

    def version(self) -> str:
        """Of its sources, and of what a closure or a notebook's function holds."""
        digest = hashlib.sha256(self._pickled())
        for source in self.files():
            digest.update(source.read_bytes())
        return digest.hexdigest()[:12]

    def sources(self) -> Sources:
        function = getattr(self.function, "func", self.function)
        own = [file for file in self.files() if not is_lrpbench(file)]
        files, module = contents(relative_names(own)), self.module_name
        file = getattr(sys.modules.get(module), "__file__", None)
        if file is None:  # as in a notebook
            with contextlib.suppress(OSError, TypeError):
                files["notebook.py"], module = inspect.getsource(function).encode(), "notebook"
        elif module == "__main__":
            module = Path(file).stem
        target = f"{module}:{getattr(function, '__qualname__', self.name)}"
        return Sources(self.name if ":" in self.name else target, files)

    def parameters(self) -> list[inspect.Parameter]:
        """Those that settings fill."""
        _, *own = inspect.signature(self.function).parameters.values()
        given = *RUN_OPTIONS, *_ON_REQUEST, "start"
        return [p for p in own if p.name not in given and p.kind is not p.VAR_POSITIONAL]

    def run(self, instance: Instance, settings: Settings, run: Run) -> Outcome:
        answers, call = (
            Answers(instance, run, self.judge),
            partial(self._call, instance, settings, run),
        )
        with answers.named_in_errors():
            ending = (call_apart if self.apart else _call_here)(call, answers, run)
        with first_ctrl_c_calls(run.interrupt.set):  # checking its reports can take a while
            outcome = answers.outcome(ending, "method")
        if run.interrupt.is_set() and outcome.solution is None:
            raise KeyboardInterrupt
        return outcome

    def _call(self, instance: Instance, settings: Settings, run: Run, report: Report) -> Statement:
        given = self._run_options(run)
        if "cost_matrix" in self._names:
            given["cost_matrix"] = cost_matrix(instance)
        if "on_improvement" in self._names:
            given["on_improvement"] = lambda found: report(statement_of(found, "reported"))
        if "on_bound" in self._names:
            given["on_bound"] = lambda bound, **figures: report(
                statement_of({"bound": bound, "figures": figures}, "reported")
            )
        try:
            with seeded(run.seed) as has_drawn:
                answer = self.function(instance, **(given | dict(settings)))
                seedless = not (self.takes_seed or has_drawn())
        except (Exception, SystemExit) as error:  # whatever the user's code raises
            raise SolverError(described(error)) from None
        return statement_of(answer, "returned")._replace(seedless=seedless)

    def _run_options(self, run: Run) -> dict[str, Any]:
        offered = {name: getattr(run, name) for name in RUN_OPTIONS if self.accepts(name)}
        offered |= {"start": run.start} if run.start and self.accepts("start") else {}
        parameters = inspect.signature(self.function).parameters.values()
        required = {p.name for p in parameters if p.default is p.empty}
        # An unset limit leaves the function's own default in force.
        return {k: value for k, value in offered.items() if value is not None or k in required}

    def _pickled(self) -> bytes:
        return pickled(self.function, f"method {brief(self.name)}")


def _call_here(call: Call, answers: Answers, run: Run) -> Ending:
    try:
        answer = call(lambda statement: answers.add(run.elapsed, statement))
    except KeyboardInterrupt:
        run.interrupt.set()
        return Ending(run.elapsed, stopped=True)
    return Ending(run.elapsed, answer)
