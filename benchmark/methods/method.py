"""What every method has, whether it is ours or a user's."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...instances import Instance, Solution, Verdict, check
from ...runtime.run import Outcome, Run, SolverError

Settings = Mapping[str, Any]


def checked_cost(instance: Instance, solution: Solution) -> float:
    return passed_check(instance, solution).cost


def passed_check(instance: Instance, solution: Solution) -> Verdict:
    """The verdict on a method's answer, whatever cost that states."""
    verdict = check(instance, Solution(solution.routes))
    if not verdict.ok:
        raise SolverError(f"the solution fails the check: {'; '.join(verdict.violations[:3])}")
    return verdict


class Sources(NamedTuple):
    """How a campaign's file names a method, and the user's files that it consists of."""

    target: str | list[str]
    files: Mapping[str, bytes] = {}


class Method(ABC):
    name: str
    exact = False  # it proves, takes no seed and counts no iterations
    uses_solver = False
    resumes = False  # it can keep its search in a checkpoint
    apart = False  # each run is made in a process of its own
    features: frozenset[str] | None = None  # those that it supports; a user's method is given all

    @abstractmethod
    def settings(self, given: Settings) -> dict[str, Any]:
        """Every parameter's value, checked. Raises `InputError`."""

    @abstractmethod
    def accepts(self, parameter: str) -> bool: ...

    @abstractmethod
    def version(self) -> str:
        """Changes whenever the method's code does."""

    @abstractmethod
    def run(self, instance: Instance, settings: Settings, run: Run) -> Outcome: ...

    def sources(self) -> Sources:
        return Sources(self.name)

    def doubts(self, settings: Settings) -> list[str]:
        """Warnings for the user, before any run."""
        return []

    def resolved(self, instance: Instance) -> "Method":
        """The method that will run on this instance. Raises `TooLargeError` if none can."""
        return self

    def warm_up(self, instance: Instance) -> None:  # noqa: B027
        """Import and compile, off the clock."""
