"""What every method has, whether it is ours or a user's."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...instances import Instance
from ...runtime.run import Outcome, Run
from ..judging import CHECKER, Judge

Settings = Mapping[str, Any]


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
    takes_seed = True
    judge = CHECKER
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

    def under(self, judge: Judge) -> "Method":
        """As it runs on that judge's problem."""
        judged = copy.copy(self)
        judged.judge = judge
        return judged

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
