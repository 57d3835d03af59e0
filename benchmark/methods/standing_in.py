"""One of lrpbench's methods under a user's problem, of which it knows nothing."""

from dataclasses import replace
from typing import Any

from ...instances import Instance
from ...runtime.problem_data.counting.infeasibility import InfeasibleError
from ...runtime.run import Outcome, Run
from ..judging import Judge
from .method import Method, Settings
from .network.solving import why_impossible

_NONE = "it solves the standard problem, which has no solution"


class StandIn(Method):
    """It solves the standard problem. Only its routes count, and no cost, bound or proof."""

    def __init__(self, method: Method, judge: Judge) -> None:
        self._method, self.judge, self.name = method, judge, method.name

    def settings(self, given: Settings) -> dict[str, Any]:
        return self._method.settings(given)

    def accepts(self, parameter: str) -> bool:
        return self._method.accepts(parameter)

    def version(self) -> str:
        return self._method.version()

    def run(self, instance: Instance, settings: Settings, run: Run) -> Outcome:
        if reason := why_impossible(instance):
            return Outcome(message=f"{_NONE}: {reason}")
        silent = replace(run, on_improvement=None, on_bound=None, trace=[])
        try:
            found = self._method.run(instance, settings, silent)
        except InfeasibleError as error:
            return Outcome(message=f"{_NONE}: {error}")
        return Outcome(
            found.solution, message=_NONE if found.proven and not found.solution else found.message
        )
